"""From a hypothesis of the decoder to words and the odds that they are a command."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from recognizer.decision.evidence import (
    WIDEST_MARGIN,
    Evidence,
    WordFit,
    gather_evidence,
    squeezed_margin,
)
from recognizer.decision.stages import Stages, Verdict
from recognizer.decision.vocabulary import Vocabulary, Words
from recognizer.hmm.history import History
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.scoring import align
from recognizer.hmm.spotter import Span
from recognizer.hmm.takes import Takes

_SLACK_S = 0.1  # room beside a hypothesis, in which a longer rival can show itself


class Reading(NamedTuple):
    words: Words
    bounds: tuple[tuple[int, int], ...]  # each word's frames
    evidence: Evidence
    log_odds: float
    best_log_odds: float  # if the sound after it turns out to be another command
    is_early: bool  # a priority word, judged as soon as it ends


class _Choice(NamedTuple):
    word: int
    take: Takes  # the sound in which it was looked for
    take_row: int  # of the history, where that starts
    fit: WordFit
    verdict: Verdict | None = None  # of the two stages


class Pipeline:
    def __init__(self, vocabulary: Vocabulary, hopeless_log_odds: float = -math.inf) -> None:
        """A reading that cannot reach `hopeless_log_odds` is not examined to the end."""
        self._vocabulary = vocabulary
        self._model = model = vocabulary.model
        self._hopeless_log_odds = hopeless_log_odds
        self.stages = Stages(model)
        self._alternatives = lru_cache(64)(vocabulary.alternatives)
        self._other_hmms = lru_cache(256)(self._find_other_hmms)

    def readings(
        self, spans: Sequence[Span], history: History, talk_from: int, *, is_early: bool = False
    ) -> Iterator[Reading]:
        """The whole phrase, and then what the grammar allows without its first or last word, since
        a breath or a far voice can pass for one. Talk before the frame `talk_from` is excused."""
        tuning, talk_row = self._model.tuning, talk_from - history.first_frame
        beam = tuning.priority_beam if is_early else tuning.beam
        choices = []
        for span, (take, row) in zip(spans, self._takes(spans, history), strict=True):
            if not (choice := self._aligned(span.word, take, row, beam)):
                return
            choices.append(choice)
        # Most hypotheses are scraps of talk, and scoring every rival for them would be dear.
        first_sight = self._weigh(choices, history, talk_row, is_early)
        if self._is_hopeless(first_sight) and all(
            self._is_hopeless(self._weigh(part, history, talk_row, is_early))
            for part in self._shortened(choices)
        ):
            return
        for place in range(len(choices)):
            if not (choice := self._through_both_stages(choices, place, beam, is_early)):
                return
            choices[place] = choice
        if is_early and choices[0].word not in self._vocabulary.priority:
            return
        is_same = first_sight.words == tuple(choice.word for choice in choices)
        whole = first_sight if is_same else self._weigh(choices, history, talk_row, is_early)
        yield self._with_margins(whole, choices, history)
        for part in self._shortened(choices):
            yield self._with_margins(self._weigh(part, history, talk_row, is_early), part, history)

    def _is_hopeless(self, reading: Reading) -> bool:
        return reading.best_log_odds < self._hopeless_log_odds

    def _takes(self, spans: Sequence[Span], history: History) -> Iterator[tuple[Takes, int]]:
        slack, origin = self._model.front_end.frames_in(_SLACK_S), history.first_frame
        for place, span in enumerate(spans):
            first, end = max(origin, span.first - slack), span.end + slack
            first = max(first, spans[place - 1].end) if place else first
            end = min(end, spans[place + 1].first) if place + 1 < len(spans) else end
            rows = slice(first - origin, end - origin)
            scores = self._model.filler.beside_word(history.quiet[rows], history.speech[rows])
            yield Takes.single(history.frames[rows], scores), rows.start

    def _aligned(self, word: int, take: Takes, row: int, beam: float) -> _Choice | None:
        """As if it had no rival. None if no path of the word fits."""
        model = self._model.words[word]
        path = align(model.hmm, take.frames, take.filler_scores, beam)
        inside = [frame for frame, state in enumerate(path.states.tolist()) if state >= 0]
        if not inside:
            return None
        first, end = inside[0], inside[-1] + 1
        states, emissions = path.states[first:end], path.emissions[first:end]
        fit = WordFit(model, row + first, row + end, states, emissions)
        return _Choice(word, take, row, fit)

    def _shortened(self, choices: Sequence[_Choice]) -> Iterator[Sequence[_Choice]]:
        for part in (choices[1:], choices[:-1]):
            if self._vocabulary.allows(tuple(choice.word for choice in part)):
                yield part

    def _through_both_stages(
        self, choices: Sequence[_Choice], place: int, beam: float, is_early: bool
    ) -> _Choice | None:
        words, choice = tuple(choice.word for choice in choices), choices[place]
        allowed = self._vocabulary.listened if is_early else self._alternatives(words)[place]
        # In doubt between "up" and a "stop" whose hiss was drowned, the robot must not move.
        favoured = self._vocabulary.priority if is_early else ()
        verdict = self.stages.decide(
            choice.take, allowed or (choice.word,), beam, favoured, choice.word
        )
        if verdict.best == choice.word:
            return choice._replace(verdict=verdict)
        other = self._aligned(verdict.best, choice.take, choice.take_row, beam)
        return other and other._replace(verdict=verdict)

    def _weigh(
        self, choices: Sequence[_Choice], history: History, talk_row: int, is_early: bool
    ) -> Reading:
        fits, words = [one.fit for one in choices], tuple(one.word for one in choices)
        evidence = gather_evidence(self._model, fits, history, talk_row)
        if self._vocabulary.is_priority(words):
            evidence = evidence.as_priority()
        bounds = tuple((history.first_frame + f.first, history.first_frame + f.end) for f in fits)
        return Reading(words, bounds, evidence, *self._log_odds(evidence), is_early)

    def _log_odds(self, evidence: Evidence) -> tuple[float, float]:
        confidence, alone = self._model.tuning.confidence, evidence.if_nothing_followed()
        log_odds = confidence.log_odds(evidence)
        return log_odds, log_odds if alone == evidence else confidence.log_odds(alone)

    def _with_margins(
        self, reading: Reading, choices: Sequence[_Choice], history: History
    ) -> Reading:
        if self._is_hopeless(reading):
            return reading
        doubtful = min(choices, key=lambda choice: _deficit(choice, history))
        evidence = reading.evidence._replace(
            rival_margin=squeezed_margin(self._rival_margin(reading.words, choices)),
            other_word_margin=squeezed_margin(self._other_word_margin(doubtful)),
        )
        log_odds, best = self._log_odds(evidence)
        return reading._replace(evidence=evidence, log_odds=log_odds, best_log_odds=best)

    def _rival_margin(self, words: Words, choices: Sequence[_Choice]) -> float:
        """Over the nearest word, at any place, that would change the meaning."""
        meaning = self._vocabulary.meaning
        rivals = [
            (margin, (*words[:place], word, *words[place + 1 :]))
            for place, choice in enumerate(choices)
            if choice.verdict
            for word, margin in self.stages.margins(choice.verdict).items()
            if margin < WIDEST_MARGIN
        ]
        others = (margin for margin, rival in sorted(rivals) if meaning(rival) != meaning(words))
        return next(others, WIDEST_MARGIN)

    def _other_word_margin(self, choice: _Choice) -> float:
        """Over the filler, the model's other words and the word's own world model."""
        assert choice.verdict and choice.take.filler_scores is not None
        # The word itself comes first, so that the others can be given up once they fall behind it.
        hmms = (choice.fit.word.hmm, *self._other_hmms(choice.word, tuple(choice.verdict.scores)))
        scorer = self.stages.scorer(hmms, self._model.tuning.beam)
        _, *scores = scorer.score_rivals(choice.take, 0).tolist()
        best = max([float(choice.take.filler_scores.sum()), *scores])
        return choice.verdict.scores[choice.word] - best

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
    gain = sum(fit.emissions.tolist()) - sum(history.speech[fit.first : fit.end].tolist())
    return float(gain - fit.word.typical_gain * (fit.end - fit.first))
