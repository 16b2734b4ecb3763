"""Candidates from the decoder, put through both stages and measured."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recognizer.arrays import Float32s
from recognizer.decision.fit import Fit, measure_fit
from recognizer.decision.stages import Stages, Verdict
from recognizer.decision.surroundings import FAR_S, Surroundings, measure_surroundings
from recognizer.decision.vocabulary import Vocabulary
from recognizer.hmm.spotter import Candidate, Spotter, beam_for
from recognizer.hmm.takes import Takes
from recognizer.model import Model

_SLACK_S = 0.1  # room beside a candidate, in which a longer rival can show itself
_PRIORITY_DOUBT = 0.15  # of the gain of a typical take


class Heard(NamedTuple):
    words: tuple[int, ...]
    fits: tuple[Fit, ...]
    bounds: tuple[tuple[int, int], ...]  # each word's samples, counted as they were fed
    faintness_db: tuple[float, ...]  # each word's peak under the loudest word's
    around: Surroundings | None  # None for an early report of a priority word
    frames: Float32s  # the last word's, valid until more is fed

    def part(self, first: int, end: int) -> "Heard":
        faintness_db = self.faintness_db[first:end]
        return self._replace(
            words=self.words[first:end],
            fits=self.fits[first:end],
            bounds=self.bounds[first:end],
            faintness_db=tuple(each - min(faintness_db) for each in faintness_db),
        )


class Hearing:
    def __init__(self, model: Model, vocabulary: Vocabulary) -> None:
        self._model = model
        self._vocabulary = vocabulary
        self._beam = beam_for(model.front_end)
        self._stages = Stages(model, self._beam)
        self._slack_frames = model.front_end.frames_in(_SLACK_S)
        self._far_frames = model.front_end.frames_in(FAR_S)
        self._listened = dict.fromkeys(vocabulary.listened)
        self._last_end_frame = 0
        self._command_end_frame = 0
        filler = model.filler
        self.spotter = Spotter(model.front_end, filler.quiet, filler.speech, vocabulary.network())

    def feed(self, samples: Float32s) -> Iterator[Heard]:
        return map(self._examine, self.spotter.feed(samples))

    def mark_as_command(self) -> None:
        """What was last heard was no talk, so it does not count against the next command."""
        self._command_end_frame = self._last_end_frame

    def _examine(self, candidate: Candidate) -> Heard:
        model, spans = self._model, candidate.spans
        origin = max(0, spans[0].first - self._far_frames)
        frames, quiet, speech, powers = self.spotter.history_from(origin)
        filler, filler_scores = np.logaddexp(quiet, speech), model.filler.beside_word(quiet, speech)
        words = [self._vocabulary.listened[span.word] for span in spans]
        fits, bounds = [], []
        for place, span in enumerate(spans):
            first, end = max(0, span.first - self._slack_frames), span.end + self._slack_frames
            first = max(first, spans[place - 1].end) if place else first
            end = min(end, spans[place + 1].first) if place + 1 < len(spans) else end
            rows = slice(first - origin, end - origin)
            take = Takes.single(frames[rows], filler_scores[rows])
            verdict = self._stages.decide(take, self._listened)
            if not self._is_allowed(words, place, verdict.best):
                fitting = [word for word in self._listened if self._is_allowed(words, place, word)]
                verdict = self._stages.decide(take, fitting)
            if len(spans) == 1:
                verdict = self._giving_way_to_priority(verdict)
            words[place] = verdict.best
            fit, start, stop = measure_fit(
                model, verdict, take.frames, filler_scores[rows], filler[rows], self._beam
            )
            fits.append(fit)
            bounds.append((first + start, first + stop))
        self._last_end_frame = bounds[-1][1]
        hop, delay = model.front_end.hop_samples, model.front_end.delay_samples
        around = None
        if not candidate.is_early:
            around = measure_surroundings(
                model.front_end,
                speech - filler,
                powers,
                [(first - origin, end - origin) for first, end in bounds],
                self._command_end_frame + 2 - origin,
            )
        samples = tuple((first * hop - delay, end * hop - delay) for first, end in bounds)
        faintness_db = _faintness_db(powers, bounds, origin + round(delay / hop))
        frames = take.frames[start:stop]
        return Heard(tuple(words), tuple(fits), samples, faintness_db, around, frames)

    def _giving_way_to_priority(self, verdict: Verdict) -> Verdict:
        """In doubt between "up" and a "stop" whose hiss was drowned, the robot must not move."""
        priority, scores = self._vocabulary.priority, verdict.scores
        if not priority or verdict.best in priority:
            return verdict
        rival, word = max(priority, key=scores.__getitem__), self._model.words[verdict.best]
        doubt = _PRIORITY_DOUBT * word.typical_gain * word.typical_frames
        is_close = scores[verdict.best] - scores[rival] < doubt
        return replace(verdict, best=rival) if is_close else verdict

    def _is_allowed(self, words: list[int], place: int, word: int) -> bool:
        """Whether `word` may stand in for the decoder's. A priority word may stand anywhere."""
        vocabulary = self._vocabulary
        if word == words[place] or word in vocabulary.priority:
            return True
        command = vocabulary.without_wake([*words[:place], word, *words[place + 1 :]])
        return not command or vocabulary.meaning(command) is not None


def _faintness_db(
    powers: Float32s, words: list[tuple[int, int]], first_frame: int
) -> tuple[float, ...]:
    """`first_frame` is the frame that describes the sound of `powers[0]`."""
    if len(words) == 1:
        return (0.0,)
    peaks = [
        float(powers[max(0, first - first_frame) : max(0, end - first_frame)].max(initial=1e-12))
        for first, end in words
    ]
    return tuple(10 * math.log10(max(peaks) / peak) for peak in peaks)
