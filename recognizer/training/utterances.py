"""A data set's audio, with a first idea of where each word lies."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.dataset import Take
from recognizer.dataset.takes import read_take
from recognizer.errors import RecognizerError
from recognizer.features.front_end import FrontEnd
from recognizer.hmm.filler import Filler
from recognizer.training.endpoints import Span, sound_spans, word_span
from recognizer.training.parallel import in_parallel
from recognizer.training.repeats import find_repeats, longest_pause_s, parts_of

_log = logging.getLogger(__name__)

LONGEST_WORD_S = 4
LONGEST_PHRASE_S = 30
_KEPT_QUIET_SAMPLES = SAMPLE_RATE_HZ // 2
_LONGEST_GAP_S = 0.3
_MOST_SOUND = 1.5  # times the median of a word's takes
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
    at_s: float | None = None  # where it lies in a file of several takes

    @property
    def place(self) -> str:
        """How messages name it."""
        return str(self.take.path) + ("" if self.at_s is None else f" at {self.at_s:.1f} s")

    @property
    def is_talk(self) -> bool:
        return not self.take.words and len(self.samples) >= _SHORTEST_TALK_S * SAMPLE_RATE_HZ


class _Piece(NamedTuple):
    """Audio that holds one take."""

    utterance: Utterance
    sounds: list[Span]  # several, if there may be a pause inside it, as in "turn ... left"

    @property
    def sounding_samples(self) -> int:
        return sum(end - first for first, end in self.sounds)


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
    """Finds the word in each single-word take, and cuts long silence away. A file of several
    repeats gives an utterance for each. With an encoder's filler it looks for speech;
    without, for loudness."""

    def spans_of(piece: _Piece) -> tuple[Span | None, Span]:
        samples, (word,) = piece.utterance.samples, piece.utterance.take.words
        # With far more sound than the word's other takes, a second part is a repeat or a cough.
        if len(piece.sounds) > 1 and piece.sounding_samples < _MOST_SOUND * usual[word]:
            gap_s = longest_pause_s(word)
            loud = word_span(samples, gap_s)
        else:
            gap_s, loud = _LONGEST_GAP_S, word_span(samples)
        return _speech_span(samples, front_end, filler, gap_s) if filler else None, loud

    pieces = [piece for utterance in utterances for piece in _pieces(utterance)]
    utterances = [piece.utterance for piece in pieces]
    lengths: dict[str, list[int]] = {}
    for piece in pieces:
        lengths.setdefault(piece.utterance.take.words[0], []).append(piece.sounding_samples)
    usual = {word: np.median(own) for word, own in lengths.items()}
    spans = in_parallel(spans_of, pieces, "Finding words")
    coverage: dict[tuple[str, ...], list[float]] = {}
    for utterance, (span, (first, end)) in zip(utterances, spans, strict=True):
        share = (span[1] - span[0]) / max(1, end - first) if span else 0.0
        coverage.setdefault(utterance.take.words, []).append(share)
    # A whistle, or a voice that the encoder takes for noise, is found by its loudness.
    is_speech = {words: np.median(shares) > 0.7 for words, shares in coverage.items()}
    located = []
    for utterance, (span, loud_span) in zip(utterances, spans, strict=True):
        take = utterance.take
        if not (bounds := span if is_speech[take.words] else loud_span):
            _log.warning("skipped %s: no speech was found in it; record it again", utterance.place)
            continue
        first, end = bounds
        if end - first > LONGEST_WORD_S * SAMPLE_RATE_HZ:
            _log.warning(
                "skipped %s: the sound lasts over %d s, which is too long for one take; "
                "leave a second of silence between repeats",
                *(utterance.place, LONGEST_WORD_S),
            )
            continue
        start = max(0, first - _KEPT_QUIET_SAMPLES)
        samples = utterance.samples[start : end + _KEPT_QUIET_SAMPLES].copy()
        spoken = (Spoken(take.words[0], first - start, end - start),)
        located.append(replace(utterance, samples=samples, spoken=spoken))
    return located


def _pieces(utterance: Utterance) -> list[_Piece]:
    samples, (word,) = utterance.samples, utterance.take.words
    takes, strays = find_repeats(samples, word)
    if not takes:
        is_one_take = len(strays) <= max(2, len(parts_of(word)))
        if not is_one_take:
            _log.warning(
                "%s: holds %d sounds that could not be split into takes of %r, so only the "
                "longest is used; put each take in a file of its own",
                *(utterance.place, len(strays), word),
            )
        return [_Piece(utterance, strays if is_one_take else [])]
    _log.info("%s: found %d takes of %r", utterance.place, len(takes), word)
    sounds = sorted(takes + strays)
    cuts = [0, *((before[1] + after[0]) // 2 for before, after in pairwise(sounds)), len(samples)]
    pieces = []
    for sound, (first, end) in zip(sounds, pairwise(cuts), strict=True):
        piece = replace(utterance, samples=samples[first:end], at_s=sound[0] / SAMPLE_RATE_HZ)
        if sound in takes:
            pieces.append(_Piece(piece, sound_spans(piece.samples)))
        else:
            _log.warning("skipped %s: it sounds unlike the other takes in the file", piece.place)
    return pieces


def _speech_span(
    samples: Float32s, front_end: FrontEnd, filler: Filler, longest_gap_s: float
) -> Span | None:
    quiet, speech = filler.score(front_end.extract_take(samples))
    frames = np.flatnonzero(speech > quiet)
    gaps = np.flatnonzero(np.diff(frames) > front_end.frames_in(longest_gap_s))
    run = max(np.split(frames, gaps + 1), key=len)
    if len(run) < 4:
        return None
    bounds = np.array([run[0], run[-1] + 1]) * front_end.hop_samples - front_end.delay_samples
    first, end = np.clip(bounds, 0, len(samples)).tolist()
    return (first, end) if end > first else None
