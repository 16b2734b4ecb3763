import json
import socket
import threading
import time
from dataclasses import replace

import pytest
from support.waiting import wait_until
from support.wires import UdpEnd, spoken

from recognizer.decision.detection import Rejection
from recognizer.errors import RecognizerError
from recognizer.outputs import name_lookup, output
from recognizer.outputs.hub import Outputs
from recognizer.outputs.settings import OutputSettings
from recognizer.wire.signing import is_authentic, read_key


def sending_to(*ends, **settings):
    return OutputSettings(udp=tuple(end.address for end in ends), **{"max_age_s": 30} | settings)


def seqs(end):
    return [event["seq"] for event in end.events("command")]


@pytest.mark.parametrize("host", ["127.0.0.1", "::1"])
def test_every_receiver_gets_every_copy_in_order(udp_end, host):
    try:
        other = UdpEnd(host)
    except OSError:
        pytest.skip("no IPv6 on loopback")
    with other:
        with Outputs(sending_to(udp_end, other), lossless=True) as outputs:
            for detection in (spoken("go"), Rejection(spoken("up"), "unsure"), spoken("stop")):
                outputs.send(detection)
        assert seqs(udp_end) == seqs(other) == [1] * 5 + [2] * 9
        assert len(set(other.datagrams())) == 2 + len(other.events("status"))
        assert outputs.dropped == {}


def test_a_heartbeat_keeps_its_place_among_commands(udp_end):
    with Outputs(sending_to(udp_end, udp_repeats=1)) as outputs:
        outputs.report("listening")
        outputs.send(spoken("go"))
    kinds = [json.loads(datagram)["type"] for datagram in udp_end.datagrams()]
    assert kinds == ["status", "command", "status"]


def test_no_copy_of_go_follows_a_stop(udp_end):
    with Outputs(sending_to(udp_end, udp_repeats=10)) as outputs:
        outputs.send(spoken("go"))
        wait_until(lambda: seqs(udp_end))
        outputs.send(spoken("stop"))
        wait_until(lambda: seqs(udp_end).count(2) == 19)
    assert seqs(udp_end) == sorted(seqs(udp_end))


def test_a_command_that_is_late_already_is_counted_and_not_sent(udp_end):
    with Outputs(sending_to(udp_end, udp_repeats=1)) as outputs:
        outputs.send(spoken("go"), age_s=31)
        outputs.send(spoken("left"))
        wait_until(lambda: seqs(udp_end))
    assert seqs(udp_end) == [2]
    assert outputs.dropped[f"UDP {udp_end.address}"] == 1


def test_heartbeats_come_from_the_loop_once_a_second_and_on_change(udp_end):
    with Outputs(sending_to(udp_end)) as outputs:
        wait_until(lambda: outputs.report("listening") or len(udp_end.events("status")) >= 2)
        outputs.report("deaf", "unplugged")
        wait_until(lambda: udp_end.events("status")[-1]["state"] == "deaf")
        time.sleep(1.3)  # a hung loop
    first, second, *_, deaf, last = beats = udp_end.events("status")
    assert second["time"] - first["time"] > 0.9
    assert [beat["reason"] for beat in beats if beat["state"] == "deaf"] == ["unplugged", "stopped"]
    assert last["beat"] == deaf["beat"] + 1


def test_a_hanging_lookup_holds_up_nothing_and_delivers_nothing_late(udp_end, monkeypatch):
    answer, real_lookup = threading.Event(), socket.getaddrinfo

    def slow_lookup(host, port, **options):
        if host == "robot.invalid":
            answer.wait()
        return real_lookup("127.0.0.1", port, **options)

    monkeypatch.setattr(socket, "getaddrinfo", slow_lookup)
    with UdpEnd() as named:
        name = f"robot.invalid:{named.port}"
        with Outputs(OutputSettings(udp=(name, udp_end.address))) as outputs:
            outputs.send(spoken("go"))
            wait_until(lambda: seqs(udp_end) and outputs.dropped == {f"UDP {name}": 1})
            answer.set()
            outputs.send(spoken("left"))
            assert set(wait_until(lambda: seqs(named))) == {2}


def test_a_name_is_looked_up_until_known_and_followed_when_it_moves(udp_end, monkeypatch, caplog):
    ports, real_lookup = [], socket.getaddrinfo

    def lookup(host, port, **options):
        if not ports:
            raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")
        return real_lookup("127.0.0.1", ports[-1], **options)

    monkeypatch.setattr(socket, "getaddrinfo", lookup)
    monkeypatch.setattr(name_lookup, "RETRY_S", 0.02)
    monkeypatch.setattr(name_lookup, "REFRESH_S", 0.02)
    with UdpEnd() as moved, Outputs(OutputSettings(udp=("robot.invalid:1",))) as outputs:
        wait_until(lambda: "not known" in caplog.text)
        for end in (udp_end, moved):
            ports.append(end.port)
            wait_until(lambda end=end: outputs.report("listening") or end.events("status"))
    assert caplog.text.count("not known") == 1


def test_reloading_keeps_the_count_and_changes_receivers_and_key(udp_end, key_file):
    with UdpEnd() as other, Outputs(sending_to(udp_end)) as outputs:
        outputs.send(spoken("go"))
        wait_until(lambda: seqs(udp_end))
        outputs.reconfigure(sending_to(other, key_file=key_file))
        outputs.send(spoken("left"))
        event = wait_until(lambda: other.events("command"))[0]
        assert (event["run"], event["seq"]) == (udp_end.events("command")[0]["run"], 2)
        assert all(is_authentic(datagram, read_key(key_file)) for datagram in other.datagrams())
    assert set(seqs(udp_end)) == {1}


def test_a_bad_reload_changes_nothing(udp_end, tmp_path):
    settings = sending_to(udp_end)
    with Outputs(settings) as outputs:
        with pytest.raises(RecognizerError, match="absent"):
            outputs.reconfigure(replace(settings, udp=(), key_file=tmp_path / "absent"))
        outputs.send(spoken("go"))
        assert wait_until(lambda: seqs(udp_end))[0] == 1


def test_a_file_is_not_read_far_ahead_of_an_output_that_works(udp_end, tmp_path, monkeypatch):
    monkeypatch.setattr(output, "MOST_AHEAD", 10)
    monkeypatch.setattr(output, "_PROGRESS_WITHIN_S", 0.3)
    settings = sending_to(udp_end, udp_repeats=1, serial=str(tmp_path / "absent"))
    outputs = Outputs(settings, lossless=True)
    for _ in range(60):
        outputs.send(spoken("go"))
    assert len(seqs(udp_end)) >= 45
    outputs.close(drain=False)
