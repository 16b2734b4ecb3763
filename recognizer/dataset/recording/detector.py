"""Finds takes in a stream by their loudness, and says what is wrong with a bad one.

It needs no model, so it treats every language alike.
"""

from collections import deque
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

import numpy as np

from recognizer.arrays import Float32s
from recognizer.dataset.recording.levels import HOP, SILENCE_DB, hops, levels_db

MARGIN_S = 0.3  # of quiet, kept on each side
MAX_WORD_S = 3.0
_ENDING_PAUSE_S = 0.5  # longer than a pause inside a word or a short phrase
_MIN_WORD_S = 0.08  # anything shorter is a click
_HISTORY_S = 6.0
_ROOM_PERCENTILE = 20  # of the history, which holds speech too
_SOUND_ABOVE_ROOM_DB = 9.0
_WORD_BELOW_PEAK_DB = 30.0  # fainter sound at the edges is breath or echo
_BODY_BELOW_PEAK_DB = 20.0
_MIN_PEAK_ABOVE_ROOM_DB = 18.0
_MIN_PEAK_DB = -48.0
_CLIPPING_LEVEL = 0.98  # resampling rounds off the flat tops
_MAX_CLIPPED_SAMPLES = 8


class Fault(Enum):
    CLIPPED = "Too loud: move back, or turn the microphone down."
    TOO_QUIET = "Too quiet: speak up, move closer, or turn the microphone up."
    EARLY = "Cut off at the start: wait for the prompt."
    BROKEN = "Cut off: the sound dropped out."
    TOO_LONG = f"Cut off after {MAX_WORD_S:g} seconds: say the word once, then keep quiet."


class _Hop(NamedTuple):
    samples: Float32s
    level_db: float


@dataclass
class _Sound:
    """Positions are counted in hops from the start of the stream."""

    room_db: float
    loud_hops: list[tuple[int, float]] = field(default_factory=list)  # position and level
    peak_db: float = SILENCE_DB
    is_reported: bool = False

    def add(self, position: int, level_db: float) -> None:
        """Keep the hops that belong to the loudest word so far."""
        self.peak_db = max(self.peak_db, level_db)
        least_db = max(self.room_db + _SOUND_ABOVE_ROOM_DB, self.peak_db - _WORD_BELOW_PEAK_DB)
        if level_db > least_db:
            self.loud_hops.append((position, level_db))
        if level_db == self.peak_db:  # what seemed loud may turn out to be a breath or a rustle
            kept = [hop for hop in self.loud_hops if hop[1] > least_db]
            after_pauses = (
                index
                for index in range(1, len(kept))
                if kept[index][0] - kept[index - 1][0] > hops(_ENDING_PAUSE_S)
            )
            self.loud_hops = kept[max(after_pauses, default=0) :]


class TakeDetector:
    def __init__(self) -> None:
        self._unread: Float32s = np.zeros(0, np.float32)
        self._history: deque[_Hop] = deque(maxlen=hops(_HISTORY_S))
        self._position = self._prompt_at = self._gap_at = 0
        self._sound: _Sound | None = None

    def feed(self, samples: Float32s) -> list[Float32s | Fault]:
        """A take or a fault for each sound that has ended. The size of a block changes nothing."""
        self._unread = np.concatenate([self._unread, samples])
        outcomes = []
        for level_db in levels_db(self._unread):
            hop, self._unread = self._unread[:HOP], self._unread[HOP:]
            if (outcome := self._step(_Hop(hop, float(level_db)))) is not None:
                outcomes.append(outcome)
        return outcomes

    def note_prompt(self) -> None:
        """A word that is already under way cannot be the answer."""
        self._prompt_at = self._position

    def note_lost_audio(self) -> None:
        self._gap_at = self._position

    def _step(self, hop: _Hop) -> Float32s | Fault | None:
        self._history.append(hop)
        self._position += 1
        sound = self._sound or _Sound(self._room_db())
        sound.add(self._position, hop.level_db)
        self._sound = sound if sound.loud_hops else None
        if self._sound is None:
            return None
        first, last = sound.loud_hops[0][0], sound.loud_hops[-1][0]
        if last - first > hops(MAX_WORD_S):
            # Starting afresh lets the room's level catch up with a fan that has just come on.
            self._sound = _Sound(self._room_db(), sound.loud_hops[-1:], is_reported=True)
            return None if sound.is_reported else Fault.TOO_LONG
        if self._position - last < hops(_ENDING_PAUSE_S):
            return None
        self._sound = None
        return None if sound.is_reported else self._judge(sound, first, last)

    def _room_db(self) -> float:
        levels = sorted(hop.level_db for hop in self._history)
        return levels[len(levels) * _ROOM_PERCENTILE // 100]

    def _judge(self, sound: _Sound, first: int, last: int) -> Float32s | Fault | None:
        body = [
            level for _, level in sound.loud_hops if level > sound.peak_db - _BODY_BELOW_PEAK_DB
        ]
        if len(body) < hops(_MIN_WORD_S):
            return None
        if first <= self._prompt_at:
            return Fault.EARLY
        if first - hops(MARGIN_S) <= self._gap_at:
            return Fault.BROKEN
        oldest = self._position - len(self._history) + 1
        kept = list(self._history)[first - hops(MARGIN_S) - oldest : last + hops(MARGIN_S) - oldest]
        samples = np.concatenate([hop.samples for hop in kept])
        if (np.abs(samples) >= _CLIPPING_LEVEL).sum() > _MAX_CLIPPED_SAMPLES:
            return Fault.CLIPPED
        if sound.peak_db < max(_MIN_PEAK_DB, sound.room_db + _MIN_PEAK_ABOVE_ROOM_DB):
            return Fault.TOO_QUIET
        return samples
