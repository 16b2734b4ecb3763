"""The calibration that a model starts with, and keeps when it has too few speakers to fit one.

Its weights are fitted on models made from a few takes each. Words played backwards stand for
words that the encoder never met, so the reserved words stay unused.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from recognizer.dataset import Dataset, Take, scan_dataset
from recognizer.features.front_end import FrontEnd
from recognizer.model import (
    SURROUNDING_MEASURES,
    Base,
    Calibration,
    Filler,
    IsolationNetwork,
    Model,
)
from recognizer.training.augment import Augmenter
from recognizer.training.calibration import command_trials, fit_calibration, talk_trials
from recognizer.training.encoder.corpus import RESERVED_ARABIC
from recognizer.training.encoder.isolation import fit_isolation
from recognizer.training.recipe import load_recipe
from recognizer.training.split import held_out_speakers
from recognizer.training.trainer import variance_prior
from recognizer.training.training_set import build_training_set
from recognizer.training.trials import Trial, noises_alone, run_trials
from recognizer.training.typical import describe_word
from recognizer.training.utterances import Utterance, locate_words, read_utterances
from recognizer.training.word_models import train_word_models

_TASK_WORDS = 10
# Where the fit starts, in the order of Fit and then the isolation; only their signs matter.
_FIRST_GUESS = Calibration(
    IsolationNetwork(
        *(np.zeros(shape, np.float32) for shape in [(1, SURROUNDING_MEASURES), 1, (2, 1)])
    ),
    np.array([-2, 1, 1, 1, 3, 0, 0, -3, 1], np.float32),
    np.array([-4, 1, 1, 1, 3, 0, 0, -3], np.float32),
    # They stay, and are stricter than those of weights fitted on the model itself.
    in_quiet_threshold=0.9,
    anywhere_threshold=1.0,
)


def calibrated_base(front_end: FrontEnd, filler: Filler, speech: Path) -> Base:
    base = Base(front_end, filler, _FIRST_GUESS)
    reading = scan_dataset(speech / "read-en/train.csv")
    strangers = _held_out(reading)
    known = sorted({*reading.takes, *reading.other} - {*strangers})
    known_talk, talk = (
        read_utterances([replace(take, words=()) for take in some], "Talk")
        for some in (known, strangers)
    )
    noise = [Take(path, (), "") for path in sorted((speech / "noise/train").glob("*/*.opus"))]
    noises = [one.samples for one in read_utterances(noise, "Noise")]
    augmenter = Augmenter(noises, [one.samples for one in known_talk])
    trials: list[Trial] = []
    # Wrong words are left out of these, or the network would learn to distrust noise itself.
    examples = _english_trials(base, speech, known_talk, augmenter)
    for seed, (given, tried) in enumerate(_tasks(speech)):
        model = _few_take_model(base, given)
        tried = locate_words(tried, front_end, filler)
        said = command_trials(model, tried, talk, augmenter, 3, seed)
        sounds = run_trials(model, noises_alone(augmenter, seed)[seed % 5 :: 5], None, 1, seed)
        false = sounds + talk_trials(model, talk, augmenter, seed, wanted_s=1)[0]
        trials += said + false
        examples += [trial for trial in said if trial.is_right] + false
        examples += talk_trials(model, known_talk[seed % 3 :: 3], augmenter, seed, wanted_s=1)[0]
    # These models have no worlds, so nothing is learnt about what a real one's margin is worth.
    # Nor would what is learnt about single words hold for the user's.
    trials, examples = (
        [one._replace(word="", fit=one.fit._replace(world_margin=0.0)) for one in some]
        for some in (trials, examples)
    )
    start = replace(_FIRST_GUESS, isolation=fit_isolation(examples))
    calibration, _ = fit_calibration(replace(model, calibration=start), trials)
    return replace(base, calibration=calibration)


def _english_trials(
    base: Base, speech: Path, talk: list[Utterance], augmenter: Augmenter
) -> list[Trial]:
    """The isolation network needs many more voices and microphones than the tasks hold."""
    takes = read_utterances(scan_dataset(speech / "commands-en/train").takes[::2], "Takes")
    model = _few_take_model(base, takes[::6])
    tried = locate_words(takes, base.front_end, base.filler)
    trials = [t for t in command_trials(model, tried, talk, augmenter, 2, 0) if t.is_right]
    trials += run_trials(model, noises_alone(augmenter, 0), augmenter, 1, 0)
    return trials + talk_trials(model, talk, augmenter, 0, wanted_s=9 * 3600)[0]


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
    recipe, front_end, filler = load_recipe("default"), base.front_end, base.filler
    names = tuple(sorted({one.take.words[0] for one in given}))
    located = locate_words(given, front_end, filler)
    data = build_training_set(located, names, front_end, Augmenter()).with_filler(filler)
    prior = variance_prior(data, front_end, recipe.variance_prior_frames)
    _, trained = train_word_models(data, front_end, recipe, prior, {})
    words = tuple(
        describe_word(name, trained.hmms[label], data.of_word(label), filler, prior)
        for label, name in enumerate(names)
    )
    return Model(front_end, filler, base.calibration, words, names)
