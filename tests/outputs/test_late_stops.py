"""A command is a stop if it has priority, whatever it is called, and is then never too old."""

import errno
import socket
from dataclasses import replace

import pytest
from support.waiting import wait_until
from support.wires import spoken

from recognizer.outputs.hub import Outputs
from recognizer.outputs.inbox import Inbox
from recognizer.outputs.settings import OutputSettings
from recognizer.wire.serial_format import decode_line

HALT = replace(spoken("arrête"), priority=True)
NO_STOP = replace(spoken("stop"), priority=False)


def test_only_the_stop_outlives_its_age_on_every_output(udp_end, serial_end, capsys):
    settings = OutputSettings(
        udp=(udp_end.address,), serial=serial_end.path, serial_boot_s=0, plain=True
    )
    with Outputs(settings) as outputs:
        for command in (NO_STOP, HALT, NO_STOP):
            outputs.send(command, age_s=3600)
        wait_until(lambda: serial_end.commands() and udp_end.events("command"))
    assert {(e["command"], e["priority"]) for e in udp_end.events("command")} == {("arrête", True)}
    (line,) = (line for line in serial_end.received().splitlines() if b"CMD" in line)
    assert (decode_line(line).command, decode_line(line).priority) == ("arrête", True)
    assert capsys.readouterr().out == "arrête\n"
    assert set(outputs.dropped.values()) == {2}


@pytest.mark.parametrize("later_count", [1, 1000])
def test_a_busy_loop_gets_the_stop_and_nothing_else_that_is_old(later_count, caplog):
    halts = []
    inbox = Inbox(OutputSettings(), False, lambda: halts.append(1), None)
    with Outputs(OutputSettings(), local=inbox) as outputs:
        for command in (NO_STOP, HALT, *[NO_STOP] * later_count):
            outputs.send(command, age_s=3600)
        wait_until(lambda: halts)
    assert list(iter(inbox.take, None)) == [HALT]
    assert "come sooner" in caplog.text


def test_a_stop_waits_for_an_unplugged_board(serial_end, caplog):
    serial_end.unplug()
    with Outputs(
        OutputSettings(serial=serial_end.path, serial_boot_s=0, max_age_s=0.05)
    ) as outputs:
        outputs.send(HALT)
        outputs.send(spoken("go"))
        wait_until(lambda: f"serial port {serial_end.path}" in outputs.dropped)
        serial_end.plug()
        assert wait_until(serial_end.commands) == ["arrête"]


def test_a_stop_waits_for_the_network(udp_end, monkeypatch):
    tries = []

    def unreachable(*_):
        tries.append(1)
        raise OSError(errno.ENETUNREACH, "Network is unreachable")

    with Outputs(OutputSettings(udp=(udp_end.address,), udp_repeats=1, max_age_s=0.05)) as outputs:
        with monkeypatch.context() as outage:
            outage.setattr(socket.socket, "sendto", unreachable)
            outputs.send(HALT)
            outputs.send(spoken("go"))
            wait_until(lambda: len(tries) > 5 and f"UDP {udp_end.address}" in outputs.dropped)
        assert [e["command"] for e in wait_until(lambda: udp_end.events("command"))] == ["arrête"]
