"""The decoder's settings for each kind of features, and the fitting of its confidence."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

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
    1.5,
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
    threshold=1.5,
    priority_threshold=0.6,
    talk_margin=7.0,
)
FORMAT_1 = replace(
    BASE,
    beam=200.0,  # its words gain more over the filler, so margins worth knowing are wider
    phrase_beam=200.0,
    priority_beam=200.0,
    word_penalty=8.0,
    pause_cost=0.5,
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

_ROUNDS = 70  # of the whole mix of streams
_OWN_MODELS = 8


def fit_for_phones(english: Model, labelled: Labelled, cache: Path) -> Tuning:
    """One confidence serves every language, and the models that users train or adapt."""

    def mix() -> Iterator[Stream]:
        streams, base = Streams(labelled, seed=0), _base_of(english)
        yield from streams.typed(english, _ROUNDS)
        yield from _recorded(
            streams, "trained", few_take_models(labelled, base, "default", _OWN_MODELS)
        )
        yield from _recorded(
            streams, "adapted", adapted_models(labelled, english, _OWN_MODELS // 2)
        )

    return fit_tuning(BASE, mix(), cache)


def fit_for_format_1(english: Model, arabic: Model, labelled: Labelled, cache: Path) -> Tuning:
    """That release's own model, and those that its users trained or adapted."""

    def mix() -> Iterator[Stream]:
        streams, base = Streams(labelled, seed=1), _base_of(arabic)
        yield from _recorded(streams, "en", [(english, labelled.clips("words", held_out=True))] * 6)
        yield from _recorded(
            streams, "trained", few_take_models(labelled, base, "default", _OWN_MODELS)
        )
        yield from _recorded(streams, "adapted", adapted_models(labelled, english, _OWN_MODELS))

    return fit_tuning(FORMAT_1, mix(), cache)


def fit_for_mfccs(labelled: Labelled, cache: Path) -> Tuning:
    own = few_take_models(labelled, load_base(), "paper", 2 * _OWN_MODELS)
    return fit_tuning(MFCC, _recorded(Streams(labelled, seed=2), "trained", own), cache)


def _recorded(streams: Streams, kind: str, own: Iterable[OwnModel]) -> Iterator[Stream]:
    for model, clips in own:
        yield from (one._replace(kind=kind) for one in streams.recorded(model, clips, _ROUNDS // 4))


def _base_of(model: Model) -> Base:
    return Base(model.front_end, model.filler, model.tuning, model.phones)
