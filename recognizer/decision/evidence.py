"""What speaks for and against a reading of the sound. None of it needs recordings of the words.

A model's confidence is fitted to exactly these measures, so they are part of the model format.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from recognizer.arrays import Float32s, Float64s, Int32s
from recognizer.hmm.spotter import History
from recognizer.model import Model, Word

CONVERSATION_S = 6.0  # talk further back than this counts for nothing
NEAR_S = 0.2  # speech this close to a word belongs with it
AFTER_S = 0.6  # talk later than this after the words counts for nothing
WIDEST_MARGIN = 300.0
# Speech this far under the words' peak counts as talk not at all, and in full.
_TALK_UNDER_DB = (20.0, 6.0)


class WordFit(NamedTuple):
    word: Word
    first: int  # rows of the history
    end: int
    states: Int32s  # of each of those frames
    emissions: Float32s  # and its log-likelihood


class Evidence(NamedTuple):
    # These can only raise the confidence. A gain is per frame, and against the word's typical one.
    gain: float  # over the filler
    # In the rest every state counts alike: a wrong word hurries through those that do not fit.
    state_gain: float
    worst_sound_gain: float
    worst_syllable_gain: float
    phone_gain: float  # over free phones alone, which a word that noise has masked still beats
    worst_sound_phone_gain: float
    length: float  # that the words usually have; chance seldom makes a long phrase
    rival_margin: float  # over the nearest phrase with another meaning
    other_word_margin: float  # over the nearest word that could not stand here
    verification: float  # by the word's verifier
    heard_after: float  # the time since the words, in which more talk could have shown itself
    speech_gain: float  # of the filler's speech over its quiet, in the word where it is least
    # These can only lower it. Talk is speech about as loud as the words.
    skipped_states: float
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
    far_talk: float  # faint speech that was going on already, such as a television's
    is_priority: float = 0.0  # such a word is meant whatever is said around it


SIGNS = (1,) * 12 + (-1,) * 15 + (0,) * 4


def gather_evidence(
    model: Model,
    fits: Sequence[WordFit],
    rival_margin: float,
    history: History,
    talk_from: int,
) -> Evidence:
    """Of the talk before row `talk_from`, only what is near the words counts. The margin over
    other words is dear to find, and is left at its widest."""
    frames_in = model.front_end.frames_in
    lag = model.front_end.delay_frames
    filler = np.logaddexp(history.quiet, history.speech)
    rows = np.concatenate([np.arange(fit.first, fit.end) for fit in fits])
    own = np.concatenate([fit.emissions - fit.word.typical_gain for fit in fits])
    moves = np.concatenate([np.diff(fit.states, prepend=fit.states[0] - 1) for fit in fits])
    entered = np.flatnonzero(moves)
    stays = np.diff(entered, append=len(moves))
    gains, phone_gains = (
        np.add.reduceat(own - other[rows], entered) / stays for other in (filler, history.speech)
    )
    typical_frames = sum(fit.word.typical_frames for fit in fits)
    stretches = [math.log((fit.end - fit.first) / fit.word.typical_frames) for fit in fits]

    # Shifted so that a row's power is that of the sound which its frame describes.
    silence = np.zeros(lag, np.float32)
    powers = np.concatenate([silence, history.powers]) + np.float32(1e-12)
    unmuted = 1 - np.concatenate([silence, history.muted])
    peaks = [float(powers[fit.first : fit.end].max()) for fit in fits]
    first, end, peak = fits[0].first, fits[-1].end, max(peaks)
    around = powers[max(lag, first - frames_in(1)) : len(filler)]
    noise = float(np.sort(around)[frames_in(0.1) :][:1].sum())
    doubted = history.speech - np.float32(model.tuning.talk_margin)
    speech = np.exp(doubted - np.logaddexp(history.quiet, doubted)) * unmuted[: len(filler)]
    under_db = 10 * np.log10(peak / powers[: len(filler)])
    talk = speech * np.interp(under_db, _TALK_UNDER_DB[::-1], (1, 0))

    def seconds(values: Float32s, start: int, stop: int) -> float:
        return sum(values[max(0, start) : max(0, stop)].tolist()) / frames_in(1)

    def loudness(start: int, stop: int) -> float:
        some = slice(max(0, start), max(0, stop))
        loudest = float((powers[some] * unmuted[some]).max(initial=0))
        return min(1.5, math.sqrt(max(0.0, loudest - 2 * noise) / peak))

    spoken = history.speech - history.quiet
    sound, syllable = 3, 9  # states
    near, before, earlier, far = (first - frames_in(s) for s in (NEAR_S, 0.6, 1.6, CONVERSATION_S))
    just_after, reach = end + frames_in(0.12), end + frames_in(AFTER_S)
    talk_just_before = math.sqrt(seconds(talk, near, first))
    return Evidence(
        gain=_squeezed(float(gains @ stays) / len(rows)),
        state_gain=_squeezed(float(gains.mean())),
        worst_sound_gain=_squeezed(_worst_mean(gains, sound)),
        worst_syllable_gain=_squeezed(_worst_mean(gains, syllable)),
        phone_gain=_squeezed(float(phone_gains.mean())),
        worst_sound_phone_gain=_squeezed(_worst_mean(phone_gains, sound)),
        speech_gain=_squeezed(
            min(sum(spoken[f.first : f.end].tolist()) / (f.end - f.first) for f in fits)
        ),
        length=math.log(min(typical_frames / frames_in(1), 4)),
        rival_margin=squeezed_margin(rival_margin),
        other_word_margin=squeezed_margin(WIDEST_MARGIN),
        # A verifier knows its word as it sounds after a pause, and would miss "go stop".
        verification=_verification(fits, history.frames) * max(0, 1 - talk_just_before / 0.3),
        heard_after=math.sqrt(min(len(filler) - end, frames_in(AFTER_S)) / frames_in(1)),
        skipped_states=np.count_nonzero(moves == 2) / len(entered),
        too_short=max(0.0, -min(stretches)),
        too_long=max(0.0, max(stretches) - 0.5),
        faintness=min(math.log10(peak / min(peaks)), 5) ** 2 / 3,  # "a" and "of" are faint too
        talk_in_pauses=max((seconds(talk, a.end, b.first) for a, b in pairwise(fits)), default=0),
        talk_just_before=talk_just_before,
        talk_before=math.sqrt(seconds(talk, max(before, talk_from), near)),
        talk_earlier=math.sqrt(seconds(talk, max(earlier, talk_from), before)),
        conversation=math.sqrt(seconds(talk, max(far, talk_from), earlier)),
        talk_just_after=math.sqrt(seconds(talk, end, just_after)),
        talk_after=math.sqrt(seconds(talk, just_after, reach)),
        speech_before=math.sqrt(seconds(speech, near, first)),
        speech_after=math.sqrt(seconds(speech, end, just_after)),
        sound_before=loudness(near, first - frames_in(0.04)),
        sound_after=loudness(end + frames_in(0.04), end + frames_in(0.24)),
        far_talk=math.sqrt(max(0, seconds(speech, earlier, near) - seconds(talk, earlier, near))),
        typical_gain=_squeezed(fits[0].word.typical_gain),
        clarity=min(math.log10(peak / (noise + 1e-12)), 4),
    )


def state_means(frames: Float32s, states: Int32s, state_count: int) -> Float32s:
    """States x (features + 1): each state's mean frame and a 1, or zeros if it was not passed."""
    is_in = np.equal.outer(np.arange(state_count), states).astype(np.float32)
    counts = is_in.sum(axis=1, keepdims=True)
    return np.asarray(np.hstack([is_in @ frames, counts]) / np.maximum(counts, 1), np.float32)


def _verification(fits: Sequence[WordFit], frames: Float32s) -> float:
    fit, verifier = fits[0], fits[0].word.verifier
    if verifier is None or len(fits) > 1:
        return 0.0
    means = state_means(frames[fit.first : fit.end], fit.states, len(verifier))
    return _squeezed(float(np.vdot(verifier, means)))


def squeezed_margin(margin: float) -> float:
    return math.asinh(max(-WIDEST_MARGIN, min(margin, WIDEST_MARGIN)) / 10)


def _squeezed(gain: float) -> float:
    """Near zero it is linear; far out it grows as a logarithm, so that no outlier rules."""
    return math.asinh(gain / 3)


def _worst_mean(values: Float64s, length: int) -> float:
    length = min(length, len(values))
    return float(np.convolve(values, np.ones(length, np.float32), "valid").min()) / length
