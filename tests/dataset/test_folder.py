import os
import unicodedata

import numpy as np
import pytest

from recognizer.dataset import read_takes, scan_dataset
from recognizer.errors import RecognizerError


def test_words_speakers_and_non_commands(make_files, describe):
    root = make_files(
        *("zoom in/anna_2_b.WAV", "left/bob_1.wav", "left/Recording 1.wav", "left/Left_2.wav"),
        *("_Other/cat/anna_1.wav", "_other/tv.wav", "_noise/motors/fast/1.wav"),
    )
    (root / "_noise/motors/loop").symlink_to(root / "_noise")
    dataset = scan_dataset(root)
    assert describe(dataset.takes) == [
        ("left/Left_2.wav", ("left",), ""),
        ("left/Recording 1.wav", ("left",), ""),
        ("left/bob_1.wav", ("left",), "bob"),
        ("zoom in/anna_2_b.WAV", ("zoom in",), "anna"),
    ]
    assert describe(dataset.other) == [
        ("_other/tv.wav", (), ""),
        ("_Other/cat/anna_1.wav", (), "anna"),
    ]
    assert describe(dataset.noise) == [("_noise/motors/fast/1.wav", (), "")]


def test_stray_files_pass_without_a_word(make_files, describe, caplog):
    root = make_files(
        *("go/a_1.wav", "go/._a_1.wav", "go/.DS_Store", "go/Thumbs.db", "go/notes.txt"),
        *(".git/x.wav", "__MACOSX/go/a_1.wav", "go/@eaDir/a_1.wav", "README.md"),
    )
    os.mkfifo(root / "go/pipe.wav")
    assert describe(scan_dataset(root).takes) == [("go/a_1.wav", ("go",), "a")]
    assert not caplog.messages


def test_recordings_that_are_left_out_are_named(make_files, caplog):
    root = make_files("go/a_1.wav", "loose.wav", "go/old/a_2.wav", "_spare/a_3.wav")
    (root / "Words.txt").write_text("GO, 2\nstop, 4\n")
    dataset = scan_dataset(root)
    assert len(dataset.takes) == 1
    assert dataset.phoneme_counts == {"go": 2}
    for name in ("loose.wav", "go/old", "_spare", "not recorded yet: stop"):
        assert name in caplog.text


def test_spellings_merge_and_no_take_is_lost(make_files):
    folders = ["dół", unicodedata.normalize("NFD", "dół"), "DÓŁ", "Dół "]
    names = ["zoë_1.wav", unicodedata.normalize("NFD", "zoë_1.wav"), "Zoë_1.wav", "zoë_1.flac"]
    root = make_files(*(f"{folder}/{name}" for folder in folders for name in names))
    (root / "dÓł").mkdir()
    takes = scan_dataset(root).takes
    assert len({take.path for take in takes}) == 16
    assert {(take.words, take.speaker) for take in takes} == {(("dół",), "zoë")}


def test_any_rate_depth_and_format_gives_the_same_sound(make_files):
    make_files("go/1.wav", rate_hz=8_000, subtype="PCM_U8")
    make_files("go/2.WAV", rate_hz=96_000, channels=2, subtype="FLOAT")
    make_files("go/3.flac", rate_hz=22_050, format="FLAC", subtype="PCM_24")
    make_files("go/4.Mp3", rate_hz=44_100, channels=2, format="MP3")
    root = make_files("go/5.ogg", rate_hz=48_000, format="OGG")
    sounds = [samples for _, samples in read_takes(scan_dataset(root).takes)]
    assert len(sounds) == 5
    for samples in sounds:
        assert np.abs(np.fft.rfft(samples, 16_000)).argmax() == 440
        assert samples[2000:6000].std() == pytest.approx(0.3 / np.sqrt(2), rel=0.1)


def test_bad_takes_are_named_and_skipped(make_files, caplog):
    make_files("go/silent.wav", level=0)
    folder = make_files("go/whole.wav") / "go"
    (folder / "empty.wav").touch()
    (folder / "cut.wav").write_bytes((folder / "whole.wav").read_bytes()[:5000])
    (folder / "phone.m4a").write_bytes(b"\0\0\0\x20ftypM4A " * 20)
    (folder / "gone.wav").symlink_to("nowhere")
    read = [take.path.name for take, _ in read_takes(scan_dataset(folder.parent).takes)]
    assert read == ["whole.wav"]
    bad = ["cut.wav", "empty.wav", "gone.wav", "phone.m4a", "silent.wav"]
    assert all(name in message for name, message in zip(bad, caplog.messages, strict=True))


@pytest.mark.parametrize("name", [None, ".DS_Store", "empty.wav"])
def test_a_word_with_no_usable_recording_is_an_error(make_files, name):
    root = make_files("go/a_1.wav")
    (root / "stop").mkdir()
    if name:
        (root / "stop" / name).touch()
    with pytest.raises(RecognizerError, match="'stop' has no usable recording"):
        scan_dataset(root)


@pytest.mark.parametrize(
    ("named", "cause"),
    [
        ("absent", "no such folder or file"),
        (".", "holds folders but no recordings"),
        ("train/go", "holds no word folders"),
        ("train/go/a_1.wav", "not a text file"),
    ],
)
def test_the_wrong_path_is_explained(make_files, named, cause):
    with pytest.raises(RecognizerError, match=cause):
        scan_dataset(make_files("train/go/a_1.wav") / named)


def test_a_word_folder_named_in_a_legacy_code_page_is_refused(make_files):
    root = make_files("go/a_1.wav")
    (root / "go").rename(root / os.fsdecode("góra".encode("cp1250")))
    with pytest.raises(RecognizerError, match="not UTF-8; rename"):
        scan_dataset(root)
