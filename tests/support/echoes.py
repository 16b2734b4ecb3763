"""A robot that talks in a small synthetic room."""

import ctypes.util

import numpy as np
import pytest
import soxr
from scipy.signal import fftconvolve

RATE_HZ = 16_000

needs_speex = pytest.mark.skipif(
    not ctypes.util.find_library("speexdsp"), reason="needs libspeexdsp1"
)


def babble(length_s, seed=0):
    """Noise in syllables: all that a canceller needs of speech."""
    random, count = np.random.default_rng(seed), round(length_s * RATE_HZ)
    noise = np.convolve(random.normal(0, 0.06, count), [1, 0.7], "same")
    envelope = np.sin(np.arange(count) * (2.5 + seed) * np.pi / RATE_HZ) ** 4
    return (noise * envelope).astype(np.float32)


def echo_of(played, delay_s=0.1, drift=0.0):
    room = np.random.default_rng(1).normal(0, 0.03, 2400) * np.exp(-np.arange(2400) / 400)
    room[0] = 0.8
    echo = soxr.resample(fftconvolve(played, room), RATE_HZ, RATE_HZ * (1 + drift))
    first = round((1 - delay_s) * RATE_HZ)
    return np.pad(echo, RATE_HZ)[first : first + len(played)].astype(np.float32)


def hiss(count):
    return np.random.default_rng(2).normal(0, 3e-4, count).astype(np.float32)
