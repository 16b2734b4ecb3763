"""`recognizer speed`: the real-time factor on this very computer."""

import argparse
import json
import platform
import resource
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.files import read_audio
from recognizer.cli import arguments
from recognizer.decision.listener import Listener
from recognizer.decision.settings import ListenSettings
from recognizer.model_file import load_model
from recognizer.outputs.text_format import printable
from recognizer.service.demo import RECORDING

AUDIO_S = 60
BLOCK_SAMPLES = 960  # 60 ms, as a microphone delivers it
# The sound card, the outputs and the robot's own programs need their share too.
COMFORTABLE_FACTOR = 0.5


class Cost(NamedTuple):
    real_time_factor: float
    slowest_block_ms: float


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_model(parser)
    arguments.add_words(parser)
    arguments.add_grammar(parser)
    arguments.add_language(parser)
    arguments.add_pronounce(parser)
    arguments.add_speaker(parser)
    arguments.add_json(parser)
    parser.epilog = "Example: recognizer speed --grammar drive"


def run(args: argparse.Namespace) -> int:
    settings = ListenSettings(
        language=args.language,
        words=args.words,
        grammar=args.grammar,
        speaker=args.speaker,
        pronounce=args.pronounce,
    )
    began_s = time.perf_counter()
    listener = Listener(load_model(args.model), settings)
    loading_s = time.perf_counter() - began_s
    speech = read_audio(RECORDING)
    blocks = speech[: len(speech) - len(speech) % BLOCK_SAMPLES].reshape(-1, BLOCK_SAMPLES)
    commands, talk = measure(listener, blocks), measure(listener, _without_pauses(blocks))
    if args.json:
        costs = {"commands": commands._asdict(), "talk": talk._asdict()}
        rest = {"loading_s": loading_s, "peak_memory_mb": _peak_memory_mb()}
        print(json.dumps({"computer": _computer(), **costs, **rest}))
        return 0
    print(f"Computer: {printable(_computer())}")
    print("The real-time factor is the processor's time for each second of audio.")
    for scene, cost in (("Commands with pauses", commands), ("Talk without a pause", talk)):
        factor = cost.real_time_factor
        print(f"  {scene}: {factor:.4f}, or {100 * factor:.2f} % of one core")
    slowest_ms = max(commands.slowest_block_ms, talk.slowest_block_ms)
    block_ms = 1000 * BLOCK_SAMPLES // SAMPLE_RATE_HZ
    print(f"The slowest {block_ms} ms of audio took {slowest_ms:.1f} ms.")
    print(f"Loading took {loading_s:.2f} s, and memory peaked at {_peak_memory_mb():.0f} MB.")
    print("This was synthetic speech from a file. Reading a microphone costs a little more.")
    print(verdict(max(commands.real_time_factor, talk.real_time_factor)))
    return 0


def measure(listener: Listener, blocks: Float32s) -> Cost:
    """Repeats the blocks for AUDIO_S. Counts processor time, so other programs matter little."""
    times_s = np.empty(AUDIO_S * SAMPLE_RATE_HZ // BLOCK_SAMPLES)
    for number in range(len(times_s)):
        block = blocks[number % len(blocks)]
        began_s = time.process_time()
        listener.feed(block)
        times_s[number] = time.process_time() - began_s
    listener.finish()
    return Cost(float(times_s.sum()) / AUDIO_S, 1000 * float(times_s.max()))


def verdict(real_time_factor: float) -> str:
    if real_time_factor < COMFORTABLE_FACTOR:
        return "This computer is fast enough."
    remedy = "listen for fewer commands, or use a faster board"
    if real_time_factor < 1:
        return f"This computer keeps up only while little else runs on it; {remedy}."
    return f"This computer is too slow, and will lose audio while people talk; {remedy}."


def _without_pauses(blocks: Float32s) -> Float32s:
    """Keeps the blocks within 25 dB of the loudest, so that the decoder never rests."""
    power = np.square(blocks).mean(axis=1)
    loud: Float32s = blocks[power > power.max() * 10**-2.5]
    return loud


def _computer() -> str:
    try:
        board = Path("/proc/device-tree/model").read_text(errors="replace").rstrip("\0\n")
    except OSError:  # only small boards have one
        return platform.machine()
    return f"{board}, {platform.machine()}"


def _peak_memory_mb() -> float:
    unit_bytes = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit_bytes / 1e6
