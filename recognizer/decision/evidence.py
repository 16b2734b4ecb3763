"""What speaks for and against a reading of the sound. None of it needs recordings of the words.

A model's confidence is fitted to exactly these measures, so they are part of the model format.
"""

import math
from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from operator import sub
from typing import NamedTuple

import numpy as np

from recognizer.arrays import Float32s, Int32s
from recognizer.hmm.history import History, Stays
from recognizer.hmm.phones import STATES_PER_PHONE
from recognizer.model import Model, Word

CONVERSATION_S = 6.0  # talk further back than this counts for nothing
NEAR_S = 0.2  # speech this close to a word belongs with it
AFTER_S = 0.6  # talk later than this after the words counts for nothing
WIDEST_MARGIN = 300.0
# Speech this far under the words' peak counts as talk not at all, and in full.
_TALK_UNDER_DB = (20.0, 6.0)
# A word that was adapted to a voice fits all its speech far better than is typical, which proves
# nothing. A typed word never gets so far above its typical gain.
_MOST_GAIN = 4.0
_SYLLABLE_STATES = 3 * STATES_PER_PHONE


class WordFit(NamedTuple):
    word: Word
    first: int  # rows of the history
    end: int
    states: Int32s  # of each of those frames
    emissions: Float32s  # and its log-likelihood


class _Spoken(NamedTuple):
    """One word. A typed phrase has several, so that it is weighed as a grammar's phrase is."""

    first: int
    end: int
    typical_frames: float
    typical_gain: float
    stays: Stays


class Evidence(NamedTuple):
    # These can only raise the confidence. A gain is a log-likelihood ratio per frame.
    gain: float  # of the words over the filler's free phones, less their typical gain
    speech_gain: float  # of the filler's speech over its quiet, in the word where it is least
    # In the next three all states count alike: a wrong word hurries through those that fit badly.
    state_gain: float
    worst_sound_gain: float
    worst_sound_speech_gain: float  # low when a sound of the word was never spoken
    weakest_syllable: float  # its gain over quiet for each state; low when it was hurried through
    length: float  # that the words usually have; chance seldom makes a long phrase
    rival_margin: float  # over the nearest phrase with another meaning
    other_word_margin: float  # over the model's nearest word that could not stand here
    verification: float  # by the word's verifier
    heard_after: float  # the time since the words, in which more talk could have shown itself
    # These can only lower it. Talk is speech about as loud as the words.
    skipped_states: float
    unevenness: float  # of the stays in the states
    too_short: float
    too_long: float
    faintness: float  # of the faintest word, under the loudest
    talk_in_pauses: float  # it may be a word that was missed
    talk_just_before: float
    talk_before: float
    talk_earlier: float
    conversation: float
    talk_just_after: float
    talk_after: float
    speech_before: float  # however faint
    speech_after: float
    sound_before: float  # the filler may take a strange voice for noise
    sound_after: float
    # These only say how to read the others.
    typical_gain: float
    clarity: float  # the words' peak over the noise
    state_speech_gain: float  # the plainer the speech, the less a poor gain is excused
    far_talk: float  # faint speech that was going on already, such as a television's
    is_priority: float = 0.0  # such a word is meant whatever is said around it

    @property
    def heard_after_s(self) -> float:
        return self.heard_after**2

    @property
    def talk_after_s(self) -> float:
        return self.talk_after**2

    def as_priority(self) -> "Evidence":
        """A "stop" after a pause is as urgent in a conversation as out of one."""
        running_on = min(self.talk_earlier, self.talk_before)
        return self._replace(is_priority=1, talk_earlier=running_on, conversation=0)

    def at_last_look(self) -> "Evidence":
        """Where a recording ends, no more talk can follow."""
        return self._replace(heard_after=math.sqrt(AFTER_S))

    def if_nothing_followed(self) -> "Evidence":
        return self._replace(talk_just_after=0, talk_after=0, speech_after=0, sound_after=0)


SIGNS = (1,) * 11 + (-1,) * 16 + (0,) * 5


def gather_evidence(
    model: Model, fits: Sequence[WordFit], history: History, talk_from: int
) -> Evidence:
    """Of the talk before row `talk_from`, only what is near the words counts. The margins over
    other words are dear to find, and are left at their widest."""
    frames_in, margin = model.front_end.frames_in, model.tuning.talk_margin
    words = [word for fit in fits for word in _spoken_words(fit, history)]
    lengths = [length for word in words for length in word.stays.lengths]
    gains = [gain - word.typical_gain for word in words for gain in word.stays.gains]
    speech_gains = [gain for word in words for gain in word.stays.speech_gains]
    over_quiet = [gain for word in words for gain in word.stays.over_quiet]
    stretches = [math.log((word.end - word.first) / word.typical_frames) for word in words]

    peaks = [history.peak_power(word.first, word.end, with_muted=True) + 1e-12 for word in words]
    first, end, peak, now = fits[0].first, fits[-1].end, max(peaks), len(history.frames)
    noise = history.low_power(first - frames_in(1), now, frames_in(0.1)) + 1e-12
    talk_powers = peak * 10 ** (-_TALK_UNDER_DB[0] / 10), peak * 10 ** (-_TALK_UNDER_DB[1] / 10)

    def speech_s(start: int, stop: int) -> float:
        return history.speech_frames(start, stop, margin) / frames_in(1)

    def talk_s(start: int, stop: int, *, with_muted: bool = False) -> float:
        count = history.speech_frames(start, stop, margin, talk_powers, with_muted=with_muted)
        return count / frames_in(1)

    def loudness(start: int, stop: int) -> float:
        return min(1.5, math.sqrt(max(0.0, history.peak_power(start, stop) - 2 * noise) / peak))

    near, before, earlier, far = (first - frames_in(s) for s in (NEAR_S, 0.6, 1.6, CONVERSATION_S))
    just_after, reach = end + frames_in(0.12), end + frames_in(AFTER_S)
    beside_s = talk_s(near, first, with_muted=True) + talk_s(end, just_after, with_muted=True)
    return Evidence(
        gain=_squeezed(min(_weighted_mean(gains, lengths), _MOST_GAIN)),
        speech_gain=_squeezed(
            min(_weighted_mean(w.stays.speech_gains, w.stays.lengths) for w in words)
        ),
        state_gain=_squeezed(min(_mean(gains), _MOST_GAIN)),
        worst_sound_gain=_squeezed(_lowest_mean(gains, STATES_PER_PHONE)),
        worst_sound_speech_gain=_squeezed(_lowest_mean(speech_gains, STATES_PER_PHONE)),
        weakest_syllable=_squeezed(_lowest_mean(over_quiet, _SYLLABLE_STATES)),
        length=math.log(min(sum(fit.word.typical_frames for fit in fits) / frames_in(1), 4)),
        rival_margin=squeezed_margin(WIDEST_MARGIN),
        other_word_margin=squeezed_margin(WIDEST_MARGIN),
        verification=_verification(fits, history.frames, verifier_share(beside_s)),
        heard_after=math.sqrt(min(now - end, frames_in(AFTER_S)) / frames_in(1)),
        skipped_states=len(over_quiet) / len(lengths) - 1,
        unevenness=math.log(_mean(lengths)) - _mean([*map(math.log, lengths)]),
        too_short=max(0.0, -min(stretches)),
        too_long=max(0.0, max(stretches) - 0.5),
        faintness=min(math.log10(peak / min(peaks)), 5) ** 2 / 3,  # "a" and "of" are faint too
        talk_in_pauses=max((talk_s(a.end, b.first) for a, b in pairwise(words)), default=0),
        talk_just_before=math.sqrt(talk_s(near, first)),
        talk_before=math.sqrt(talk_s(max(before, talk_from), near)),
        talk_earlier=math.sqrt(talk_s(max(earlier, talk_from), before)),
        conversation=math.sqrt(talk_s(max(far, talk_from), earlier)),
        talk_just_after=math.sqrt(talk_s(end, just_after)),
        talk_after=math.sqrt(talk_s(just_after, reach)),
        speech_before=math.sqrt(speech_s(near, first)),
        speech_after=math.sqrt(speech_s(end, just_after)),
        sound_before=loudness(near, first - frames_in(0.04)),
        sound_after=loudness(end + frames_in(0.04), end + frames_in(0.24)),
        state_speech_gain=_mean([*map(_squeezed, speech_gains)]),
        far_talk=math.sqrt(max(0, speech_s(earlier, near) - talk_s(earlier, near))),
        typical_gain=_squeezed(fits[0].word.typical_gain),
        clarity=min(math.log10(peak / noise), 4),
    )


def _spoken_words(fit: WordFit, history: History) -> Iterator[_Spoken]:
    word, parts = fit.word, []
    for first, end in _between_pauses(fit.states, word.pause_states):
        stays = history.stays(fit.first + first, fit.states[first:end], fit.emissions[first:end])
        parts.append((fit.first + first, fit.first + end, stays))
    frames_a_state = word.typical_frames / sum(len(stays.over_quiet) for *_, stays in parts)
    for first, end, stays in parts:
        yield _Spoken(first, end, frames_a_state * len(stays.over_quiet), word.typical_gain, stays)


def _between_pauses(states: Int32s, pauses: Sequence[int]) -> list[tuple[int, int]]:
    if not pauses:
        return [(0, len(states))]
    places = [-1 if state in pauses else bisect(pauses, state) for state in states.tolist()]
    changes = [frame for frame in range(1, len(places)) if places[frame] != places[frame - 1]]
    return [(a, b) for a, b in pairwise([0, *changes, len(places)]) if places[a] >= 0]


def state_means(frames: Float32s, states: Int32s, state_count: int) -> Float32s:
    """States x (features + 1): each state's mean frame and a 1, or zeros if it was not passed."""
    is_in = np.equal.outer(np.arange(state_count), states).astype(np.float32)
    counts = is_in.sum(axis=1, keepdims=True)
    return np.asarray(np.hstack([is_in @ frames, counts]) / np.maximum(counts, 1), np.float32)


def verifier_share(talk_beside_s: float) -> float:
    """A verifier knows its word as it sounds alone, and would miss "go stop" and "stop it"."""
    return max(0, 1 - math.sqrt(talk_beside_s) / 0.3)


def _verification(fits: Sequence[WordFit], frames: Float32s, share: float) -> float:
    fit, verifier = fits[0], fits[0].word.verifier
    if verifier is None or len(fits) > 1:
        return 0.0
    means = state_means(frames[fit.first : fit.end], fit.states, len(verifier.weights))
    return _squeezed(share * float(np.vdot(verifier.weights, means)) + verifier.bias)


def squeezed_margin(margin: float) -> float:
    return math.asinh(max(-WIDEST_MARGIN, min(margin, WIDEST_MARGIN)) / 10)


def _squeezed(gain: float) -> float:
    """Near zero it is linear; far out it grows as a logarithm, so that no outlier rules."""
    return math.asinh(gain / 3)


def _mean(values: Sequence[float]) -> float:
    return sum(values) / len(values)


def _weighted_mean(values: Sequence[float], weights: Sequence[int]) -> float:
    return sum(value * weight for value, weight in zip(values, weights, strict=True)) / sum(weights)


def _lowest_mean(values: Sequence[float], count: int) -> float:
    """Of any `count` values in a row, or of all if there are fewer."""
    sums, count = [0.0, *accumulate(values)], min(count, len(values))
    return float(min(map(sub, sums[count:], sums))) / count
