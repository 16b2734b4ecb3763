"""The page is closed by default, and nothing that happens to it holds up a stop."""

import contextlib
import io
import json
import os
import pty
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import soundfile
from support.page import DaemonWithPage
from support.running_daemon import RECOGNIZER
from support.waiting import wait_until

from recognizer.decision.detection import Command, Miss, Rejection
from recognizer.web import heard, link
from recognizer.web.guard import Guard
from recognizer.wire.address import Address

pytestmark = pytest.mark.slow
FIELDS = {"kind": "words", "text": "go", "language": "", "wake_word": ""}


@pytest.fixture(scope="module")
def robot(tmp_path_factory):
    folder = tmp_path_factory.mktemp("robot")
    with (
        (folder / "stdout").open("wb") as stdout,
        DaemonWithPage(folder, "--words", "go forward,stop", "--json", stdout=stdout) as robot,
    ):
        yield robot


def commands_after(robot, *texts):
    """What reaches the robot when these are said, and then a stop."""
    earlier = len(robot.commands())
    for text in (*texts, "stop"):
        robot.say(text)
    robot.wait_for(lambda: "stop" in robot.commands()[earlier:], "a stop")
    return robot.commands()[earlier:]


def wait_until_obeying(robot):
    robot.poll("state", lambda state: state["state"] == "listening" and not state["held"])


def test_a_bare_port_is_loopback_and_the_secret_is_private(robot):
    assert robot.address.hostname == "127.0.0.1"
    assert (robot.folder / "link").stat().st_mode & 0o077 == 0
    assert robot.address.path.strip("/") not in robot.log() + "".join(robot.notifications())
    assert str(robot.folder / "link") in robot.log()


def test_each_request_needs_the_secret_our_host_and_our_origin(robot):
    nearly = robot.address.path[:-2] + "/api/heard"
    for path in ("/", "/page.js", "/api/heard", nearly, "/%C3%A9/"):
        assert robot.request("GET", path).status == 403
    for headers in (
        {"Host": f"other.example:{robot.address.port}"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ):
        assert robot.request("POST", "api/mute", '{"muted": true}', **headers).status == 403
    assert not robot.get("state")["muted"]
    tunnel = {"Host": "localhost:9000", "Origin": "http://localhost:9000"}
    assert robot.request("GET", "", **tunnel).status == 200
    assert robot.request("GET", robot.address.path[:-1]).headers["Location"] == robot.address.path


@pytest.mark.parametrize(
    ("host", "on_loopback", "on_a_lan"),
    [
        ("[::1]:80", True, True),
        ("192.168.1.7:80", False, True),
        (f"{socket.gethostname()}.local", False, True),
        ("localhost.other.example", False, False),
        ("[", False, False),
        ("", False, False),
    ],
)
def test_which_hosts_are_ours(host, on_loopback, on_a_lan):
    request = {"PATH_INFO": "/s/", "HTTP_HOST": host, "REQUEST_METHOD": "GET"}
    for is_loopback, expected in ((True, on_loopback), (False, on_a_lan)):
        guard = Guard(lambda *_: [b"page"], "s", "0.0.0.0", is_loopback)
        assert (guard(request, lambda *_: None) == [b"page"]) == expected


def test_bad_requests_are_refused_by_name(robot, tmp_path):
    assert robot.request("POST", "api/check", **{"Content-Length": "300001"}).status == 413
    for body in ("", "[]", "{", '{"muted": 1}', "[" * 100_000, b"\xff"):
        assert robot.request("POST", "api/mute", body).status == 400
    robot.post("check", 400, **FIELDS | {"text": "\ud800"})
    robot.post("record", 400, said="go " * 100)
    assert "not one of the commands" in robot.post("record", 422, said="../go")["error"]
    assert b"no longer in memory" in robot.post("play", 422, id="../link")
    assert robot.request("GET", "..%2Fserver.py").status in (403, 404)
    (tmp_path / "a.gram").write_text("public <a> = marmalade;")
    (tmp_path / "a.txt").write_text("marmalade")
    for kind, name in (("grammar", "a.gram"), ("words", "a.txt")):
        found = robot.post("apply", **FIELDS | {"kind": kind, "text": str(tmp_path / name)})
        assert "marmalade" not in json.dumps([found, robot.get("commands")])
    robot.post("revert")


def test_what_was_said_stays_on_the_page_and_in_memory(robot):
    robot.post("clear")
    files = {*robot.folder.parent.rglob("*")}
    robot.say("the weather is nice today")
    entry = robot.entries(1)[0]
    assert entry["kind"] == "refused"
    samples, rate_hz = soundfile.read(io.BytesIO(robot.post("play", id=entry["id"])))
    assert len(samples) > rate_hz
    assert abs(samples).max() > 0.1
    elsewhere = robot.log() + (robot.folder.parent / "stdout").read_text() + str(robot.udp.arrivals)
    assert not any(text in elsewhere for text in ("weather", "sounded_like"))
    assert {*robot.folder.parent.rglob("*")} == files


def test_only_a_stop_passes_while_audio_is_played_or_recorded(robot):
    wait_until_obeying(robot)
    robot.post("clear")
    assert commands_after(robot, "go forward") == ["go forward", "stop"]
    robot.post("play", id=robot.entries(2)[1]["id"])
    assert commands_after(robot, "go forward") == ["stop"]
    wait_until_obeying(robot)
    robot.post("record", said="go forward")
    assert commands_after(robot, "go forward") == ["stop"]
    robot.post("stop-recording")
    wait_until_obeying(robot)
    assert commands_after(robot, "go forward") == ["go forward", "stop"]


def test_strangers_cannot_use_up_the_owners_requests(robot):
    def statuses(path, count):
        with ThreadPoolExecutor(4) as pool:
            return {r.status for r in pool.map(lambda _: robot.request("GET", path), range(count))}

    assert 429 in statuses("/", 40)
    assert robot.request("GET", "api/heard").status == 200
    wait_until(lambda: 429 in statuses("api/heard", 100))
    time.sleep(1)  # as Retry-After asks
    assert statuses("api/heard", 10) == {200}


def test_a_stop_arrives_whatever_becomes_of_the_page(tmp_path):
    with DaemonWithPage(tmp_path) as robot, contextlib.ExitStack() as stalled:
        for _ in range(10):
            browser = stalled.enter_context(
                socket.create_connection(("127.0.0.1", robot.address.port))
            )
            browser.sendall(b"GET /")
        assert robot.get("state")["state"] == "listening"
        pid = robot.page_pid()
        assert os.getpriority(os.PRIO_PROCESS, pid) >= min(19, os.nice(0) + 10)
        os.kill(pid, signal.SIGSTOP)
        robot.say("go", pause_s=4)  # more audio than the channel to the page holds
        assert commands_after(robot)[-1] == "stop"
        os.kill(pid, signal.SIGKILL)
        robot.wait_for(lambda: "the page has stopped" in robot.log(), "a line in the log")
        assert commands_after(robot) == ["stop"]
        assert robot.stop() == 0


def test_a_terminal_gets_the_link_and_the_page_ends_with_the_daemon(tmp_path):
    terminal, theirs = pty.openpty()
    with DaemonWithPage(tmp_path, stderr=theirs) as robot:
        os.close(theirs)
        shown = b""
        while robot.link.encode() not in shown:
            shown += os.read(terminal, 65536)
        assert "█▀".encode() in shown or b"\x1b[7m" in shown
        status = Path(f"/proc/{robot.page_pid()}/status")
    os.close(terminal)
    with contextlib.suppress(FileNotFoundError, ProcessLookupError):
        wait_until(lambda: "zombie" in status.read_text())


def test_a_lan_address_is_called_unencrypted(tmp_path, caplog):
    secret = link.publish(Address("192.168.1.7", 8080), tmp_path / "link")
    assert (tmp_path / "link").read_text() == f"http://192.168.1.7:8080/{secret}/\n"
    assert "not encrypted" in caplog.text
    assert "ssh -L 8080:localhost:8080" in caplog.text
    assert link.publish(Address("127.0.0.1", 81), tmp_path / "link") == secret
    assert link.publish(Address("127.0.0.1", 81), tmp_path / "another") != secret


def test_a_busy_port_or_a_missing_extra_is_one_line(robot, tmp_path):
    soundfile.write(tmp_path / "a.wav", np.zeros(1600), 16000)
    hide = (
        "import sys; sys.modules['waitress'] = None; from recognizer.cli import main; exit(main())"
    )
    for program, fault in ((RECOGNIZER, "in use"), ((sys.executable, "-c", hide), ".[web]")):
        flags = ["--web", str(robot.address.port), "--input", tmp_path / "a.wav", "--realtime"]
        environment = {**os.environ, "STATE_DIRECTORY": str(tmp_path)}
        ran = subprocess.run(
            [*program, "listen", *flags], capture_output=True, text=True, env=environment
        )
        assert ran.returncode == 1
        assert fault in ran.stderr
        assert len(ran.stderr.splitlines()) == 1


def test_recent_audio_is_bounded_and_cut_where_it_was_said(monkeypatch):
    recent, position = heard.Heard(), 0
    for length_s in np.random.default_rng(1).uniform(0.2, 16, 150):
        start_s, count = position / 16000 + 0.4, round((length_s + 0.4) * 16000)
        recent.add_audio(np.arange(position, position + count) / 2**24, position)
        position += count
        recent.add(Miss("unsure", start_s, position / 16000, position / 16000), False)
        recent.add_audio(np.arange(position, position + 8000) / 2**24, position)
        position += 8000
        clips = [recent.find(entry["id"]).samples for entry in recent.listing()]
        assert sum(map(len, clips)) <= heard.MAX_AUDIO_S * 16000
        assert clips[0][-1] * 2**24 == pytest.approx(position - 3200, abs=3)
    monkeypatch.setattr(heard, "MAX_AGE_S", 0)
    assert recent.listing() == []


@pytest.mark.parametrize("is_obeyed", [False, True])
def test_an_utterance_is_listed_once(is_obeyed):
    recent = heard.Heard()
    recent.add(Rejection(Command("go", ("go",), 0.3, 1, 2, 2.2), "unsure"), False)
    if is_obeyed:
        recent.add(Command("go", ("go",), 0.9, 2.5, 3, 3.2), False)
    recent.add(Miss("clipped", 0.9, 3, 4), False)
    reasons = [entry.get("reason") for entry in recent.listing()]
    assert reasons == ([None, "unsure"] if is_obeyed else ["clipped"])
