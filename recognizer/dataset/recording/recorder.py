"""Asks for one take after another, and lets the speaker hear and redo the latest."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.dataset.labels import NOISE_LABEL
from recognizer.dataset.recording.console import Console
from recognizer.dataset.recording.detector import Fault, TakeDetector
from recognizer.dataset.recording.levels import SILENCE_DB, levels_db
from recognizer.dataset.recording.playback import play
from recognizer.dataset.store import TakeStore
from recognizer.errors import RecognizerError

ROOM_S = 3.0
HINT_AFTER_S = 10.0
GIVE_UP_AFTER_S = 120.0
REVIEW_S = 10.0
_ECHO_S = 0.8  # until a take that was played has come back through the microphone, and ended
_SETTLING_S = 0.3  # holds the click of a key, and of the microphone coming on
_MAX_ROOM_SWING_DB = 15.0
_READ_TIMEOUT_S = 0.2
_PLAY, _REDO = "p", "r"
_KEYS = "Press P to play it back, or R to redo it."


class _Saved(NamedTuple):
    word: str
    samples: Float32s
    path: Path


class Source(Protocol):
    def read(self, timeout_s: float) -> tuple[Float32s, int]:
        """New samples, and how many were lost just before them."""


def missing_takes(store: TakeStore, words: Iterable[str], takes_per_word: int) -> list[str]:
    """The words to ask for, in rounds: a word said many times running comes out too alike."""
    counts = {word: store.count_takes(word) for word in words}
    return [word for done in range(takes_per_word) for word in counts if counts[word] <= done]


class Recorder:
    def __init__(self, microphone: Source, store: TakeStore, console: Console) -> None:
        self._microphone = microphone
        self._store = store
        self._console = console
        self._detector = TakeDetector()
        self._stream_s = 0.0
        self._last: _Saved | None = None

    def record(self, words: list[str]) -> None:
        """Save the room's noise, then one take for each entry."""
        self._record_room()
        if self._console.has_keys:
            self._console.say(f"Each take is saved by itself. {_KEYS}")
        for number, word in enumerate(words, start=1):
            while (take := self._ask(f"[{number}/{len(words)}] Say: {word}")) is None:
                self._redo_last()
            self._last = _Saved(word, take, self._store.save(word, take))
            self._console.report_saved(self._last.path)
        if self._console.has_keys:
            self._review_last()

    def _record_room(self) -> None:
        self._console.say(f"Keep quiet for {ROOM_S:g} seconds, to measure the room.")
        blocks = []
        while self._stream_s < _SETTLING_S + ROOM_S:
            blocks.append(self._read())
            self._detector.feed(blocks[-1])
        room = np.concatenate(blocks)[-round(ROOM_S * SAMPLE_RATE_HZ) :]
        levels = levels_db(room)
        # Training mixes this into every word, so it must not hold one.
        if levels.max() > np.percentile(levels, 10) + _MAX_ROOM_SWING_DB:
            self._console.say("That was not quiet, so it is not kept as the room's noise.")
        elif levels.max() > SILENCE_DB:
            self._console.report_saved(self._store.save(NOISE_LABEL, room))

    def _ask(self, prompt: str) -> Float32s | None:
        """The take, or None if the speaker wants to redo the one before."""
        while True:
            self._console.say(prompt)
            self._detector.note_prompt()
            answer = self._take_or_key(prompt)
            if not isinstance(answer, str):
                return answer
            if answer == _REDO:
                return None
            self._play_last()

    def _take_or_key(self, prompt: str) -> Float32s | str:
        give_up_at_s = self._stream_s + GIVE_UP_AFTER_S
        hint_at_s = self._stream_s + HINT_AFTER_S
        while self._stream_s < give_up_at_s:
            if (key := self._console.read_key()) in (_PLAY, _REDO) and self._last:
                self._ignore(_SETTLING_S)
                return key
            for outcome in self._detector.feed(self._read()):
                if not isinstance(outcome, Fault):
                    return outcome
                self._console.say(f"{outcome.value}\n{prompt}")
                hint_at_s = give_up_at_s
            if hint_at_s < self._stream_s < give_up_at_s:
                self._console.say("Nothing heard. Is the microphone muted, or the wrong --device?")
                hint_at_s = give_up_at_s
        raise RecognizerError(
            f"no usable take in {GIVE_UP_AFTER_S:g} seconds; check the microphone with "
            "`recognizer doctor`, then run the same command to go on"
        )

    def _review_last(self) -> None:
        """The last take has no next prompt during which to press a key."""
        while True:
            self._console.say(f"That was the last take. {_KEYS} Enter finishes.")
            key, until_s = "", self._stream_s + REVIEW_S
            while key not in (_PLAY, _REDO):
                self._ignore(0)
                key = self._console.read_key()
                if key == "\n" or (not key and self._stream_s > until_s):
                    return
            if key == _PLAY:
                self._play_last()
            else:
                self._ignore(_SETTLING_S)
                self._redo_last()

    def _redo_last(self) -> None:
        """The old take stays until there is a new one."""
        assert self._last
        while (take := self._ask(f"Say again: {self._last.word}")) is None:
            pass
        self._store.replace(self._last.path, take)
        self._last = self._last._replace(samples=take)

    def _play_last(self) -> None:
        assert self._last
        self._console.say(f"Playing {self._last.word!r}.")
        try:
            play(self._last.samples, lambda: self._ignore(0))
        except RecognizerError as error:
            self._console.say(f"Cannot play it: {error}. The take is in {self._last.path}.")
        self._ignore(_ECHO_S)

    def _ignore(self, duration_s: float) -> None:
        """Read at least one block, so that no audio is lost, and take nothing from it."""
        until_s = self._stream_s + duration_s
        while self._stream_s <= until_s:
            self._detector.feed(self._read())

    def _read(self) -> Float32s:
        samples, lost_count = self._microphone.read(_READ_TIMEOUT_S)
        if lost_count:
            self._detector.note_lost_audio()
        self._stream_s += len(samples) / SAMPLE_RATE_HZ
        self._console.show_level(samples)
        return samples
