import logging
import os

from recognizer.service.logs import WINDOW_S, DaemonHandler


def written(path, entries, monkeypatch=None):
    with path.open("wb") as file:
        if monkeypatch:
            found = os.fstat(file.fileno())
            monkeypatch.setenv("JOURNAL_STREAM", f"{found.st_dev}:{found.st_ino}")
        handler = DaemonHandler(file.fileno())
        for at_s, level, text in entries:
            handler.handle(logging.makeLogRecord({"created": at_s, "levelno": level, "msg": text}))
        handler.close()
    return path.read_text().splitlines()


def test_repeats_are_limited_and_counted(tmp_path):
    entries = [(n, logging.WARNING, f"lost {n} ms") for n in range(100)]
    entries += [(100, logging.INFO, "other"), (WINDOW_S + 1, logging.WARNING, "lost 7 ms")]
    assert written(tmp_path / "log", entries)[3:] == [
        "recognizer: lost 3 ms",
        "recognizer: lost 4 ms (further repeats are left out for a while)",
        "recognizer: other",
        "recognizer: lost 7 ms (95 repeats were left out)",
    ]


def test_the_journal_gets_priorities_and_single_lines(tmp_path, monkeypatch):
    entries = [(0, logging.INFO, "a"), (0, logging.WARNING, "b\nc"), (0, logging.ERROR, "d")]
    assert written(tmp_path / "log", entries, monkeypatch) == ["<6>a", "<4>b c", "<3>d"]
