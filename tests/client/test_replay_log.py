import contextlib

import pytest

from recognizer.client.replay_log import LOGGED_RUNS, ReplayLog, log_path
from recognizer.wire.events import CommandEvent

KEY = b"0123456789abcdef"


def command(run, seq, time=100.0):
    return CommandEvent(run, seq, "go", 0.9, time=time)


def opened(path, key=KEY):
    return contextlib.closing(ReplayLog(path, key))


def test_two_clients_at_once_keep_each_others_commands(tmp_path):
    with opened(tmp_path / "log") as first, opened(tmp_path / "log") as second:
        first.admit(command("a", 7))
        second.admit(command("b", 3))
        second.admit(command("a", 7))  # one daemon may send to both
    with opened(tmp_path / "log") as later:
        for replayed in (command("a", 7), command("a", 1, time=50.0), command("b", 3)):
            with pytest.raises(ValueError, match="replay"):
                later.admit(replayed)
        later.admit(command("a", 8, time=50.0))  # the sender's clock may go back too


def test_the_file_stays_small_and_keeps_the_newest_runs(tmp_path):
    with opened(tmp_path / "log") as log:
        for run in range(LOGGED_RUNS + 50):
            log.admit(command(str(run), 1))
    assert len((tmp_path / "log").read_text().splitlines()) == LOGGED_RUNS
    with opened(tmp_path / "log") as log, pytest.raises(ValueError):
        log.admit(command(str(LOGGED_RUNS + 49), 1))


def test_a_damaged_file_is_named_and_replaced(tmp_path, caplog):
    (tmp_path / "log").write_bytes(b"\xff\0 nonsense")
    with opened(tmp_path / "log") as log:
        log.admit(command("a", 1))
    assert f"{tmp_path / 'log'}: damaged" in caplog.text
    with opened(tmp_path / "log") as log, pytest.raises(ValueError):
        log.admit(command("a", 1))


def test_a_service_keeps_it_in_its_state_directory(monkeypatch):
    monkeypatch.setenv("STATE_DIRECTORY", "/var/lib/robot:/var/lib/other")
    assert str(log_path()) == "/var/lib/robot/signed-commands"
