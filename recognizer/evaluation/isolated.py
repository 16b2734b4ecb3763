"""Accuracy, confusions and margins on takes of single words."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from recognizer.dataset import Take
from recognizer.decision.classifier import Classification, Classifier
from recognizer.evaluation.energy import recording_fault
from recognizer.evaluation.intervals import Share
from recognizer.evaluation.passages import Clip
from recognizer.hmm.scoring import IMPOSSIBLE


@dataclass(frozen=True)
class Verdict:
    """One stage's answer for one take."""

    word: str  # what was said
    answer: str
    rival: str | None  # the other word that came nearest; None if no distance can be measured
    distance: float | None  # log-likelihood of the word less its rival's; negative for an error

    @property
    def right(self) -> bool:
        return self.answer == self.word


@dataclass(frozen=True)
class Stage:
    """The verdicts of stage one alone, or of both stages."""

    verdicts: tuple[Verdict, ...]

    @property
    def accuracy(self) -> Share:
        return Share.of(each.right for each in self.verdicts)

    @property
    def confusions(self) -> Counter[tuple[str, str]]:
        """How often each word was heard as each other word."""
        return Counter((each.word, each.answer) for each in self.verdicts if not each.right)

    @property
    def by_word(self) -> dict[str, "Stage"]:
        groups: dict[str, list[Verdict]] = {}
        for verdict in self.verdicts:
            groups.setdefault(verdict.word, []).append(verdict)
        return {word: Stage(tuple(groups[word])) for word in sorted(groups)}

    @property
    def has_distances(self) -> bool:
        return any(each.distance is not None for each in self.verdicts)

    @property
    def margin(self) -> float:
        """The mean over the words of each word's margin. NaN if there are no distances.

        A word's margin is the mean distance of its critical set: the tenth of its takes with the
        smallest distances.
        """
        margins = []
        for stage in self.by_word.values():
            distances = sorted(v.distance for v in stage.verdicts if v.distance is not None)
            if distances:
                margins.append(fmean(distances[: math.ceil(len(distances) / 10)]))
        return fmean(margins) if margins else math.nan


@dataclass(frozen=True)
class JudgedTake:
    take: Take
    stage_one: Verdict
    both_stages: Verdict
    command: str | None
    confidence: float
    votes: Mapping[str, int] | None
    fault: str | None


@dataclass(frozen=True)
class WordScore:
    takes: tuple[JudgedTake, ...]

    @property
    def stage_one(self) -> Stage:
        return Stage(tuple(each.stage_one for each in self.takes))

    @property
    def both_stages(self) -> Stage:
        return Stage(tuple(each.both_stages for each in self.takes))

    @property
    def obeyed(self) -> Share:
        return Share.of(each.command == each.both_stages.word for each in self.takes)

    @property
    def wrong(self) -> Share:
        return Share.of(each.command not in (None, each.both_stages.word) for each in self.takes)

    @property
    def rejected(self) -> Share:
        return Share.of(each.command is None for each in self.takes)

    @property
    def by_word(self) -> dict[str, "WordScore"]:
        return self._grouped([each.both_stages.word for each in self.takes])

    @property
    def by_speaker(self) -> dict[str, "WordScore"]:
        return self._grouped([each.take.speaker for each in self.takes])

    def _grouped(self, keys: Sequence[str]) -> dict[str, "WordScore"]:
        groups: dict[str, list[JudgedTake]] = {}
        for key, take in zip(keys, self.takes, strict=True):
            groups.setdefault(key, []).append(take)
        return {key: WordScore(tuple(groups[key])) for key in sorted(groups)}


@dataclass(frozen=True)
class NonCommand:
    """A take that should have been rejected."""

    take: Take
    command: str | None
    confidence: float


def score_words(classifier: Classifier, clips: Iterable[Clip]) -> WordScore:
    """Classify takes that each hold one of the classifier's words, in the model's spelling."""
    judged = []
    for take, samples in clips:
        result = classifier.classify(samples)
        judged.append(
            JudgedTake(
                take,
                *_verdicts(take.words[0], result),
                result.command,
                result.confidence,
                result.votes,
                recording_fault(samples),
            )
        )
    return WordScore(tuple(judged))


def score_non_commands(classifier: Classifier, clips: Iterable[Clip]) -> list[NonCommand]:
    results = ((take, classifier.classify(samples)) for take, samples in clips)
    return [NonCommand(take, result.command, result.confidence) for take, result in results]


def accepted(non_commands: Iterable[NonCommand]) -> Share:
    return Share.of(each.command is not None for each in non_commands)


def _verdicts(word: str, result: Classification) -> tuple[Verdict, Verdict]:
    scores = {name: float(score) for name, score in zip(result.words, result.scores, strict=True)}
    # A take with fewer frames than a word has states has no score, and so no distance, for it.
    scored = {name for name, score in scores.items() if score > IMPOSSIBLE}
    rivals = [name for name in scores if name != word and {name, word} <= scored]
    first = {rival: scores[word] - scores[rival] for rival in rivals}
    second = dict(first)
    for (one, other), distance in result.pair_distances.items():
        if one == word and other in first:
            second[other] = float(distance)
        elif other == word and one in first:
            second[one] = -float(distance)
    if result.best == word:
        # A rival that beat the word in stage one without winning it never reached stage two.
        second = {rival: distance for rival, distance in second.items() if distance >= 0}
    elif result.best in second:
        second[result.best] = min(second[result.best], 0.0)
    return _verdict(word, result.stage_one, first), _verdict(word, result.best, second)


def _verdict(word: str, answer: str, distances: Mapping[str, float]) -> Verdict:
    if not distances:
        return Verdict(word, answer, None, None)
    rival = min(distances, key=distances.__getitem__)
    return Verdict(word, answer, rival, distances[rival])
