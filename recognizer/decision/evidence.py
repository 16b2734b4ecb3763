"""What speaks for and against a candidate. None of it needs recordings of the words.

A model's confidence is fitted to exactly these measures, so they are part of the model format.
"""

import math
from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from operator import sub
from typing import NamedTuple

from recognizer.arrays import Float32s, Int32s
from recognizer.decision.competitor import Contest
from recognizer.hmm.history import History, Stays
from recognizer.hmm.phones import STATES_PER_PHONE
from recognizer.hmm.word_loop import OwnWord
from recognizer.model import Model, Word

CONVERSATION_S = 6.0  # talk further back than this counts for nothing
NEAR_S = 0.2  # speech this close to a word belongs with it
PAUSE_S = 0.6  # speech further away than this is another utterance
WIDEST_MARGIN = 300.0
# Speech this far under the words' peak counts as talk not at all, and in full.
TALK_UNDER_DB = (20.0, 6.0)
_CLEAREST_GAIN = 5.5  # only a word that was fitted to the voice gains more


class WordFit(NamedTuple):
    word: Word
    first: int  # rows of the history
    end: int
    states: Int32s  # of each of those frames
    emissions: Float32s  # and its log-likelihood
    transition_cost: float  # per frame, beyond that of a typed word's plain step


class Spoken(NamedTuple):
    """One word. A typed phrase has several, so that it is weighed as a grammar's phrase is."""

    first: int
    end: int
    stays: Stays


class Evidence(NamedTuple):
    # These can only raise the confidence. A gain is a log-likelihood ratio per frame.
    worst_margin: float  # of any word over what else may have been said there
    rival_margin: float  # over the nearest phrase with another meaning
    gain: float  # over the filler's free phones. All states count alike
    worst_sound_gain: float
    worst_sound_speech_gain: float  # of speech over quiet; low when a sound was never spoken
    length: float  # the shortest command's usual seconds; chance seldom makes a long one
    heard_after: float  # the time since the words, in which more talk could have shown itself
    # These can only lower it. Talk is speech about as loud as the words.
    faintness: float  # of the faintest word, under the loudest
    adjoining_words: float  # that the competitor finds just before or after
    talk_before: float
    talk_after: float
    conversation: float  # talk before the last pause
    # These say how to read the others.
    clarity: float  # the gain of the sounds that fit well. Plain speech must fit all through
    has_learnt: float  # from takes, so that it fits better than a word that is only typed
    is_recorded: float  # and has no phones behind it at all
    is_priority: float  # such a word is meant whatever is said around it
    is_foreign: float = 0.0  # the phones of other languages fit more loosely than those of English

    def against(
        self, contest: Contest, other_word_margin: float, rival_margin: float
    ) -> "Evidence":
        return self._replace(
            worst_margin=_squeezed_margin(min(other_word_margin, *contest.margins)),
            rival_margin=_squeezed_margin(rival_margin),
            adjoining_words=_squeezed_margin(contest.adjoining),
        )

    def after_a_pause(self) -> "Evidence":
        """As it will be once a pause has been heard out, if no more talk follows."""
        return self._replace(heard_after=math.sqrt(PAUSE_S))

    def if_said_alone(self) -> "Evidence":
        alone = self._replace(adjoining_words=0, talk_before=0, talk_after=0, conversation=0)
        return alone.after_a_pause()


SIGNS = (1,) * 7 + (-1,) * 5 + (0, 0, 0, 1, 1)


def gather_evidence(
    model: Model,
    fits: Sequence[WordFit],
    words: Sequence[Spoken],
    history: History,
    talk_from: int,
    typical_frames: float,
    is_priority: bool,
) -> Evidence:
    """A conversation before row `talk_from` does not count. The margins are dear
    to find, and are left at their widest for `Evidence.against` to fill in."""
    frames_in, widest = model.front_end.frames_in, _squeezed_margin(WIDEST_MARGIN)
    gains = [gain for word in words for gain in word.stays.gains]
    speech_gains = [gain for word in words for gain in word.stays.speech_gains]
    peaks = [history.peak_power(word.first, word.end) + 1e-12 for word in words]
    first, end, peak, now = words[0].first, words[-1].end, max(peaks), len(history.frames)
    faint, loud = (peak * 10 ** (-under_db / 10) for under_db in TALK_UNDER_DB)

    def talk(start: int, stop: int) -> float:
        count = history.speech_frames(start, stop, model.tuning.talk_margin, (faint, loud))
        return math.sqrt(count / frames_in(1))

    pause = frames_in(PAUSE_S)
    earliest = max(talk_from, first - frames_in(CONVERSATION_S))
    talk_before, conversation = talk(first - pause, first), talk(earliest, first - pause)
    return Evidence(
        worst_margin=widest,
        rival_margin=widest,
        gain=_squeezed_gain(_mean(gains)),
        worst_sound_gain=_squeezed_gain(_lowest_mean(gains, STATES_PER_PHONE)),
        worst_sound_speech_gain=_squeezed_gain(_lowest_mean(speech_gains, STATES_PER_PHONE)),
        length=min(typical_frames / frames_in(1), 4),
        heard_after=math.sqrt(min(now - end, pause) / frames_in(1)),
        faintness=min(math.log10(peak / min(peaks)), 5) ** 2 / 3,  # "a" and "of" are faint too
        adjoining_words=0.0,
        talk_before=talk_before,
        talk_after=talk(end, end + pause),
        # A "stop" after a pause is as urgent in a conversation as out of one.
        conversation=conversation * (talk_before if is_priority else 1),
        clarity=_squeezed_gain(min(sorted(gains)[len(gains) * 2 // 3], _CLEAREST_GAIN)),
        has_learnt=_mean([not model.is_typed(fit.word) for fit in fits]),
        is_recorded=_mean([fit.word.is_recorded for fit in fits]),
        is_priority=is_priority,
    )


def spoken_words(fit: WordFit, history: History) -> Iterator[Spoken]:
    for first, end in _between_pauses(fit.states, fit.word.pause_states):
        path = fit.states[first:end], fit.emissions[first:end] - fit.transition_cost
        stays = history.stays(fit.first + first, *path)
        yield Spoken(fit.first + first, fit.first + end, stays)


def without_gaps(words: Sequence[Spoken]) -> list[OwnWord]:
    """Each word takes in the pause before it, so a word that was missed there counts against it."""
    firsts = [words[0].first, *(word.end for word in words[:-1])]
    return [
        (first, word.end, word.stays.over_quiet) for first, word in zip(firsts, words, strict=True)
    ]


def _between_pauses(states: Int32s, pauses: Sequence[int]) -> list[tuple[int, int]]:
    if not pauses:
        return [(0, len(states))]
    places = [-1 if state in pauses else bisect(pauses, state) for state in states.tolist()]
    changes = [frame for frame in range(1, len(places)) if places[frame] != places[frame - 1]]
    return [(a, b) for a, b in pairwise([0, *changes, len(places)]) if places[a] >= 0]


def _squeezed_margin(margin: float) -> float:
    """Near zero it is linear; far out it grows as a logarithm, so that no outlier rules."""
    return math.asinh(max(-WIDEST_MARGIN, min(margin, WIDEST_MARGIN)) / 10)


def _squeezed_gain(gain: float) -> float:
    return math.asinh(gain / 3)


def _mean(values: Sequence[float]) -> float:
    return sum(values) / len(values)


def _lowest_mean(values: Sequence[float], count: int) -> float:
    """Of any `count` values in a row, or of all if there are fewer."""
    sums, count = [0.0, *accumulate(values)], min(count, len(values))
    return float(min(map(sub, sums[count:], sums))) / count
