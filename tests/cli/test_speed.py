import itertools
import json

import pytest

from recognizer.cli import main, speed


@pytest.fixture(autouse=True)
def short(monkeypatch):
    monkeypatch.setattr(speed, "AUDIO_S", 3)


@pytest.mark.parametrize(
    ("block_ms", "factor", "advice"),
    [(6, "0.1000", "fast enough"), (45, "0.7500", "only while"), (90, "1.5000", "too slow")],
)
def test_it_reports_the_processors_time_for_each_second(
    block_ms, factor, advice, monkeypatch, capsys
):
    clock = itertools.count(step=block_ms / 1000)
    monkeypatch.setattr(speed.time, "process_time", lambda: next(clock))
    assert main(["speed", "--words", "left,stop"]) == 0
    printed = capsys.readouterr().out
    assert printed.count(factor) == 2
    assert f"took {block_ms}.0 ms" in printed
    assert advice in printed


def test_json_gives_the_same_figures(capsys):
    assert main(["speed", "--json"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert min(figures[scene]["real_time_factor"] for scene in ("commands", "talk")) > 0
    assert figures["peak_memory_mb"] > 10


def test_a_missing_model_gets_one_line(tmp_path, capsys):
    assert main(["speed", "--model", str(tmp_path / "absent")]) == 1
    assert len(capsys.readouterr().err.splitlines()) == 1
