"""Opens what `--input` names."""

import itertools
import logging
import os
import stat
import time
from collections.abc import Iterator

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.files import stream_input
from recognizer.audio.pipe import Pipe
from recognizer.service.config import Config
from recognizer.service.sources.live_pipe import LivePipeSource
from recognizer.service.sources.recording import RecordingSource
from recognizer.service.sources.source import NO_AUDIO, Source, input_settings

_log = logging.getLogger(__name__)

_FIRST_AUDIO_WITHIN_S = 1.5
_WATCH_FOR_S = 0.4
_FASTER_THAN_LIVE_SAMPLES = 2 * SAMPLE_RATE_HZ
_WAIT_S = 0.1


def open_input(name: str, config: Config, *, realtime: bool) -> Source:
    """Open a file, a named pipe, or standard input for "-"."""
    settings = input_settings(config)
    if config.echo_device:
        _log.warning("`echo_device` goes with a microphone; with --input, use `echo_channel`")
    if name == "-":
        pipe = Pipe(0, "standard input", settings)
    elif _is_named_pipe(name):
        pipe = Pipe(os.open(name, os.O_RDONLY | os.O_NONBLOCK), name, settings)
    else:
        return RecordingSource(name, stream_input(name, settings), realtime=realtime)
    blocks, is_live = _watch(pipe)
    if is_live:
        return LivePipeSource(pipe, np.concatenate([NO_AUDIO, *blocks]))
    return RecordingSource(pipe.name, itertools.chain(blocks, _rest(pipe)), realtime=realtime)


def _is_named_pipe(name: str) -> bool:
    try:
        return stat.S_ISFIFO(os.stat(name).st_mode)  # noqa: PTH116
    except OSError:
        return False


def _watch(pipe: Pipe) -> tuple[list[Float32s], bool]:
    """Read a little, and tell from its pace whether the pipe carries a microphone or a file.

    Late commands from a microphone must be dropped, and those from a file must not.
    In doubt it is a microphone.
    """
    blocks: list[Float32s] = []
    deadline_s = time.monotonic() + _FIRST_AUDIO_WITHIN_S
    while time.monotonic() < deadline_s:
        block = pipe.read(_WAIT_S)
        if block is None:
            return blocks, False
        if len(block):
            if not blocks:
                deadline_s = time.monotonic() + _WATCH_FOR_S
            blocks.append(block)
        # The first block piled up while we started, so it says nothing of the pace.
        if sum(map(len, blocks[1:])) > _FASTER_THAN_LIVE_SAMPLES:
            return blocks, False
    return blocks, True


def _rest(pipe: Pipe) -> Iterator[Float32s]:
    while (block := pipe.read(_WAIT_S)) is not None:
        yield block
