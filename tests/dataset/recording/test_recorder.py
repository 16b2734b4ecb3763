import unicodedata

import numpy as np
import pytest
import soundfile

from recognizer.dataset import scan_dataset
from recognizer.dataset.recording import recorder
from recognizer.dataset.recording.console import Console
from recognizer.dataset.recording.ready_lists import READY_LISTS
from recognizer.dataset.recording.recorder import Recorder, missing_takes
from recognizer.dataset.store import TakeStore, check_words
from recognizer.errors import RecognizerError

WORD = (0.2 * np.sin(0.2 * np.arange(6400))).astype(np.float32)


class ScriptedMicrophone:
    """Hiss, with WORD at the given times."""

    def __init__(self, *starts_s, lost_at_s=None):
        self._samples = 3e-4 * np.random.default_rng(0).standard_normal(130 * 16_000, np.float32)
        for start in (round(start_s * 16_000) for start_s in starts_s):
            self._samples[start : start + len(WORD)] += WORD
        self._lost_at = lost_at_s and round(lost_at_s * 16_000)
        self._read = 0

    def read(self, timeout_s):
        self._read += 1600
        return self._samples[self._read - 1600 : self._read], 800 * (self._read == self._lost_at)


def record(folder, microphone, words):
    Recorder(microphone, TakeStore(folder, "anna"), Console()).record(words)
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.*"))


def test_the_room_is_saved_as_noise(tmp_path):
    saved = record(tmp_path, ScriptedMicrophone(4, 6), ["go", "zoom in"])
    assert saved == ["_noise/anna_1.wav", "go/anna_1.wav", "zoom in/anna_1.wav"]
    noise, rate_hz = soundfile.read(tmp_path / saved[0])
    assert len(noise) == 3 * rate_hz
    assert noise.std() == pytest.approx(3e-4, rel=0.05)


def test_speech_is_neither_saved_as_noise_nor_taken_before_its_prompt(tmp_path, capsys):
    assert record(tmp_path, ScriptedMicrophone(1, 3.1, 6), ["go"]) == ["go/anna_1.wav"]
    messages = capsys.readouterr().err
    assert "not kept" in messages
    assert "wait for the prompt.\n[1/1] Say: go" in messages


def test_lost_audio_asks_again(tmp_path, capsys):
    record(tmp_path, ScriptedMicrophone(4, 6, lost_at_s=4.2), ["go"])
    assert "dropped out.\n[1/1] Say: go" in capsys.readouterr().err


def test_a_deaf_microphone_gets_a_hint_and_then_an_error(tmp_path, capsys):
    with pytest.raises(RecognizerError, match="no usable take in 120 seconds"):
        record(tmp_path, ScriptedMicrophone(), ["go"])
    assert capsys.readouterr().err.count("Nothing heard") == 1
    assert not (tmp_path / "go").exists()


class ScriptedKeys(Console):
    """Presses each key once the microphone has got to its time."""

    has_keys = True

    def __init__(self, microphone, keys_by_s):
        super().__init__()
        self._microphone, self._keys = microphone, sorted(keys_by_s.items())

    def read_key(self):
        is_due = self._keys and self._keys[0][0] * 16_000 <= self._microphone._read
        return self._keys.pop(0)[1] if is_due else ""


def takes_with_keys(folder, starts_s, keys_by_s):
    """For "go" and "up", which of the sounds was kept. Each is fainter than the one before."""
    microphone = ScriptedMicrophone(*starts_s)
    for number, start_s in enumerate(starts_s):
        microphone._samples[round(start_s * 16_000) :][: len(WORD)] *= 1 - number / 10
    keys = ScriptedKeys(microphone, keys_by_s)
    Recorder(microphone, TakeStore(folder, "anna"), keys).record(["go", "up"])
    peaks = [soundfile.read(take.path)[0].max() for take in scan_dataset(folder).takes]
    return [round(10 - peak / 0.02) for peak in peaks]


@pytest.mark.parametrize(
    ("keys", "kept"),
    [
        ({}, [0, 1]),
        ({3.5: "r", 5.2: "x"}, [0, 1]),  # nothing to redo yet; no such key
        ({5.2: "r"}, [1, 2]),
        ({7.2: "r"}, [0, 2]),
        ({5.2: "r", 7.2: "r"}, [2, 3]),
        ({7.1: "\n", 7.2: "r"}, [0, 1]),
    ],
)
def test_redoing_replaces_only_the_latest_take(tmp_path, keys, kept):
    assert takes_with_keys(tmp_path, (4, 6, 8, 10), keys) == kept


def test_a_redo_that_never_comes_keeps_the_old_take(tmp_path, monkeypatch):
    monkeypatch.setattr(recorder, "GIVE_UP_AFTER_S", 3)
    with pytest.raises(RecognizerError, match="no usable take"):
        takes_with_keys(tmp_path, (4,), {5.2: "r"})
    assert soundfile.read(tmp_path / "go/anna_1.wav")[0].max() == pytest.approx(0.2, abs=0.01)


def test_without_a_loudspeaker_recording_goes_on(tmp_path, monkeypatch, capsys):
    def refuse(samples, wait):
        raise RecognizerError("no loudspeaker")

    monkeypatch.setattr(recorder, "play", refuse)
    assert takes_with_keys(tmp_path, (4, 7), {5.2: "p"}) == [0, 1]
    assert f"no loudspeaker. The take is in {tmp_path}/go/anna_1.wav" in capsys.readouterr().err


def test_resuming_counts_only_this_speakers_usable_takes(tmp_path):
    anna = TakeStore(tmp_path, "anna")
    anna.save("go", WORD)
    anna.save("go", WORD)
    anna.save("stop", WORD).write_bytes(b"damaged")
    TakeStore(tmp_path, "annabel").save("stop", WORD)
    assert missing_takes(anna, ["go", "stop", "up"], 3) == ["stop", "up"] * 2 + ["go", "stop", "up"]


def test_saving_reuses_the_words_folder_and_replaces_nothing(tmp_path):
    folder = tmp_path / unicodedata.normalize("NFD", "Góra")
    (folder / "anna_3.wav").mkdir(parents=True)
    for name in ("anna_1.wav", "ANNA_2.WAV"):
        (folder / name).write_bytes(b"precious")
    assert TakeStore(tmp_path, "anna").save("góra", WORD) == folder / "anna_4.wav"
    assert (folder / "anna_1.wav").read_bytes() == b"precious"
    assert soundfile.read(folder / "anna_4.wav")[0] == pytest.approx(WORD, abs=2**-15)


def test_phoneme_counts_reach_training_and_outlive_later_sessions(tmp_path):
    store = TakeStore(tmp_path, "anna")
    check_words(READY_LISTS["dymarski"])
    store.remember(READY_LISTS["dymarski"])
    store.remember({"Oś": None, "tył": None})
    for word in ("oś", "dziewięć", "tył", "nowe"):
        store.save(word, WORD)
    assert scan_dataset(tmp_path).phoneme_counts == {"oś": 2, "dziewięć": 6}
    assert list(store.known_words())[19:] == ["złap", "tył", "nowe"]


@pytest.mark.parametrize(
    "name",
    ["", ".", "..", "../up", "/tmp/up", "a/b", "a\\b", "_noise", "-x", "a\0", "a\x1b", "ż" * 51],
)
def test_unsafe_names_are_refused(tmp_path, name):
    with pytest.raises(RecognizerError, match="cannot be part of a file name"):
        check_words([name])
    with pytest.raises(RecognizerError, match="the speaker"):
        TakeStore(tmp_path, name)


def test_words_in_any_script_come_back_as_given(tmp_path):
    words = ["zoom in", "don't", "Stopp!", "يسار", "停止", "रुको", "3", "word", "c#"]
    check_words(words)
    store = TakeStore(tmp_path, "Zoë K")
    store.remember(dict.fromkeys(words))
    for word in words:
        store.save(word, WORD)
    takes = scan_dataset(tmp_path).takes
    assert [(*take.words, take.speaker) for take in takes] == [(w, "Zoë K") for w in sorted(words)]
    assert list(store.known_words()) == words


def test_any_text_comes_back_as_given_and_stays_inside_the_folder(tmp_path):
    texts = ["1/2 speed", "alarm 6:00", "../up", "_x", ".", "50% speed", "%2F", 'a\\"b"?']
    store = TakeStore(tmp_path / "data", "anna")
    assert {store.save(text, WORD).parent.parent for text in texts * 2} == {store.root}
    assert [take.words[0] for take in scan_dataset(store.root).takes] == sorted(texts * 2)


def test_what_is_recorded_is_private(tmp_path):
    store = TakeStore(tmp_path / "new" / "data", "anna")
    store.remember({"go": None})
    store.replace(store.save("go", WORD), WORD)
    paths = list(tmp_path.rglob("*"))
    assert len(paths) == 5 and not any(path.stat().st_mode & 0o077 for path in paths)
