"""The pieces that streams are made of: recordings, with what is said in them and when."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.dataset import Take
from recognizer.evaluation.energy import speech_bounds

Clip = tuple[Take, Float32s]

_FADE_SAMPLES = SAMPLE_RATE_HZ // 200
_JOIN_MARGIN_S = 0.1


@dataclass(frozen=True)
class Spoken:
    """Where a take lies in a passage or stream. `start_s` and `end_s` bound its speech."""

    take: Take
    from_s: float
    start_s: float
    end_s: float
    to_s: float

    def shifted(self, by_s: float) -> "Spoken":
        times_s = (self.from_s, self.start_s, self.end_s, self.to_s)
        return Spoken(self.take, *(time_s + by_s for time_s in times_s))


@dataclass(frozen=True)
class Passage:
    samples: Float32s
    spoken: tuple[Spoken, ...]
    continues: bool = False  # follows the passage before it without a pause
    muted: bool = False  # the robot mutes the recognizer meanwhile


def passage_of(take: Take, samples: Float32s) -> Passage:
    """One whole recording."""
    start, end = speech_bounds(samples, pauses=len(" ".join(take.words).split()) > 1)
    spoken = Spoken(take, 0.0, _seconds(start), _seconds(end), _seconds(len(samples)))
    return Passage(_faded(samples), (spoken,))


def passages_of(clips: Iterable[Clip]) -> Iterator[Passage]:
    return (passage_of(take, samples) for take, samples in clips)


def talk_passages(take: Take, blocks: Iterable[Float32s]) -> Iterator[Passage]:
    """A recording of any length, block by block, all of which counts as sound."""
    for index, block in enumerate(blocks):
        length_s = _seconds(len(block))
        yield Passage(block, (Spoken(take, 0.0, 0.0, length_s, length_s),), continues=index > 0)


def run_of(clips: Sequence[Clip], gap_s: float) -> Passage:
    """Several words, with `gap_s` from the end of each to the start of the next."""
    placed: list[tuple[int, Float32s]] = []
    spoken: list[Spoken] = []
    next_start_s = _JOIN_MARGIN_S
    for passage in passages_of(clips):
        (word,) = passage.spoken
        first = _samples(max(word.start_s - _JOIN_MARGIN_S, 0))
        piece = _faded(passage.samples[first : _samples(word.end_s + _JOIN_MARGIN_S)])
        word = word.shifted(next_start_s - word.start_s)
        placed.append((max(_samples(word.from_s) + first, 0), piece))
        spoken.append(replace(word, from_s=word.start_s - gap_s / 2, to_s=word.end_s + gap_s / 2))
        next_start_s = word.end_s + gap_s
    samples = np.zeros(max(offset + len(piece) for offset, piece in placed), np.float32)
    for offset, piece in placed:
        samples[offset : offset + len(piece)] += piece
    return Passage(samples, tuple(spoken))


def _faded(samples: Float32s) -> Float32s:
    """Without the steps at its edges, which would be clicks that no microphone heard."""
    if len(samples) < 2 * _FADE_SAMPLES:
        return samples
    faded: Float32s = samples - samples.mean()
    rise = np.linspace(0, 1, _FADE_SAMPLES, dtype=np.float32)
    faded[:_FADE_SAMPLES] *= rise
    faded[-_FADE_SAMPLES:] *= rise[::-1]
    return faded


def _seconds(sample_count: int) -> float:
    return sample_count / SAMPLE_RATE_HZ


def _samples(seconds: float) -> int:
    return round(seconds * SAMPLE_RATE_HZ)
