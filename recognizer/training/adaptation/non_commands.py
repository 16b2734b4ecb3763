"""World models from takes that are no command: what was mistaken for a word becomes its rival."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.decision.detection import Command
from recognizer.decision.listener import Listener
from recognizer.decision.settings import ListenSettings
from recognizer.decision.typed import with_words
from recognizer.hmm.densities import Mixtures
from recognizer.hmm.scoring import Scorer
from recognizer.model import Model, Word
from recognizer.training.adaptation.comparison import heard_in
from recognizer.training.adaptation.personal import fitted_to
from recognizer.training.adaptation.transcripts import Transcripts
from recognizer.training.augment import Augmenter
from recognizer.training.phrases import align_phrase
from recognizer.training.training_set import TrainingSet, build_training_set
from recognizer.training.utterances import Utterance

_MARGIN_S = 0.3
_MORE_SENSITIVITY = 0.1  # what was nearly obeyed this time may be obeyed the next
_MOST_MISTAKES = 8  # for one word; each costs a Gaussian in every state
# A Gaussian made from one take fits its speaker's real command better than the word does. It pays
# back this share of its lead on that take, so that only what is much like the take loses to it.
_PAID_BACK = 0.8
# Inside talk, as in "don't turn left", the word itself may have been said. Unless the word has
# takes to stand against it, its rival must then cover little more than that very sound.
_PAID_BACK_IN_TALK = 0.9
_TALK_S = 0.1  # of speech in the margins


def refuse_non_commands(
    model: Model,
    other: Sequence[Utterance],
    settings: ListenSettings,
    transcripts: Transcripts,
    augmenter: Augmenter | None,
    with_takes: Collection[str],
) -> Model:
    if not other or model.front_end.codebook:
        return model
    words = transcripts.words | {word.name: word for word in model.words}
    sensitivity = min(1.0, settings.sensitivity + _MORE_SENSITIVITY)
    listener = Listener(model, replace(settings, sensitivity=sensitivity))
    mistakes: dict[str, list[tuple[Utterance, bool]]] = {}
    for mistake, is_in_talk in _mistakes(model, words, listener, other):
        mistakes.setdefault(mistake.spoken[0].word, []).append((mistake, is_in_talk))
    changed = []
    # A false stop is harmless, and a rival could cost a true one.
    for name in sorted(mistakes.keys() - transcripts.stops - {*model.priority_words}):
        word = words[name]
        for mistake, is_in_talk in mistakes[name][-_MOST_MISTAKES:]:
            takes = build_training_set([mistake], [name], model.front_end, augmenter)
            share = _PAID_BACK_IN_TALK if is_in_talk and name not in with_takes else _PAID_BACK
            word = _with_rival(word, takes.with_filler(model.filler), share)
        changed.append(word)
    return replace(with_words(model, changed), pairs=model.pairs)


def _mistakes(
    model: Model,
    words: Mapping[str, Word],
    listener: Listener,
    other: Sequence[Utterance],
) -> Iterator[tuple[Utterance, bool]]:
    """Each false command or wake, with the place of its worst word: the rest may have been said."""
    for utterance in other:
        for event in heard_in(listener, utterance.samples):
            names = event.words if isinstance(event, Command) else (event.word,)
            if (isinstance(event, Command) and event.priority) or not {*names} <= words.keys():
                continue
            first = max(0, round((event.start - _MARGIN_S) * SAMPLE_RATE_HZ))
            samples = utterance.samples[first : round((event.end + _MARGIN_S) * SAMPLE_RATE_HZ)]
            if aligned := align_phrase(
                [words[n] for n in names], samples, model.front_end, model.filler
            ):
                worst, _ = min(aligned, key=lambda word: word[1])
                margins = samples[: aligned[0][0].first], samples[aligned[-1][0].end :]
                is_in_talk = any(_speech_s(model, margin) > _TALK_S for margin in margins)
                yield replace(utterance, samples=samples, spoken=(worst,)), is_in_talk


def _speech_s(model: Model, samples: Float32s) -> float:
    quiet, speech = model.filler.score(model.front_end.extract_take(samples))
    return float((speech > quiet).sum() / model.front_end.frames_in(1))


def _with_rival(word: Word, takes: TrainingSet, paid_back: float) -> Word:
    start = word.world or word.hmm
    world = fitted_to(start, takes)
    take = takes.select(takes.is_original).takes
    own, rival = Scorer([word.hmm, world]).score(take)[0]
    cost = paid_back * max(0.0, rival - own) / len(take.frames_of(0))
    old = start.densities.weights if word.world else np.zeros_like(start.densities.weights)
    weights = np.column_stack(
        [old, np.full(len(old), world.densities.weights[0, -1] * math.exp(-cost))]
    ).astype(np.float32)
    assert isinstance(world.densities, Mixtures)
    return replace(word, world=replace(world, densities=replace(world.densities, weights=weights)))
