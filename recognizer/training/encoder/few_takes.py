"""The calibration that a model starts with, and keeps when it has too few speakers to fit one.

It is fitted on models made from a few takes each. Words played backwards stand for words that
the encoder never met, so the reserved words stay unused.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from recognizer.audio.dataset import Dataset, Take, scan_dataset
from recognizer.decision.evidence import Fit, Surroundings
from recognizer.model import Base, Calibration, Model
from recognizer.training.augment import Augmenter
from recognizer.training.calibration import command_trials, fit_calibration, talk_trials
from recognizer.training.encoder.corpus import RESERVED_ARABIC
from recognizer.training.recipe import load_recipe
from recognizer.training.split import held_out_speakers
from recognizer.training.trainer import variance_prior
from recognizer.training.training_set import build_training_set
from recognizer.training.trials import Trial, noises_alone, run_trials
from recognizer.training.typical import describe_word
from recognizer.training.utterances import Utterance, locate_words, read_utterances
from recognizer.training.word_models import train_word_models

_TASK_WORDS = 10


def few_take_calibration(base: Base, speech: Path) -> Calibration:
    talk = read_utterances(_held_out(scan_dataset(speech / "read-en/train.csv")), "Talk")
    talk = [replace(one, take=replace(one.take, words=())) for one in talk]
    noise = [Take(path, (), "") for path in sorted((speech / "noise/train").glob("*/*.opus"))]
    noises = [one.samples for one in read_utterances(noise, "Noise")]
    augmenter = Augmenter(noises, [one.samples for one in talk])
    trials: list[Trial] = []
    false: list[Trial] = []
    hours = 0.0
    for seed, (given, tried) in enumerate(_tasks(speech)):
        model = _few_take_model(base, given)
        tried = locate_words(tried, base.front_end, base.background)
        trials += command_trials(model, tried, talk, augmenter, 2, seed)
        trials += run_trials(model, noises_alone(augmenter, seed)[seed % 5 :: 5], None, 1, seed)
        more, more_hours = talk_trials(model, talk, augmenter, seed, wanted_s=1)
        false, hours = false + more, hours + more_hours
    # These models have no worlds, so nothing is learnt about what a real one's margin is worth.
    kept = np.array([name != "world_margin" for name in Fit._fields + Surroundings._fields])
    in_quiet, anywhere = base.calibration.in_quiet, base.calibration.anywhere
    start = replace(base.calibration, in_quiet=in_quiet * kept, anywhere=anywhere * kept)
    # Nor would what is learnt about single words hold for the user's.
    trials, false = (
        [one._replace(word="", evidence=tuple(one.evidence * kept)) for one in some]
        for some in (trials, false)
    )
    return fit_calibration(replace(model, calibration=start), trials, false, hours)[0]


def _held_out(dataset: Dataset) -> list[Take]:
    takes = dataset.takes + dataset.other
    speakers = held_out_speakers(take.speaker for take in takes)
    return [take for take in takes if take.speaker in speakers]


def _tasks(speech: Path) -> Iterator[tuple[list[Utterance], list[Utterance]]]:
    """Takes to train on and takes to try: one person's own, or five people's and strangers'."""
    arabic = scan_dataset(speech / "commands-ar/train")
    words = sorted({take.words[0] for take in arabic.takes} - RESERVED_ARABIC)
    strangers = _held_out(arabic)
    people = sorted({take.speaker for take in arabic.takes})
    random = np.random.default_rng(0)
    for number in range(8):
        chosen = random.choice(words, _TASK_WORDS, replace=False).tolist()
        own = number % 4 != 3
        teachers = random.choice(people, 1 if own else 5, replace=False).tolist()
        theirs = [t for t in arabic.takes if t.words[0] in chosen and t.speaker in teachers]
        given = [t for place, t in enumerate(theirs) if place % 10 < (3 if own else 1)]
        rest = theirs if own else [take for take in strangers if take.words[0] in chosen][::2]
        parts = [read_utterances(some, "Takes") for some in (given, sorted({*rest} - {*given}))]
        if number % 3 == 0:
            parts = [[replace(u, samples=u.samples[::-1].copy()) for u in part] for part in parts]
        yield parts[0], parts[1]
    english = [take for take in _held_out(scan_dataset(speech / "commands-en/train")) if take.words]
    for first in range(2):
        given = english[first::20]
        yield read_utterances(given, "Takes"), read_utterances(english[2 + first :: 7], "Takes")


def _few_take_model(base: Base, given: list[Utterance]) -> Model:
    recipe, front_end, background = load_recipe("default"), base.front_end, base.background
    names = tuple(sorted({one.take.words[0] for one in given}))
    located = locate_words(given, front_end, background)
    data = build_training_set(located, names, front_end, Augmenter()).with_edges(background)
    prior = variance_prior(data, front_end, recipe.variance_prior_frames)
    _, trained = train_word_models(data, front_end, recipe, prior, {})
    words = tuple(
        describe_word(name, trained.hmms[label], data.of_word(label), background, prior)
        for label, name in enumerate(names)
    )
    return Model(front_end, background, base.calibration, words, names)
