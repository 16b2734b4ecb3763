"""Asks for one take after another."""

from collections.abc import Iterable
from typing import Protocol

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.dataset.labels import NOISE_LABEL
from recognizer.errors import RecognizerError
from recognizer.training.recording.console import Console
from recognizer.training.recording.detector import Fault, TakeDetector
from recognizer.training.recording.levels import SILENCE_DB, levels_db
from recognizer.training.recording.store import TakeStore

ROOM_S = 3.0
HINT_AFTER_S = 10.0
GIVE_UP_AFTER_S = 120.0
_SETTLING_S = 0.3  # holds the click of the Enter key, and of the microphone coming on
_MAX_ROOM_SWING_DB = 15.0
_READ_TIMEOUT_S = 0.2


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

    def record(self, words: list[str]) -> None:
        """Save the room's noise, then one take for each entry."""
        self._record_room()
        for number, word in enumerate(words, start=1):
            take = self._ask(f"[{number}/{len(words)}] Say: {word}")
            self._console.report_saved(self._store.save(word, take))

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

    def _ask(self, prompt: str) -> Float32s:
        self._console.say(prompt)
        self._detector.note_prompt()
        give_up_at_s = self._stream_s + GIVE_UP_AFTER_S
        hint_at_s = self._stream_s + HINT_AFTER_S
        while self._stream_s < give_up_at_s:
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

    def _read(self) -> Float32s:
        samples, lost_count = self._microphone.read(_READ_TIMEOUT_S)
        if lost_count:
            self._detector.note_lost_audio()
        self._stream_s += len(samples) / SAMPLE_RATE_HZ
        self._console.show_level(samples)
        return samples
