import numpy as np
import pytest
from support.beeps import beeps

from recognizer.audio.files import read_audio
from recognizer.dataset import scan_dataset
from recognizer.decision.detection import Command, Rejection, Wake
from recognizer.errors import RecognizerError
from recognizer.service.clips import ClipFolder
from recognizer.service.history import History


def keep(folder, *detections, max_bytes=10**6):
    history = History()
    history.add(beeps("go"), muted=False)
    clips = ClipFolder(folder, max_bytes)
    for detection in detections:
        clips.keep(detection, history)
    clips.flush(timeout_s=30)
    return sorted(str(path.parent.relative_to(folder)) for path in folder.rglob("heard_2*.wav"))


def said(*words):
    return Command(" ".join(words), words, 0.9, 0.4, 0.7, 0.9)


def test_the_daemon_stores_words_as_a_data_set(start_daemon, beep_file, tmp_path):
    (tmp_path / "config.yaml").write_text("clips_folder: clips\nrename: {go: forward}")
    daemon = start_daemon("--config", tmp_path / "config.yaml", "--input", beep_file("go", "left"))
    assert daemon.process.wait(timeout=60) == 0
    takes = scan_dataset(tmp_path / "clips").takes
    assert [take.words for take in takes] == [("go",), ("left",)]
    np.testing.assert_allclose(read_audio(takes[0].path), beeps("go", pause_s=0.25), atol=1e-4)


def test_the_oldest_clips_go_first_and_nothing_else_is_touched(tmp_path):
    (tmp_path / "heard_by_me.wav").write_bytes(bytes(100_000))
    assert keep(tmp_path, said("z"), said("y"), max_bytes=80_000) == ["y", "z"]
    assert keep(tmp_path, said("x"), said("w"), max_bytes=80_000) == ["w", "x", "y"]
    assert (tmp_path / "heard_by_me.wav").exists()


def test_corrected_clips_and_those_of_release_2_are_never_deleted(tmp_path):
    keep(tmp_path, said("go"), said("go"), Rejection(said("left"), "unsure"))
    (tmp_path / "_unsure/left").rename(tmp_path / "left")
    (tmp_path / "stop").mkdir()
    moved = min((tmp_path / "go").iterdir())
    moved.rename(tmp_path / "stop" / moved.name)
    (tmp_path / "go/heard_20250101T000000-000000.wav").write_bytes(bytes(90_000))
    (tmp_path / "stop/.heard_1.wav.77.part").touch()
    assert keep(tmp_path, *[said("x")] * 3, max_bytes=60_000) == ["go", "left", "stop", "x", "x"]
    assert not list(tmp_path.rglob("*.part"))


def test_clips_and_their_folders_are_private_and_a_wake_leaves_one(tmp_path):
    assert keep(tmp_path / "clips", Wake("hey you", 0.9, 0.4, 0.7, 0.9)) == ["_wake/hey you"]
    assert {path.stat().st_mode & 0o77 for path in tmp_path.rglob("*")} == {0}


def test_of_rejections_only_near_misses_are_kept(tmp_path):
    rejections = (Rejection(said(why), why) for why in ("unsure", "muted", "asleep", "speaker"))
    assert keep(tmp_path, *rejections, said("go", "left")) == ["_phrases/go left", "_unsure/unsure"]


def test_a_word_cannot_lead_out_of_the_folder(tmp_path):
    assert keep(tmp_path, said("../on/off")) == ["-.-on-off"]


def test_a_folder_that_cannot_be_made_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(RecognizerError, match="clips_folder"):
        ClipFolder(tmp_path / "file" / "clips", 10**6)
