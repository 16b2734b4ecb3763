"""A data set's audio, with a first idea of where each word lies."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.dataset import Take
from recognizer.dataset.takes import read_take
from recognizer.errors import RecognizerError
from recognizer.features.front_end import FrontEnd
from recognizer.model import Filler
from recognizer.training.endpoints import word_span
from recognizer.training.parallel import in_parallel

_log = logging.getLogger(__name__)

LONGEST_WORD_S = 4
LONGEST_PHRASE_S = 30
_KEPT_QUIET_SAMPLES = SAMPLE_RATE_HZ // 2
_LONGEST_GAP_S = 0.3
_SHORTEST_TALK_S = 3


class Spoken(NamedTuple):
    word: str
    first: int  # samples
    end: int


@dataclass(frozen=True, eq=False)
class Utterance:
    take: Take
    samples: Float32s
    spoken: tuple[Spoken, ...] = ()

    @property
    def is_talk(self) -> bool:
        return not self.take.words and len(self.samples) >= _SHORTEST_TALK_S * SAMPLE_RATE_HZ


def read_utterances(takes: Sequence[Take], title: str) -> list[Utterance]:
    """A bad take is named and skipped."""

    def read(take: Take) -> Utterance | None:
        try:
            samples = read_take(take)
        except RecognizerError as error:
            _log.warning("skipped %s", error)
            return None
        return Utterance(take, samples) if samples.any() else None

    return [utterance for utterance in in_parallel(read, takes, title) if utterance]


def locate_words(
    utterances: Sequence[Utterance], front_end: FrontEnd, filler: Filler | None
) -> list[Utterance]:
    """Finds the word in each single-word take, and cuts long silence away. With an encoder's
    filler it looks for speech; without, for loudness."""

    def speech_span(utterance: Utterance) -> tuple[int, int] | None:
        return _speech_span(utterance.samples, front_end, filler) if filler else None

    spans = in_parallel(speech_span, utterances, "Finding words")
    loud_spans = [word_span(utterance.samples) for utterance in utterances]
    coverage: dict[tuple[str, ...], list[float]] = {}
    for utterance, span, (first, end) in zip(utterances, spans, loud_spans, strict=True):
        share = (span[1] - span[0]) / max(1, end - first) if span else 0.0
        coverage.setdefault(utterance.take.words, []).append(share)
    # A whistle, or a voice that the encoder takes for noise, is found by its loudness.
    is_speech = {words: np.median(shares) > 0.7 for words, shares in coverage.items()}
    located = []
    for utterance, span, loud_span in zip(utterances, spans, loud_spans, strict=True):
        take = utterance.take
        if not (bounds := span if is_speech[take.words] else loud_span):
            _log.warning("skipped %s: no speech was found in it; record it again", take.path)
            continue
        first, end = bounds
        if end - first > LONGEST_WORD_S * SAMPLE_RATE_HZ:
            _log.warning(
                "skipped %s: the sound lasts over %d s; put one take of the word in each file",
                *(take.path, LONGEST_WORD_S),
            )
            continue
        start = max(0, first - _KEPT_QUIET_SAMPLES)
        samples = utterance.samples[start : end + _KEPT_QUIET_SAMPLES].copy()
        spoken = (Spoken(take.words[0], first - start, end - start),)
        located.append(replace(utterance, samples=samples, spoken=spoken))
    return located


def _speech_span(samples: Float32s, front_end: FrontEnd, filler: Filler) -> tuple[int, int] | None:
    quiet, speech = filler.score(front_end.extract_take(samples))
    frames = np.flatnonzero(speech > quiet)
    gaps = np.flatnonzero(np.diff(frames) > front_end.frames_in(_LONGEST_GAP_S))
    run = max(np.split(frames, gaps + 1), key=len)
    if len(run) < 4:
        return None
    bounds = np.array([run[0], run[-1] + 1]) * front_end.hop_samples - front_end.delay_samples
    first, end = np.clip(bounds, 0, len(samples)).tolist()
    return (first, end) if end > first else None
