"""From a hypothesis of the decoder to words and the odds that they are a command."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from recognizer.arrays import Float32s
from recognizer.decision.evidence import (
    WIDEST_MARGIN,
    Evidence,
    WordFit,
    gather_evidence,
    squeezed_margin,
)
from recognizer.decision.stages import Stages, Verdict
from recognizer.decision.vocabulary import Vocabulary, Words
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.phones import CommonWords
from recognizer.hmm.scoring import Alignment, align
from recognizer.hmm.spotter import History, Span
from recognizer.hmm.takes import Takes

_SLACK_S = 0.1  # room beside a hypothesis, in which a longer rival can show itself


class Reading(NamedTuple):
    words: Words
    bounds: tuple[tuple[int, int], ...]  # each word's frames
    evidence: Evidence
    log_odds: float
    is_early: bool  # a priority word, judged as soon as it ends


class _Choice(NamedTuple):
    take: Takes
    verdict: Verdict
    path: Alignment
    fit: WordFit
    rival_margin: float


class Pipeline:
    def __init__(self, vocabulary: Vocabulary, hopeless_log_odds: float = -math.inf) -> None:
        """A reading that cannot reach `hopeless_log_odds` is not examined to the end."""
        self._vocabulary = vocabulary
        self._model = model = vocabulary.model
        self._hopeless_log_odds = hopeless_log_odds
        self.stages = Stages(model)
        self._alternatives = lru_cache(256)(vocabulary.alternatives)
        self._other_hmms = lru_cache(256)(self._find_other_hmms)
        self._common_words = None
        if model.phones:
            listened = [p for word in vocabulary.listened for p in model.words[word].pronunciations]
            self._common_words = CommonWords(model.phones.common_words, model.filler, listened)

    def readings(
        self, spans: Sequence[Span], history: History, talk_from: int, *, is_early: bool = False
    ) -> Iterator[Reading]:
        """The whole phrase, and then what the grammar allows without its first or last word, since
        a breath or a far voice can pass for one. Talk before the frame `talk_from` is excused."""
        choices = self._choose_words(spans, history, is_early)
        words = tuple(choice.verdict.best for choice in choices)
        if not choices or (is_early and words[0] not in self._vocabulary.priority):
            return
        talk_row = talk_from - history.first_frame
        yield self._weigh(choices, history, talk_row, is_early)
        for part in (slice(1, None), slice(-1)):
            if self._vocabulary.allows(words[part]):
                yield self._weigh(choices[part], history, talk_row, is_early)

    def _choose_words(
        self, spans: Sequence[Span], history: History, is_early: bool
    ) -> list[_Choice]:
        """Each word is put through both stages. None at all if one does not fit its sound."""
        model, beam = (
            self._model,
            self._model.tuning.priority_beam if is_early else self._model.tuning.beam,
        )
        slack, origin = model.front_end.frames_in(_SLACK_S), history.first_frame
        words, choices = tuple(span.word for span in spans), []
        for place, span in enumerate(spans):
            first, end = max(origin, span.first - slack), span.end + slack
            first = max(first, spans[place - 1].end) if place else first
            end = min(end, spans[place + 1].first) if place + 1 < len(spans) else end
            rows = slice(first - origin, end - origin)
            filler_scores = model.filler.beside_word(history.quiet[rows], history.speech[rows])
            take = Takes.single(history.frames[rows], filler_scores)
            allowed = self._vocabulary.listened if is_early else self._alternatives(words, place)
            # In doubt between "up" and a "stop" whose hiss was drowned, the robot must not move.
            favoured = self._vocabulary.priority if is_early else ()
            verdict = self.stages.decide(take, allowed or (span.word,), beam, favoured, span.word)
            words = (*words[:place], verdict.best, *words[place + 1 :])
            word = model.words[verdict.best]
            path = align(word.hmm, take.frames, filler_scores, beam)
            inside = np.flatnonzero(path.states >= 0)
            if not len(inside):
                return []
            start, stop = int(inside[0]), int(inside[-1]) + 1
            fit = WordFit(
                word,
                rows.start + start,
                rows.start + stop,
                path.states[start:stop],
                path.emissions[start:stop],
            )
            margin = self._rival_margin(verdict, words, place)
            choices.append(_Choice(take, verdict, path, fit, margin))
        return choices

    def _rival_margin(self, verdict: Verdict, words: Words, place: int) -> float:
        """Over the nearest word that would change the meaning. A pair that was asked knows best."""
        vocabulary, names, scores = self._vocabulary, self._model.word_names, verdict.scores
        own, meaning = verdict.best, vocabulary.meaning(words)
        margins = {
            word: verdict.pair_distances.get((names[own], names[word]), scores[own] - score)
            for word, score in scores.items()
            if word != own and score > scores[own] - WIDEST_MARGIN
        }
        for word in sorted(margins, key=margins.__getitem__):
            if vocabulary.meaning((*words[:place], word, *words[place + 1 :])) != meaning:
                return margins[word]
        return WIDEST_MARGIN

    def _weigh(
        self, choices: Sequence[_Choice], history: History, talk_row: int, is_early: bool
    ) -> Reading:
        confidence, fits = self._model.tuning.confidence, [choice.fit for choice in choices]
        rival_margin = min(choice.rival_margin for choice in choices)
        words = tuple(choice.verdict.best for choice in choices)
        evidence = gather_evidence(self._model, fits, rival_margin, history, talk_row)._replace(
            is_priority=self._vocabulary.is_priority(words)
        )
        log_odds = confidence.log_odds(evidence)
        if log_odds > self._hopeless_log_odds:
            margin = self._other_word_margin(min(choices, key=lambda one: _deficit(one, history)))
            evidence = evidence._replace(other_word_margin=squeezed_margin(margin))
            log_odds = confidence.log_odds(evidence)
        return Reading(
            words,
            tuple((history.first_frame + f.first, history.first_frame + f.end) for f in fits),
            evidence,
            log_odds,
            is_early,
        )

    def _other_word_margin(self, choice: _Choice) -> float:
        """Over the model's other words, the word's own world model, and the language's words."""
        take, beam = choice.take, self._model.tuning.beam
        hmms = self._other_hmms(choice.verdict.best, tuple(choice.verdict.scores))
        _, *scores = (
            self.stages.scorer((choice.fit.word.hmm, *hmms), beam).score_rivals(take, 0).tolist()
        )
        assert take.filler_scores is not None
        if self._common_words:
            sound = take.frames, take.filler_scores, choice.path.emissions
            scores.append(self._common_words.best_score(*sound, beam / 2))
        return choice.verdict.scores[choice.verdict.best] - max(
            [float(take.filler_scores.sum()), *scores]
        )

    def _find_other_hmms(self, own: int, alternatives: Words) -> tuple[Hmm, ...]:
        word = self._model.words[own]
        others = [
            other.hmm
            for index, other in enumerate(self._model.words)
            if index not in alternatives and not {*other.pronunciations} & {*word.pronunciations}
        ]
        return (*others, word.world) if word.world else tuple(others)


def _deficit(choice: _Choice, history: History) -> float:
    """Lowest for the word that is most in doubt."""
    fit = choice.fit
    speech: Float32s = history.speech[fit.first : fit.end]
    return float((fit.emissions - speech - fit.word.typical_gain).sum())
