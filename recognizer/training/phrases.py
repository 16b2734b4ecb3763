"""Word boundaries for transcribed phrases, by forced alignment or by training rough models."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s, Int32s
from recognizer.features.front_end import FrontEnd
from recognizer.hmm.densities import Mixtures
from recognizer.hmm.filler import Filler
from recognizer.hmm.hmm import MAX_STATES, Hmm
from recognizer.hmm.scoring import IMPOSSIBLE, align, emissions
from recognizer.model import Word
from recognizer.training.endpoints import word_span
from recognizer.training.parallel import in_parallel
from recognizer.training.utterances import LONGEST_PHRASE_S, Spoken, Utterance

_log = logging.getLogger(__name__)

_WORD_STATES = 6
_STEP = _WORD_STATES + 1  # a pause state, which may be skipped, stands before each word
_PASSES = 10
_PAUSE = 0  # the pause's row among the means


def align_phrase(
    words: Sequence[Word], samples: Float32s, front_end: FrontEnd, filler: Filler
) -> list[tuple[Spoken, float]]:
    """Where each word lies, and its gain per frame over the filler. Empty if they do not fit.

    A phrase can have more states than an `Hmm` may, so this is Viterbi over one dense matrix.
    """
    if len(samples) > LONGEST_PHRASE_S * SAMPLE_RATE_HZ:
        return []
    frames = front_end.extract_take(samples)
    quiet, speech = filler.score(frames)
    pause = filler.beside_word(quiet, speech)[:, None]
    # A pause state stands before each word, and after the last.
    pauses = np.cumsum([0, *(word.hmm.state_count + 1 for word in words)])
    transmat, columns = np.zeros((pauses[-1] + 1,) * 2, np.float32), [pause]
    leaving = np.zeros(len(transmat), np.float32)
    for word, before, after in zip(words, pauses, pauses[1:], strict=False):
        own, leaving[before] = slice(before + 1, after), 1
        transmat[:, before], transmat[:, own] = leaving, np.outer(leaving, word.hmm.startprob)
        transmat[own, own], leaving = word.hmm.transmat, np.zeros_like(leaving)
        leaving[own] = word.hmm.exitprob
        columns += [emissions(word.hmm, frames)[:, word.hmm.state_density], pause]
    leaving[-1], transmat[:, -1] = 1, leaving + (np.arange(len(leaving)) == pauses[-1])
    scores, moves = np.hstack(columns), np.log(transmat.T + 1e-38) - 1e9 * (transmat.T == 0)
    best, sources = np.where(np.arange(len(leaving)) == 0, 0.0, IMPOSSIBLE), []
    for frame_scores in [*scores, np.zeros_like(leaving)]:  # one more step leaves the last word
        ways = moves + best
        sources.append(ways.argmax(axis=1))
        best = ways.max(axis=1) + frame_scores
    if best[-1] < IMPOSSIBLE / 2:
        return []
    states = [pauses[-1]]
    for source in sources[:0:-1]:
        states.append(source[states[-1]])
    path = np.array(states[:0:-1])
    gains = scores[np.arange(len(path)), path] - np.logaddexp(quiet, speech)
    insides = ((path > before) & (path < after) for before, after in pairwise(pauses))
    return [
        (_spoken(word.name, inside, len(samples), front_end), float(gains[inside].mean()))
        for word, inside in zip(words, insides, strict=True)
    ]


def segment_phrases(
    phrases: Sequence[Utterance],
    singles: Sequence[Utterance],
    front_end: FrontEnd,
    filler: Filler | None,
) -> list[Utterance]:
    """Viterbi training from an even split, with one shared variance. `singles` lend their
    words' sounds."""
    usable = [utterance for utterance in phrases if _is_usable(utterance)]
    if not usable:
        return []
    names = dict.fromkeys(word for utterance in usable for word in utterance.take.words)
    first_row = {name: 1 + place * _WORD_STATES for place, name in enumerate(names)}
    examples: dict[str, list[Utterance]] = {}
    for single in singles:
        examples.setdefault(single.take.words[0], []).append(single)
    everything = usable + [one for name in names for one in examples.get(name, [])[:50]]
    frames = in_parallel(lambda u: front_end.extract_take(u.samples), everything, "Phrases")
    rows = [_state_rows(utterance.take.words, first_row) for utterance in everything]
    paths = [
        _even_split(utterance, own, front_end, filler)
        for utterance, own in zip(everything, frames, strict=True)
    ]
    values = np.concatenate(frames)[:, : front_end.dimension]
    for _ in range(_PASSES):
        labels = np.concatenate([own[path] for own, path in zip(rows, paths, strict=True)])
        means = np.zeros((1 + len(names) * _WORD_STATES, front_end.dimension), np.float32)
        np.add.at(means, labels, values)
        means = (means + values.mean(axis=0)) / (np.bincount(labels, None, len(means)) + 1)[:, None]
        variances = np.square(values - means[labels]).mean(axis=0) + 1e-4
        hmms = [_phrase_model(means[own], variances) for own in rows]
        aligned = in_parallel(lambda job: align(*job), list(zip(hmms, frames, strict=True)))
        paths = [np.maximum(path.states, 0) for path in aligned]
    segmented = []
    for utterance, path in zip(usable, aligned, strict=False):
        if path.score == IMPOSSIBLE:
            _log.warning("skipped %s: too short for its text; check it", utterance.take.path)
            continue
        places = np.where(path.states % _STEP, path.states // _STEP, -1)
        spoken = tuple(
            _spoken(word, places == place, len(utterance.samples), front_end)
            for place, word in enumerate(utterance.take.words)
        )
        segmented.append(replace(utterance, spoken=spoken))
    return segmented


def _is_usable(utterance: Utterance) -> bool:
    most_words = (MAX_STATES - 1) // _STEP
    too_long = len(utterance.samples) > LONGEST_PHRASE_S * SAMPLE_RATE_HZ
    if too_long or len(utterance.take.words) > most_words:
        _log.warning(
            "skipped %s: over %d s or %d words; cut it into shorter phrases",
            *(utterance.take.path, LONGEST_PHRASE_S, most_words),
        )
        return False
    return True


def _state_rows(words: Sequence[str], first_row: dict[str, int]) -> Int32s:
    rows = [_PAUSE]
    for word in words:
        rows += [*range(first_row[word], first_row[word] + _WORD_STATES), _PAUSE]
    return np.array(rows, np.int32)


def _even_split(
    utterance: Utterance, frames: Float32s, front_end: FrontEnd, filler: Filler | None
) -> Int32s:
    if filler:
        quiet, speech = filler.score(frames)
        spoken = np.flatnonzero(speech > quiet)
    elif utterance.spoken:
        first, end = word_span(utterance.samples)
        spoken = np.arange(first, end, front_end.hop_samples) + front_end.delay_samples
        spoken //= front_end.hop_samples
    else:
        energy = frames[:, 0]
        spoken = np.flatnonzero(energy > np.mean(np.percentile(energy, [15, 15, 95])))
    states = np.arange(len(spoken)) * len(utterance.take.words) * _WORD_STATES
    states //= max(1, len(spoken))
    path = np.zeros(len(frames), np.int32)
    path[spoken] = 1 + states + states // _WORD_STATES
    return path


def _phrase_model(means: Float32s, variances: Float32s) -> Hmm:
    count = len(means)
    transmat = 0.5 * (np.eye(count, dtype=np.float32) + np.eye(count, k=1, dtype=np.float32))
    word_ends = np.arange(_WORD_STATES, count - 2, _STEP)
    transmat[word_ends, word_ends + 2] = 0.5
    startprob, exitprob = np.zeros(count, np.float32), np.zeros(count, np.float32)
    startprob[:2] = exitprob[-2:] = 0.5
    densities = Mixtures(
        np.ones((count, 1), np.float32),
        means[:, None].astype(np.float32),
        np.tile(variances.astype(np.float32), (count, 1, 1)),
    )
    return Hmm(startprob, transmat, exitprob, np.arange(count, dtype=np.int32), densities)


def _spoken(word: str, is_inside: np.ndarray, sample_count: int, front_end: FrontEnd) -> Spoken:
    frames = np.flatnonzero(is_inside)[[0, -1]] + [0, 1]
    bounds = frames * front_end.hop_samples - front_end.delay_samples
    return Spoken(word, *np.clip(bounds, 0, sample_count).tolist())
