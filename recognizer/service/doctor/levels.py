"""Judges the level of what a microphone delivers, as a whole and channel by channel."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.levels import clipped_share, frame_levels_dbfs
from recognizer.outputs.output import Check
from recognizer.service.health import is_flat

_FRAMES_PER_S = 20
_CLIPPED_SHARE = 0.002
_FAINT_DB = -45
_NOISY_DB = -30
_SPEECH_OVER_NOISE_DB = 10
_MUCH_CLEARER_DB = 6
_LOWEST_DB = -144  # of 24-bit samples


class Levels(NamedTuple):
    loudest_db: float
    floor_db: float

    @property
    def range_db(self) -> float:
        return self.loudest_db - self.floor_db

    def __str__(self) -> str:
        return f"loudest {self.loudest_db:.0f} dBFS, noise floor {self.floor_db:.0f} dBFS"


def measure(samples: Float32s, rate_hz: int = SAMPLE_RATE_HZ) -> Levels:
    levels_db = frame_levels_dbfs(samples, rate_hz // _FRAMES_PER_S, _LOWEST_DB)
    return Levels(float(levels_db.max()), float(np.percentile(levels_db, 10)))


def describe(samples: Float32s, rate_hz: int) -> str:
    return "no signal" if is_flat(samples) else str(measure(samples, rate_hz))


def check_channels(
    frames: Float32s, rate_hz: int, heard: Float32s, echo_channel: int | None
) -> Iterator[Check]:
    """`frames` is (n, channels), and `heard` is what the listener would get of them."""
    if frames.shape[1] == 1:
        return
    enough_db = max(measure(heard).range_db + _MUCH_CLEARER_DB, _SPEECH_OVER_NOISE_DB)
    for number, samples in enumerate(frames.T, 1):
        subject, text = f"channel {number}", describe(samples, rate_hz)
        levels = measure(samples, rate_hz)
        if number == echo_channel:
            yield Check("ok", subject, f"{text} (the echo reference)")
        elif levels.range_db >= enough_db and levels.loudest_db > _FAINT_DB:
            advice = f"clearer than what is listened to; try `--channel {number}`"
            yield Check("warn", subject, f"{text}: {advice}")
        else:
            yield Check("ok", subject, text)


def check_level(samples: Float32s) -> Check:
    if not samples.any():
        return Check(
            "FAIL",
            "level",
            "only exact zeros arrived; speak during the check, and look at the microphone's "
            "mute switch and the capture level in `alsamixer`",
        )
    if is_flat(samples[len(samples) // 10 :]):  # resampling and mixing take a moment to settle
        return Check(
            "FAIL", "level", "the input is stuck at one value; check the microphone's wiring"
        )
    levels = measure(samples)
    if clipped_share(samples) > _CLIPPED_SHARE:
        advice = "it clips; lower the capture level in `alsamixer`"
    elif levels.floor_db > _NOISY_DB:
        advice = "it is noisy; move the microphone away from motors and fans, or lower its level"
    elif levels.range_db < _SPEECH_OVER_NOISE_DB:
        advice = "no speech stood out; run this again and say a command, closer if need be"
    elif levels.loudest_db < _FAINT_DB:
        advice = "it is faint; come closer, or raise the capture level in `alsamixer`"
    else:
        return Check("ok", "level", str(levels))
    return Check("warn", "level", f"{levels}: {advice}")
