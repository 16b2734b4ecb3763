"""The decoder's settings for each kind of features, before a confidence is fitted to them."""

from dataclasses import replace

import numpy as np

from recognizer.decision.evidence import SIGNS
from recognizer.tuning import EVIDENCE_COUNT, ConfidenceModel, Tuning

_FIRST_GUESS = ConfidenceModel(
    np.array(SIGNS, np.float32),
    -5.0,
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
    priority_bonus=8.0,
    confidence=_FIRST_GUESS,
    threshold=-1.2,
    priority_threshold=-0.8,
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
    priority_bonus=40.0,
    threshold=-0.6,
    priority_threshold=-1.0,
    talk_margin=0.0,
)
# MFCCs come twice as often, and single frames mislead more.
MFCC = replace(
    FORMAT_1,
    beam=150.0,
    phrase_beam=600.0,
    speech_handicap=0.0,
    priority_bonus=60.0,
    settle_s=0.16,
    threshold=0.5,
    priority_threshold=0.0,
)
