"""Checks the way from the sound card to samples, and the level of what arrives."""

import logging
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.devices import scan_devices
from recognizer.audio.microphone import Microphone
from recognizer.errors import RecognizerError
from recognizer.service.doctor.finding import Finding

_log = logging.getLogger(__name__)

_LISTEN_S = 3
_FRAME_SAMPLES = SAMPLE_RATE_HZ // 20
_CLIPPED_SHARE = 0.002
_FAINT_DB = -45
_NOISY_DB = -30
_SPEECH_OVER_NOISE_DB = 10
_LOWEST_DB = -96  # of 16-bit samples


def check_microphone(device: str | None, channel: int | None) -> Iterator[Finding]:
    yield check_permissions(Path("/dev/snd"))
    try:
        for found in scan_devices():
            default = ", the default" if found.is_default else ""
            text = f"{found.name!r}, up to {found.channel_count} channels{default}"
            yield Finding("ok", "device", text)
        with Microphone(device, channel) as microphone:
            yield Finding(
                "ok", "microphone", f"{microphone.name!r} at {microphone.sample_rate_hz} Hz"
            )
            _log.info("say a command now; measuring for %d seconds", _LISTEN_S)
            samples, lost_count = _record(microphone)
    except RecognizerError as error:
        remedy = "see whether `arecord -l` lists it"
        text = str(error).replace("run `recognizer doctor`", remedy)
        yield Finding("FAIL", "microphone", text)
        return
    if lost_count:
        yield Finding("warn", "microphone", "audio was lost; free some CPU, or change the USB port")
    yield check_level(samples)


def check_permissions(sound_folder: Path) -> Finding:
    inputs = sorted(sound_folder.glob("pcmC*c"))
    if not inputs:
        return Finding(
            "warn",
            "permissions",
            f"no capture device in {sound_folder}; plug one in, unless a sound server provides it",
        )
    if any(os.access(path, os.R_OK | os.W_OK) for path in inputs):
        return Finding("ok", "permissions", f"this user may record from {sound_folder}")
    return Finding(
        "FAIL",
        "permissions",
        f"this user may not open {inputs[0]}; run `sudo adduser $USER audio` and log in again",
    )


def check_level(samples: Float32s) -> Finding:
    if not samples.any():
        return Finding(
            "FAIL",
            "level",
            "only exact zeros arrived; speak during the check, and look at the microphone's "
            "mute switch and the capture level in `alsamixer`",
        )
    frames = samples[: len(samples) - len(samples) % _FRAME_SAMPLES].reshape(-1, _FRAME_SAMPLES)
    levels_db = 10 * np.log10(np.maximum(frames.var(axis=1), 10 ** (_LOWEST_DB / 10)))
    loudest_db, floor_db = levels_db.max(), np.percentile(levels_db, 10)
    text = f"loudest {loudest_db:.0f} dBFS, noise floor {floor_db:.0f} dBFS"
    if np.mean(np.abs(samples) > 0.99) > _CLIPPED_SHARE:
        advice = "it clips; lower the capture level in `alsamixer`"
    elif floor_db > _NOISY_DB:
        advice = "it is noisy; move the microphone away from motors and fans, or lower its level"
    elif loudest_db - floor_db < _SPEECH_OVER_NOISE_DB:
        advice = "no speech stood out; run this again and say a command, closer if need be"
    elif loudest_db < _FAINT_DB:
        advice = "it is faint; come closer, or raise the capture level in `alsamixer`"
    else:
        return Finding("ok", "level", text)
    return Finding("warn", "level", f"{text}: {advice}")


def _record(microphone: Microphone) -> tuple[Float32s, int]:
    blocks: list[Float32s] = []
    lost_count = 0
    while sum(map(len, blocks)) < _LISTEN_S * SAMPLE_RATE_HZ:
        capture = microphone.read(0.5)
        blocks.append(capture.samples)
        lost_count += capture.lost_count
    return np.concatenate(blocks), lost_count
