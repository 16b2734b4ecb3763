"""The decoder's settings for each kind of features, and the fitting of its confidence."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from recognizer.base.calibration.fit import fit_tuning
from recognizer.base.calibration.own_models import OwnModel, adapted_models, few_take_models
from recognizer.base.calibration.staging import Stream
from recognizer.base.calibration.streams import Streams
from recognizer.base.labelled import Labelled
from recognizer.decision.evidence import Evidence
from recognizer.model import Base, Model
from recognizer.model_file import load_base
from recognizer.tuning import EVIDENCE_COUNT, ConfidenceModel, Tuning

# So lenient that only what is plainly no command goes unexamined.
_ROUGH = {
    "worst_margin": 0.7,
    "gain": 2.0,
    "worst_sound_speech_gain": 1.0,
    "talk_before": -4.0,
    "talk_after": -3.0,
    "is_priority": 1.5,
}
_FIRST_GUESS = ConfidenceModel(
    np.array([_ROUGH.get(name, 0) for name in Evidence._fields], np.float32),
    -1.0,
    np.zeros((1, EVIDENCE_COUNT), np.float32),
    np.zeros(1, np.float32),
)
# Chosen on streams from the held-out speakers of the training corpora.
BASE = Tuning(
    beam=60.0,
    phrase_beam=140.0,
    priority_beam=120.0,
    phrase_penalty=16.0,
    word_penalty=0.0,
    pause_cost=14.0,
    speech_handicap=4.0,
    settle_s=0.12,  # the next word may start with a closure, which is silent for about that long
    priority_settle_s=0.0,
    confidence=_FIRST_GUESS,
    threshold=0.7,
    priority_threshold=0.0,
    talk_margin=7.0,
)
FORMAT_1 = replace(
    BASE,
    beam=200.0,  # its words gain more over the filler, so margins worth knowing are wider
    phrase_beam=200.0,
    priority_beam=200.0,
    word_penalty=8.0,
    pause_cost=0.5,
    settle_s=0.12,
    priority_settle_s=0.04,
    talk_margin=0.0,
)
# MFCCs come twice as often, and single frames mislead more.
MFCC = replace(
    FORMAT_1,
    beam=150.0,
    phrase_beam=600.0,
    speech_handicap=0.0,
    settle_s=0.16,
)

_ROUNDS = 120  # of the whole mix of streams
_OWN_MODELS = 8


def fit_for_phones(english: Model, labelled: Labelled) -> Tuning:
    """One confidence serves every language, and the models that users train on the same base."""
    return fit_tuning(BASE, streams_for_phones(english, labelled, _ROUNDS))


def streams_for_phones(english: Model, labelled: Labelled, rounds: int) -> Iterator[Stream]:
    streams = Streams(labelled, seed=0)
    yield from streams.typed(english, rounds, streams.languages(trained=True))
    own = few_take_models(labelled, _base_of(english), "default", _OWN_MODELS)
    yield from _recorded(streams, own, rounds // 8)


def fit_for_format_1(english: Model, arabic: Model, labelled: Labelled) -> Tuning:
    """That release's own models, and those that its users trained or adapted."""
    own = [
        *[(english, labelled.clips("words", held_out=True))] * 4,
        *few_take_models(labelled, _base_of(arabic), "default", _OWN_MODELS),
        *adapted_models(labelled, english, _OWN_MODELS // 2),
    ]
    return fit_tuning(FORMAT_1, _recorded(Streams(labelled, seed=1), own, _ROUNDS // 5))


def fit_for_mfccs(labelled: Labelled) -> Tuning:
    own = few_take_models(labelled, load_base(), "paper", _OWN_MODELS)
    return fit_tuning(MFCC, _recorded(Streams(labelled, seed=2), own, _ROUNDS // 4))


def _recorded(streams: Streams, own: Iterable[OwnModel], rounds: int) -> Iterator[Stream]:
    return (one for model, clips in own for one in streams.recorded(model, clips, rounds))


def _base_of(model: Model) -> Base:
    return Base(model.front_end, model.filler, model.tuning, model.phones)
