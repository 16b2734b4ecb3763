"""Checks the way from the sound card to samples."""

import contextlib
import logging
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from recognizer.arrays import Float32s
from recognizer.audio.conditioner import new_canceller
from recognizer.audio.devices import Device, choose_device, scan_devices
from recognizer.audio.microphone import conditioner_for, open_stream
from recognizer.audio.reference import open_reference
from recognizer.audio.stream import Stream
from recognizer.errors import RecognizerError
from recognizer.outputs.output import Check
from recognizer.service.config import Config
from recognizer.service.doctor.levels import check_channels, check_level, describe
from recognizer.service.sources.source import input_settings

_log = logging.getLogger(__name__)

_LISTEN_S = 3
_REFERENCE_S = 1


def check_microphone(config: Config) -> Iterator[Check]:
    yield check_permissions(Path("/dev/snd"))
    try:
        settings = input_settings(config)
        devices = scan_devices()
        for found in devices:
            default = ", the default" if found.is_default else ""
            text = f"{found.name!r}, up to {found.channel_count} channels{default}"
            yield Check("ok", "device", text)
        device = choose_device(devices, config.device)
        with contextlib.closing(open_stream(device, settings)) as stream:
            yield Check("ok", "microphone", f"{stream.name!r} at {stream.rate_hz} Hz")
            _log.info("say a command now; measuring for %d seconds", _LISTEN_S)
            frames, lost_s = _record(stream, _LISTEN_S)
    except RecognizerError as error:
        remedy = "see whether `arecord -l` lists it"
        text = str(error).replace("run `recognizer doctor`", remedy)
        yield Check("FAIL", "microphone", text)
        return
    if lost_s:
        yield Check("warn", "microphone", "audio was lost; free some CPU, or change the USB port")
    uncancelled = frames.copy()
    if config.echo_channel:
        uncancelled[:, config.echo_channel - 1] = 0
    heard = conditioner_for(stream, replace(settings, echo_channel=None)).convert(uncancelled)
    yield from check_channels(frames, stream.rate_hz, heard, config.echo_channel)
    yield check_level(heard)
    if config.echo_channel or config.echo_device:
        yield _check_echo(config, device)


def check_permissions(sound_folder: Path) -> Check:
    inputs = sorted(sound_folder.glob("pcmC*c"))
    if not inputs:
        return Check(
            "warn",
            "permissions",
            f"no capture device in {sound_folder}; plug one in, unless a sound server provides it",
        )
    if any(os.access(path, os.R_OK | os.W_OK) for path in inputs):
        return Check("ok", "permissions", f"this user may record from {sound_folder}")
    return Check(
        "FAIL",
        "permissions",
        f"this user may not open {inputs[0]}; run `sudo adduser $USER audio` and log in again",
    )


def _check_echo(config: Config, microphone: Device) -> Check:
    try:
        new_canceller()
        if not config.echo_device:
            return Check("ok", "echo", f"what channel {config.echo_channel} carries is cancelled")
        with contextlib.closing(open_reference(config.echo_device, microphone)) as stream:
            frames, _ = _record(stream, _REFERENCE_S)
    except RecognizerError as error:
        return Check("FAIL", "echo", str(error))
    levels = describe(frames[:, frames.var(axis=0).argmax()], stream.rate_hz)
    return Check("ok", "echo", f"what {config.echo_device!r} carries is cancelled; now {levels}")


def _record(stream: Stream, length_s: float) -> tuple[Float32s, float]:
    blocks: list[Float32s] = []
    lost_s = 0.0
    while sum(map(len, blocks)) < length_s * stream.rate_hz:
        run = stream.read(0.5)
        blocks.append(run.frames.copy())
        lost_s += run.lost_s
    return np.concatenate(blocks), lost_s
