"""From a hypothesis of the decoder to words and the odds that they are a command."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from recognizer.decision.competitor import Competitor
from recognizer.decision.evidence import (
    NEAR_S,
    TALK_UNDER_DB,
    WIDEST_MARGIN,
    Evidence,
    Spoken,
    WordFit,
    gather_evidence,
    spoken_words,
    without_gaps,
)
from recognizer.decision.phrases import Words
from recognizer.decision.stages import Stages, Verdict
from recognizer.decision.vocabulary import Vocabulary
from recognizer.hmm.history import History
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.phones import STEP_CHANCE
from recognizer.hmm.scoring import align
from recognizer.hmm.spotter import Span
from recognizer.hmm.takes import Takes
from recognizer.lexicon.languages import ENGLISH

_SLACK_S = 0.1  # room beside a hypothesis, in which a longer rival can show itself
_STOP_BONUS = 8.0  # in doubt between "up" and a "stop" whose hiss was drowned, the robot stops


class Candidate(NamedTuple):
    words: Words
    bounds: tuple[tuple[int, int], ...]  # each word's frames
    evidence: Evidence
    log_odds: float
    best_log_odds: float  # once a pause has been heard out


class _Choice(NamedTuple):
    word: int
    take: Takes  # the sound in which it was looked for
    take_row: int  # of the history, where that starts
    fit: WordFit
    spoken: list[Spoken]
    verdict: Verdict | None = None  # of the two stages


class Pipeline:
    def __init__(self, vocabulary: Vocabulary, hopeless_log_odds: float = -math.inf) -> None:
        """A candidate that cannot reach `hopeless_log_odds` is not examined to the end."""
        self._vocabulary, self._phrases = vocabulary, vocabulary.phrases
        self._model = model = vocabulary.model
        self._hopeless_log_odds = hopeless_log_odds
        self.stages, self.competitor = Stages(model), Competitor(model, vocabulary.language)
        self._other_hmms = lru_cache(256)(self._find_other_hmms)

    def candidates(
        self,
        spans: Sequence[Span],
        history: History,
        talk_from: int,
        *,
        is_early: bool = False,
        earlier: Words = (),
    ) -> Iterator[Candidate]:
        """The whole phrase, and then what the grammar allows without its first or last word, since
        a breath or a far voice can pass for one. Talk before the frame `talk_from` is excused. The
        spans may go on from `earlier` words, or be the priority decoder's, which `is_early`."""
        tuning, talk_row = self._model.tuning, talk_from - history.first_frame
        beam = tuning.priority_beam if is_early else tuning.beam
        choices: list[_Choice] = []
        for span, (take, row) in zip(spans, self._takes(spans, history), strict=True):
            if not (choice := self._aligned(span.word, take, row, history, beam)):
                return
            choices.append(choice if choices else self._from_its_onset(choice, history, beam))
        # Most hypotheses are scraps of talk, and scoring every rival for them would be dear.
        seen: dict[tuple[int, ...], Candidate] = {}

        def hopeful() -> Iterator[tuple[Candidate, Sequence[_Choice]]]:
            for part in self._whole_and_shortened(earlier, choices):
                if (key := (part[0].fit.first, *(one.word for one in part))) not in seen:
                    seen[key] = self._at_first_sight(earlier, part, history, talk_row)
                if seen[key].best_log_odds >= self._hopeless_log_odds:
                    yield seen[key], part

        if not any(hopeful()):
            return
        for place, choice in enumerate(choices):
            words = earlier + tuple(one.word for one in choices)
            allowed = self._phrases.alternatives(words)[len(earlier) + place] or (choice.word,)
            allowed = self._vocabulary.listened if is_early else allowed
            verdict = self.stages.decide(choice.take, allowed, beam, choice.word)
            if verdict.best != choice.word and not is_early:
                best = self._aligned(verdict.best, choice.take, choice.take_row, history, beam)
                if not best:
                    return
                choice = best
            elif (
                is_early
                and min(self.stages.margins(verdict, choice.word).values(), default=0)
                < -_STOP_BONUS
            ):
                return
            choices[place] = choice._replace(verdict=verdict)
        for candidate, part in hopeful():
            yield self._contested(candidate, part, history)

    def _takes(self, spans: Sequence[Span], history: History) -> Iterator[tuple[Takes, int]]:
        slack, origin = self._model.front_end.frames_in(_SLACK_S), history.first_frame
        for place, span in enumerate(spans):
            first, end = max(origin, span.first - slack), span.end + slack
            first = max(first, spans[place - 1].end) if place else first
            end = min(end, spans[place + 1].first) if place + 1 < len(spans) else end
            yield history.as_take(self._model.filler, first - origin, end - origin), first - origin

    def _from_its_onset(self, choice: _Choice, history: History, beam: float) -> _Choice:
        """A first sound may be drawn out over a far voice, which would count against the word."""
        onset = history.onset(choice.fit.first, choice.fit.end, TALK_UNDER_DB[0])
        row = onset - self._model.front_end.frames_in(NEAR_S)
        if row <= choice.fit.first:
            return choice
        take = history.as_take(self._model.filler, row, choice.take_row + len(choice.take.frames))
        return self._aligned(choice.word, take, row, history, beam) or choice

    def _aligned(
        self, word: int, take: Takes, row: int, history: History, beam: float
    ) -> _Choice | None:
        """As if it had no rival. None if no path of the word fits."""
        model = self._model.words[word]
        path = align(model.hmm, take.frames, take.filler_scores, beam)
        inside = [frame for frame, state in enumerate(path.states.tolist()) if state >= 0]
        if not inside:
            return None
        first, end = inside[0], inside[-1] + 1
        cost = (sum(path.emissions.tolist()) - path.score) / len(inside) + math.log(STEP_CHANCE)
        states, emissions = path.states[first:end], path.emissions[first:end]
        fit = WordFit(model, row + first, row + end, states, emissions, cost)
        return _Choice(word, take, row, fit, list(spoken_words(fit, history)))

    def _whole_and_shortened(
        self, earlier: Words, choices: Sequence[_Choice]
    ) -> Iterator[Sequence[_Choice]]:
        yield choices
        for part in (choices[1:], choices[:-1]):
            if part and self._phrases.allows(earlier + tuple(choice.word for choice in part)):
                yield part

    def _at_first_sight(
        self, earlier: Words, choices: Sequence[_Choice], history: History, talk_row: int
    ) -> Candidate:
        """With every margin at its widest."""
        fits, words = [one.fit for one in choices], earlier + tuple(one.word for one in choices)
        spoken = [word for choice in choices for word in choice.spoken]
        is_stop = self._vocabulary.is_priority(words)
        length = self._typical_frames(words, len(earlier))
        evidence = gather_evidence(self._model, fits, spoken, history, talk_row, length, is_stop)
        evidence = evidence._replace(is_foreign=self._vocabulary.language != ENGLISH)
        bounds = tuple((history.first_frame + f.first, history.first_frame + f.end) for f in fits)
        return self._weighed(words, bounds, evidence)

    def _typical_frames(self, words: Words, first: int) -> float:
        """Of the words from `first` on, or of a chain's shortest command. Any stretch of talk can
        be pieced together from enough commands, so a chain's whole length proves nothing."""
        parts = self._phrases.parts(words)
        pieces = [words[first:], *(words[part.first : part.end] for part in parts if parts[1:])]
        return min(sum(self._model.words[word].typical_frames for word in one) for one in pieces)

    def _weighed(
        self, words: Words, bounds: tuple[tuple[int, int], ...], evidence: Evidence
    ) -> Candidate:
        log_odds = self._model.tuning.confidence.log_odds
        return Candidate(
            words, bounds, evidence, log_odds(evidence), log_odds(evidence.after_a_pause())
        )

    def _contested(
        self, candidate: Candidate, choices: Sequence[_Choice], history: History
    ) -> Candidate:
        own = without_gaps([word for choice in choices for word in choice.spoken])
        contest = self.competitor.contest([c.fit.word for c in choices], own, history)
        other = min(map(self._other_word_margin, choices))
        rival = self._rival_margin(candidate.words, choices)
        evidence = candidate.evidence.against(contest, other, rival)
        return self._weighed(candidate.words, candidate.bounds, evidence)

    def _rival_margin(self, words: Words, choices: Sequence[_Choice]) -> float:
        """Over the nearest word, at any place, that would change the meaning."""
        meanings = self._phrases.meanings
        rivals = [
            (margin, (*words[:place], word, *words[place + 1 :]))
            for place, choice in enumerate(choices, len(words) - len(choices))
            if choice.verdict
            for word, margin in self.stages.margins(choice.verdict, choice.word).items()
            if margin < WIDEST_MARGIN
        ]
        others = (margin for margin, rival in sorted(rivals) if meanings(rival) != meanings(words))
        return next(others, WIDEST_MARGIN)

    def _other_word_margin(self, choice: _Choice) -> float:
        """Over the word's world model, and the recorded words that could not stand here."""
        assert choice.verdict
        if not (others := self._other_hmms(choice.word, tuple(choice.verdict.scores))):
            return WIDEST_MARGIN
        # The word itself comes first, so that the others can be given up once they fall behind it.
        scorer = self.stages.scorer((choice.fit.word.hmm, *others), self._model.tuning.beam)
        own, *scores = scorer.score_rivals(choice.take, 0).tolist()
        return float(own - max(scores))

    def _find_other_hmms(self, own: int, alternatives: Words) -> tuple[Hmm, ...]:
        word = self._model.words[own]
        others = [
            other.hmm
            for index, other in enumerate(self._model.words)
            if other.is_recorded and index not in alternatives
            if not {*other.pronunciations} & {*word.pronunciations}
        ]
        return (*others, word.world) if word.world else tuple(others)
