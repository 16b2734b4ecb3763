import json
import os
import signal
import sys

from support.wires import Program, SerialEnd, spoken

from recognizer.cli import main
from recognizer.outputs.hub import Outputs
from recognizer.outputs.settings import OutputSettings
from recognizer.wire.events import CommandEvent, StatusEvent
from recognizer.wire.serial_format import encode_line

MONITOR = (sys.executable, "-c", "import sys, recognizer.cli as c; sys.exit(c.main())", "monitor")


def test_udp_as_json():
    with Program(*MONITOR, "--udp", "127.0.0.1:0", "--json") as monitor:
        address = monitor.line().split()[3].rstrip(";")
        with Outputs(OutputSettings(udp=(address,)), lossless=True) as outputs:
            outputs.send(spoken("left"))
            outputs.send(spoken("stop"))
        events = [json.loads(monitor.line())]
        while events[-1].get("state") != "deaf":
            events.append(json.loads(monitor.line()))
        assert [e["command"] for e in events if e["type"] == "command"] == ["left", "stop"]
        assert json.loads(monitor.line())["type"] == "heartbeat_lost"
        monitor.process.send_signal(signal.SIGINT)
        assert monitor.process.wait(30) == 0


def test_serial_shows_commands_and_changes_of_state(tmp_path):
    listening = StatusEvent("a", 0, "listening")
    events = [
        listening,
        listening,
        CommandEvent("", 2, "go", 0.9),
        StatusEvent("b", 0, "deaf", "why"),
    ]
    with SerialEnd(tmp_path / "port") as end, Program(*MONITOR, "--serial", end.path) as monitor:
        assert end.path in monitor.line()
        os.write(end.master, b"".join(map(encode_line, events)))
        assert [monitor.line()[10:] for _ in range(5)] == [
            "[listening]",
            "[missed 1]",
            "go          90%",
            "[restarted as b]",
            "[deaf: why]",
        ]


def test_a_bad_address_is_one_line(capsys):
    assert main(["monitor", "--udp", "5005"]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "HOST:PORT" in line
