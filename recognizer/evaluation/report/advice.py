"""What an assessment says that the user should do."""

from collections import Counter
from dataclasses import dataclass

from recognizer.evaluation.assessment import Assessment
from recognizer.evaluation.intervals import Share
from recognizer.evaluation.isolated import JudgedTake, WordScore
from recognizer.evaluation.summary import summarise

FEWEST_TAKES = 10

_COLLISION_SHARE = 0.02
_SURE = 0.9
_WEAK_SHARE = 0.9
_LEAKY_SHARE = 0.08


@dataclass(frozen=True)
class Collision:
    word: str
    rival: str
    heard_as_rival: int
    rival_heard_as_word: int
    take_count: int


@dataclass(frozen=True)
class Advice:
    collisions: list[Collision]
    mislabelled: list[JudgedTake]
    damaged: list[JudgedTake]
    weak_words: dict[str, Share]  # too often not obeyed
    barely_tested: dict[str, int]  # with their number of takes
    set_off: Counter[str]  # the commands that non-commands set off
    hard_conditions: dict[str, Share]  # in which too few commands are obeyed


def advise(result: Assessment) -> Advice:
    by_word = result.takes.by_word
    takes = result.takes.takes
    mislabelled = [
        each
        for each in takes
        if not each.both_stages.right and each.confidence >= _SURE and not each.fault
    ]
    tried = summarise(result).by_command
    weak = {said: own.obeyed for said, own in tried.items() if own.obeyed.value < _WEAK_SHARE}
    counts = {word: len(by_word[word].takes) if word in by_word else 0 for word in result.words}
    if result.phrases:  # most words of a grammar are never said alone
        counts = {said: len(own.attempts) for said, own in tried.items()}
    return Advice(
        _collisions(result.takes),
        sorted(mislabelled, key=lambda each: -each.confidence),
        # Those that did harm come first.
        sorted((t for t in takes if t.fault), key=lambda t: t.command == t.both_stages.word),
        weak,
        {word: count for word, count in counts.items() if tried and count < FEWEST_TAKES},
        _set_off(result),
        {name: s.right for name, s in result.conditions.items() if s.right.value < _WEAK_SHARE},
    )


def _collisions(score: WordScore) -> list[Collision]:
    # A damaged take says nothing about how alike two words are.
    confusions = WordScore(tuple(t for t in score.takes if not t.fault)).both_stages.confusions
    counts = Counter(each.both_stages.word for each in score.takes)
    collisions = []
    for (word, rival), count in confusions.items():
        back = confusions[rival, word]
        total = counts[word] + counts[rival]
        is_main_direction = (count, rival) > (back, word)
        if is_main_direction and count + back >= max(2, _COLLISION_SHARE * total):
            collisions.append(Collision(word, rival, count, back, total))
    return sorted(
        collisions, key=lambda c: -(c.heard_as_rival + c.rival_heard_as_word) / c.take_count
    )


def _set_off(result: Assessment) -> Counter[str]:
    non_commands = [*result.other, *result.unknown]
    commands = Counter(each.command for each in non_commands if each.command is not None)
    if commands.total() <= _LEAKY_SHARE * len(non_commands):
        commands.clear()
    if result.talk and result.talk.rate.count > 1 and result.talk.rate.value > 1:
        commands.update(" ".join(each.command.words) for each in result.talk.false_commands)
    return commands
