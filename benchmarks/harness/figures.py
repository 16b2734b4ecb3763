"""From what a program sent on some streams to figures in words."""

import functools
import operator
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from recognizer.evaluation.intervals import HourlyRate, Share
from recognizer.evaluation.phrases import WordErrors, word_errors
from recognizer.evaluation.playback import Answers, Playback
from recognizer.evaluation.stream_scores import CommandScore, score_commands, score_false_commands

Figures = Iterator[tuple[str, object]]
Playbacks = Sequence[Playback]

_WORST_WORDS = 5


def pooled(playbacks: Playbacks) -> CommandScore:
    return functools.reduce(operator.add, map(score_commands, playbacks))


def obeyed(playbacks: Playbacks) -> Figures:
    score = pooled(playbacks)
    yield "obeyed", score.right
    yield "wrong command", score.wrong
    if score.caught("stop").total:
        yield '"stop" caught', score.caught("stop")
    if score.extra.count:
        yield "commands doubled, or between takes", score.extra


def obeyed_and_delays(playbacks: Playbacks) -> Figures:
    yield from obeyed(playbacks)
    score = pooled(playbacks)
    delays = f"{score.delay_s(50):.2f} s, {score.delay_s(95):.2f} s"
    yield "end of word to event (median, 95th percentile)", delays
    stops = replace(score, outcomes=tuple(o for o in score.outcomes if o.take.words == ("stop",)))
    yield 'end of "stop" to event (median)', f"{stops.delay_s(50):.2f} s"


def obeyed_by_word(playbacks: Playbacks) -> Figures:
    yield from obeyed(playbacks)
    flags: dict[str, list[bool]] = {}
    for each in pooled(playbacks).outcomes:
        flags.setdefault(" ".join(each.take.words), []).append(each.caught and not each.wrong)
    yield "obeyed, by word", _listed({word: Share.of(flags[word]) for word in sorted(flags)})


def obeyed_by_meaning(playbacks: Playbacks) -> Figures:
    """For takes that are named after their command: "go left" is as good as "left"."""

    def renamed(answers: Answers) -> Answers:
        return Answers([c if c.slots else replace(c, words=(c.command,)) for c in answers.obeyed])

    return obeyed_by_word(
        [replace(each, answers=[(s, renamed(a)) for s, a in each.answers]) for each in playbacks]
    )


def stops_caught(playbacks: Playbacks) -> Figures:
    yield "caught", pooled(playbacks).caught("stop")


def wrongly_obeyed(playbacks: Playbacks, listed: Collection[str] = ()) -> Figures:
    """Of the takes whose word is not `listed`."""
    answers = (answer for playback in playbacks for answer in playback.answers)
    yield "obeyed", Share.of(bool(a.obeyed) for s, a in answers if s.take.words[0] not in listed)


def wrongly_obeyed_by_word(playbacks: Playbacks) -> Figures:
    yield from wrongly_obeyed(playbacks)
    flags: dict[str, list[bool]] = {}
    for playback in playbacks:
        for spoken, answers in playback.answers:
            flags.setdefault(spoken.take.words[0], []).append(bool(answers.obeyed))
    shares = {word: Share.of(own) for word, own in flags.items()}
    worst = sorted(shares, key=lambda word: (-shares[word].value, word))[:_WORST_WORDS]
    yield "the words obeyed most", _listed({word: shares[word] for word in worst})
    named = {
        word: shares[word]
        for word in ("off", "on", "dog", "wow", "back", "happy")
        if word in shares
    }
    if named:
        yield "words that are known to be hard", _listed(named)


def right_when_sure(playbacks: Playbacks) -> Figures:
    takes = [answer for playback in playbacks for answer in playback.answers]
    sent = [(c.confidence, c.words == s.take.words) for s, answers in takes for c in answers.obeyed]
    sent += [(c.confidence, False) for playback in playbacks for c in playback.strays.obeyed]
    command_count = len(playbacks[0].answers)
    yield "the mix", f"{command_count} commands and {len(takes) - command_count} other words"
    yield "sent at 0.9 or more, of the right ones", Share.of(sure >= 0.9 for sure, ok in sent if ok)
    yield "right, of those sent at 0.9 or more", Share.of(ok for sure, ok in sent if sure >= 0.9)
    yield "right, of those sent at less", Share.of(ok for sure, ok in sent if sure < 0.9)


def strings_right(playbacks: Playbacks) -> Figures:
    score = pooled(playbacks)
    yield "whole string obeyed", score.right
    yield "wrong string", score.wrong
    errors = (
        word_errors(spoken.take.words, [word for each in answers.obeyed for word in each.words])
        for playback in playbacks
        for spoken, answers in playback.answers
    )
    yield "word errors", sum(errors, WordErrors())


def is_understood(slots: Mapping[str, str], sent: Sequence[Mapping[str, str]]) -> bool:
    """Exactly one event, which holds every labelled slot."""
    return len(sent) == 1 and all(sent[0].get(key) == text.strip() for key, text in slots.items())


def orders_understood(labels: Mapping[Path, Mapping[str, str]], playbacks: Playbacks) -> Figures:
    understood, wrong, delays_s = [], [], []
    for playback in playbacks:
        for spoken, answers in playback.answers:
            is_right = is_understood(labels[spoken.take.path], [c.slots for c in answers.obeyed])
            understood.append(is_right)
            wrong.append(bool(answers.obeyed) and not is_right)
            delays_s += [answers.obeyed[0].at - spoken.end_s] if is_right else []
    yield "understood", Share.of(understood)
    yield "wrong", Share.of(wrong)
    if delays_s:
        yield "end of order to event (median)", f"{np.median(delays_s):.2f} s"


def orders_with_words_lacking(
    labels: Mapping[Path, Mapping[str, str]], lacking: Collection[str], playbacks: Playbacks
) -> Figures:
    misobeyed, understood = [], []
    for spoken, answers in (answer for playback in playbacks for answer in playback.answers):
        slots = labels[spoken.take.path]
        if {*" ".join(slots.values()).split()} & {*lacking}:
            misobeyed.append(any(not command.priority for command in answers.obeyed))
        else:
            understood.append(is_understood(slots, [c.slots for c in answers.obeyed]))
    yield "misobeyed, of those that hold one", Share.of(misobeyed)
    yield "understood, of the others", Share.of(understood)


def false_commands(playbacks: Playbacks, excused: Sequence[str] = ("stop",)) -> Figures:
    """A "stop" is not false where the transcript shows that it was spoken."""
    scores = [score_false_commands(playback, excused) for playback in playbacks]
    false = [each for score in scores for each in score.false_commands]
    stops = [each for each in false if each.command.command == "stop"]
    hours = sum(score.hours for score in scores)
    yield "false commands", HourlyRate(len(false), hours)
    if false:
        yield "of these, stops", HourlyRate(len(stops), hours)
        yield "of these, moves and other commands", HourlyRate(len(false) - len(stops), hours)
    sent_count = sum(
        len(a.obeyed) for p in playbacks for a in (p.strays, *(a for _, a in p.answers))
    )
    if sent_count > len(false):
        yield '"stop" really spoken, and not counted', sent_count - len(false)
    unchecked = sorted({each.take.path.name for each in stops if each.take and not each.take.words})
    if excused and 0 < len(unchecked) <= 20:
        yield "stops counted as false in clips with no transcript", ", ".join(unchecked)


def _listed(shares: Mapping[str, Share]) -> str:
    return ", ".join(f"{word} {share.count} of {share.total}" for word, share in shares.items())
