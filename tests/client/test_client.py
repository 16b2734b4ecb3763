import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support.waiting import wait_until
from support.wires import Program, next_command, receive_until, spoken

from recognizer.client.client import (
    Client,
    CommandEvent,
    HeartbeatLost,
    Missed,
    Restarted,
    StatusEvent,
)
from recognizer.errors import RecognizerError
from recognizer.outputs.hub import Outputs
from recognizer.outputs.settings import OutputSettings
from recognizer.wire.json_format import encode_json
from recognizer.wire.serial_format import encode_line
from recognizer.wire.signing import read_key, sign

ANY_PORT = "127.0.0.1:0"


@pytest.fixture(autouse=True)
def state_folder(tmp_path, monkeypatch):
    monkeypatch.delenv("STATE_DIRECTORY", raising=False)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    return tmp_path / "state"


def heartbeat_datagram(beat, ahead_s=0.0):
    event = StatusEvent("a", 0, "listening", "", beat, 0, time.time() + ahead_s)
    return encode_json(event).encode()


def datagram(word, seq, key_file=None, run="a", ahead_s=0.0, priority=False):
    event = CommandEvent(run, seq, word, 0.9, {}, (word,), 0, 1, 2, time.time() + ahead_s, priority)
    plain = encode_json(event).encode()
    return sign(plain, read_key(key_file)) if key_file else plain


def patient_client(udp=ANY_PORT, **options):
    return Client(udp, max_age_s=30, **options)


def test_it_needs_only_the_standard_library_and_nothing_of_the_sender():
    code = "import sys; from recognizer import Client; Client('127.0.0.1:0'); print(*sys.modules)"
    checkout = Path(__file__).parents[2]
    loaded = subprocess.check_output(
        [sys.executable, "-SEc", code], text=True, cwd=checkout
    ).split()
    assert "recognizer.client.client" in loaded
    assert not {"recognizer.outputs", "recognizer.decision"} & set(loaded)


@pytest.mark.parametrize("is_signed", [False, True])
def test_a_stop_arrives_once_however_long_the_link_and_the_loop_held_it(
    udp_end, key_file, is_signed
):
    key = key_file if is_signed else None
    options = {"max_age_s": 0.2, "clock_tolerance_s": 0, "heartbeat_timeout_s": 60}
    with Client(ANY_PORT, key_file=key, **options) as client:
        udp_end.send(datagram("go", 1, key), client.address)
        held_up = [datagram("halt", 2, key, priority=True)] * 2 + [datagram("stop", 3, key)]
        time.sleep(0.3)
        for each in [*held_up, datagram("last", 4, key, priority=True)]:
            udp_end.send(each, client.address)
        time.sleep(0.3)
        assert [next_command(client).command for _ in range(2)] == ["halt", "last"]


def test_signed_commands_arrive_once_each_across_a_restart(key_file):
    with patient_client(key_file=key_file) as client:
        for words in (["go", "stop"], ["left"]):
            settings = OutputSettings(udp=(client.address,), key_file=key_file)
            with Outputs(settings, lossless=True) as outputs:
                for word in words:
                    outputs.send(spoken(word, way="ż"))
        notices = [notice for _ in range(3) for notice in receive_until(client, CommandEvent)]
    told = [notice for notice in notices if not isinstance(notice, StatusEvent | HeartbeatLost)]
    go, stop, restart, left = told
    assert [go.command, stop.command, restart] == ["go", "stop", Restarted(outputs.run)]
    assert (left.seq, left.command, left.slots, left.start) == (1, "left", {"way": "ż"}, 12.31)


def test_wrong_signatures_and_times_are_refused(udp_end, key_file, tmp_path, caplog):
    other_key_file = tmp_path / "other"
    other_key_file.write_text("another key, quite as long")
    with patient_client(key_file=key_file) as client:
        refused = [
            b"junk",
            datagram("go", 5),
            datagram("go", 5, other_key_file),
            datagram("up", 5, key_file).replace(b"up", b"go"),
            datagram("go", 5, key_file, ahead_s=-60),
            datagram("go", 5, key_file, ahead_s=60),
        ]
        for each in [*refused, datagram("left", 1, key_file)]:
            udp_end.send(each, client.address)
        assert next_command(client).command == "left"
        assert client.refused == len(refused)
    assert caplog.text.count("signature") == caplog.text.count("clocks") == 1


@pytest.mark.parametrize("ahead_s", [0, 0.45])
def test_a_restarted_client_refuses_what_the_last_one_obeyed(udp_end, key_file, ahead_s):
    with patient_client(key_file=key_file) as client:
        go = datagram("go", 1, key_file, ahead_s=ahead_s)
        udp_end.send(go, client.address)
        assert next_command(client).command == "go"
    with patient_client(key_file=key_file) as client:
        udp_end.send(go, client.address)
        udp_end.send(datagram("left", 2, key_file), client.address)
        assert next_command(client).command == "left"


def test_an_earlier_run_cannot_be_replayed_after_the_daemon_restarts(udp_end, key_file):
    with patient_client(key_file=key_file, heartbeat_timeout_s=60) as client:
        seen, unseen = datagram("up", 1, key_file), datagram("go", 2, key_file)
        restarted = [datagram(word, seq, key_file, "b") for seq, word in ((1, "stop"), (2, "left"))]
        for each in (seen, restarted[0], seen, unseen, *restarted):
            udp_end.send(each, client.address)
        assert [next_command(client).command for _ in range(3)] == ["up", "stop", "left"]


def test_a_recording_is_refused_after_a_power_cut_sets_the_clock_back(
    udp_end, key_file, monkeypatch, caplog
):
    true_time = time.time
    with patient_client(key_file=key_file, clock_tolerance_s=0) as client:
        recorded_at = time.time()
        recording = [datagram("go", 1, key_file), datagram("left", 2, key_file)]
        for each in recording:
            udp_end.send(each, client.address)
            next_command(client)
    monkeypatch.setattr(time, "time", lambda: recorded_at - 3600)
    with patient_client(key_file=key_file, clock_tolerance_s=0) as client:
        monkeypatch.setattr(time, "time", true_time)  # an hour on, the recording's time has come
        client._freshness._began_s -= 3600
        for each in [*recording, datagram("right", 3, key_file), datagram("up", 1, key_file, "b")]:
            udp_end.send(each, client.address)
        assert [next_command(client).command for _ in range(2)] == ["right", "up"]
        assert client.refused == 2
    assert "clock has gone back" in caplog.text


def test_commands_still_arrive_when_the_replay_log_cannot_be_written(
    udp_end, key_file, state_folder, caplog
):
    state_folder.write_text("not a folder")
    with patient_client(key_file=key_file, clock_tolerance_s=0) as client:
        for seq in (1, 2):
            udp_end.send(datagram("go", seq, key_file), client.address)
            assert next_command(client).seq == seq
    assert caplog.text.count("XDG_STATE_HOME") == 1


@pytest.mark.parametrize("senders_clock_s", [-86400, 0, 86400])
def test_without_a_key_what_the_link_held_up_is_not_obeyed(udp_end, senders_clock_s, caplog):
    with Client(ANY_PORT, max_age_s=0.2, heartbeat_timeout_s=60) as client:
        udp_end.send(heartbeat_datagram(1, senders_clock_s), client.address)
        held_up = datagram("go", 1, ahead_s=senders_clock_s)
        assert client.receive(30).beat == 1
        time.sleep(0.5)
        udp_end.send(held_up, client.address)
        assert client.receive(30) == Missed(1)
    assert "held up" in caplog.text


def test_a_heartbeat_that_was_held_up_vouches_for_nothing(udp_end):
    with Client(ANY_PORT, max_age_s=0.2, heartbeat_timeout_s=0.3) as client:
        first, second = heartbeat_datagram(1), heartbeat_datagram(2, ahead_s=1)
        udp_end.send(first, client.address)
        receive_until(client, StatusEvent)
        time.sleep(1.5)
        udp_end.send(second, client.address)
        assert [client.receive(30), client.receive(0.3)] == [HeartbeatLost(), None]


def test_a_lost_heartbeat_is_reported():
    with Client(ANY_PORT, heartbeat_timeout_s=0.3) as client:
        assert client.receive(30) == HeartbeatLost()
        assert client.receive(0) is None
        with Outputs(OutputSettings(udp=(client.address,))) as outputs:
            outputs.report("muted")
            assert client.receive(30).state == "muted"
            assert client.receive(30) == HeartbeatLost()


def test_a_busy_robot_is_told_of_a_stale_command_but_not_given_it(udp_end):
    with Client(ANY_PORT, max_age_s=0.2, heartbeat_timeout_s=60) as client:
        udp_end.send(datagram("go", 1), client.address)
        time.sleep(0.4)
        assert client.receive(30) == Missed(1)


def test_nor_is_a_suspended_one(udp_end):
    code = (
        "from recognizer.client.client import Client\n"
        f"client = Client({ANY_PORT!r}, max_age_s=0.2, heartbeat_timeout_s=60)\n"
        "print(client.address); print(client.receive())"
    )
    with Program(sys.executable, "-uc", code) as robot:
        address = robot.line()
        robot.process.send_signal(signal.SIGSTOP)
        os.waitpid(robot.process.pid, os.WUNTRACED)
        udp_end.send(datagram("go", 1), address)
        time.sleep(0.4)
        robot.process.send_signal(signal.SIGCONT)
        assert robot.line() == "Missed(count=1)"


def test_serial_survives_noise_and_replugging(serial_end):
    heartbeat = encode_line(StatusEvent("a", 0, "listening"))
    go, left = (encode_line(CommandEvent("", *c, 0.9)) for c in ((1, "go"), (2, "w lewo, już")))
    with patient_client(None, serial=serial_end.path) as client:
        os.write(
            serial_end.master, b"\xff\0" + heartbeat + go.replace(b"go", b"no") + go + left[:9]
        )
        assert next_command(client) == CommandEvent("a", 1, "go", 0.9)
        assert client.refused == 1
        serial_end.unplug()
        serial_end.plug()
        while client.receive(0):
            pass
        wait_until(
            lambda: (
                os.write(serial_end.master, heartbeat)
                and isinstance(client.receive(0.1), StatusEvent)
            )
        )
        os.write(serial_end.master, go + left)
        assert next_command(client).command == "w lewo, już"


def test_what_cannot_work_is_refused_at_once(udp_end, key_file, tmp_path):
    for options, cause in [
        ({}, "either"),
        ({"udp": udp_end.address}, "in use"),
        ({"serial": str(tmp_path / "absent")}, "no such port"),
        ({"serial": str(tmp_path / "absent"), "key_file": key_file}, "not signed"),
        ({"udp": 5005}, '5005; make it HOST:PORT as text, such as "127.0.0.1:5005"'),
        ({"udp": ("127.0.0.1", 5005)}, "HOST:PORT"),
        ({"udp": "5005"}, "HOST:PORT"),
        ({"udp": "/dev/ttyACM0"}, "serial='/dev/ttyACM0'"),
        ({"serial": 0}, "serial is not a path"),
        ({"serial": tmp_path / "absent"}, "no such port"),
        ({"serial": tmp_path / "absent", "baud": "9600"}, "baud is '9600'; make it a number"),
        ({"udp": ANY_PORT, "key_file": b"0123456789abcdef"}, "key_file is not a path"),
        ({"udp": ANY_PORT, "max_age_s": None}, "max_age_s is empty; make it a number"),
        ({"udp": ANY_PORT, "heartbeat_timeout_s": "3"}, "heartbeat_timeout_s"),
        ({"udp": ANY_PORT, "clock_tolerance_s": float("nan")}, "clock_tolerance_s"),
    ]:
        with pytest.raises(RecognizerError, match=cause):
            Client(**options)
    with Client(ANY_PORT) as client, pytest.raises(RecognizerError, match="timeout_s is '1'"):
        client.receive("1")
