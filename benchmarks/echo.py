"""How well commands are heard while the robot talks, and whether it obeys its own voice.

Each scene has its own measured room, delay and clock drift, and a loudspeaker that distorts a
little. The canceller starts each scene knowing nothing.
"""

import argparse
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import soxr
from scipy.signal import fftconvolve

from recognizer import Recognizer
from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.echo import EchoCanceller
from recognizer.audio.files import read_audio
from recognizer.audio.levels import gain

_WORDS = ("go", "left", "right", "up", "down", "yes", "no", "stop", "stop", "stop")
_FIRST_S = 0.5  # the robot has talked this long before the first command
_SLOT_S = 2.5
_SLOT_COUNT = 20
_LENGTH = round((_FIRST_S + _SLOT_COUNT * _SLOT_S) * SAMPLE_RATE_HZ)
_SPEECH_RMS = 0.05
_HISS_RMS = _SPEECH_RMS / 100
_DRIFTS = (0.0, 100e-6, 0.0, -60e-6)


@dataclass(frozen=True)
class Scene:
    words: list[str]  # said by the user, one in each slot
    alone: Float32s  # the microphone, had the robot been silent
    microphone: Float32s
    reference: Float32s


def make_scenes(
    speech: Path, split: str, count: int, *, parrot: bool, gain_db: float = 0, moves: bool = False
) -> Iterator[Scene]:
    """The robot reads books while the user commands. A `parrot` says commands to nobody."""
    takes = {word: sorted((speech / "commands-en" / split / word).iterdir()) for word in _WORDS}
    books = sorted((speech / "read-en" / split).rglob("*.opus"))
    rooms = sorted((speech / "rooms" / "Residential").rglob("*.wav"))[split == "dev" :: 2]
    for number in range(count):
        random = np.random.default_rng(number)
        words = [str(word) for word in random.permutation(_WORDS * (_SLOT_COUNT // len(_WORDS)))]
        commands = np.zeros(_LENGTH, np.float32)
        for slot, word in enumerate(words):
            take = _levelled(read_audio(random.choice(takes[word])))
            first = round((_FIRST_S + slot * _SLOT_S) * SAMPLE_RATE_HZ)
            commands[first : first + len(take)] = take
        played = commands if parrot else _reading(books, random)
        echo = _echo(played, read_audio(random.choice(rooms)), _DRIFTS[number % 4], random)
        if moves:  # the hardest kind of move: at once, into another room
            other = _echo(played, read_audio(random.choice(rooms)), _DRIFTS[number % 4], random)
            echo[_LENGTH // 2 :] = other[_LENGTH // 2 :]
        echo *= gain(gain_db)
        alone = random.normal(0, _HISS_RMS, _LENGTH).astype(np.float32) + (not parrot) * commands
        yield Scene([] if parrot else words, alone, alone + echo, played)


def _levelled(samples: Float32s) -> Float32s:
    """Scaled by the level of its speech, not of its pauses."""
    powers = samples[: len(samples) // 320 * 320].reshape(-1, 320).var(axis=1)
    level = np.sqrt(powers[powers > powers.max() / 100].mean())
    return (samples * _SPEECH_RMS / level).astype(np.float32)


def _reading(books: list[Path], random: np.random.Generator) -> Float32s:
    parts: list[Float32s] = []
    while sum(map(len, parts)) < _LENGTH:
        parts += [_levelled(read_audio(random.choice(books))), np.zeros(4000, np.float32)]
    return np.concatenate(parts)[:_LENGTH]


def _echo(played: Float32s, room: Float32s, drift: float, random: np.random.Generator) -> Float32s:
    distorted = np.tanh(played / (16 * _SPEECH_RMS))
    drifted = soxr.resample(distorted, SAMPLE_RATE_HZ, SAMPLE_RATE_HZ * (1 + drift))
    delayed = np.pad(drifted, (random.integers(0.3 * SAMPLE_RATE_HZ), SAMPLE_RATE_HZ))
    return _levelled(fftconvolve(delayed, room[: 2 * SAMPLE_RATE_HZ])[:_LENGTH])


def cancelled(scene: Scene) -> Float32s:
    canceller = EchoCanceller()
    return np.concatenate(
        [canceller.process(scene.microphone, scene.reference), canceller.finish()]
    )


def score(scenes: list[Scene], hear: Callable[[Scene], Float32s], model: str) -> Counter[str]:
    counts: Counter[str] = Counter()
    for scene in scenes:
        started_s = time.process_time()
        samples = hear(scene)
        counts["cpu_ms"] += round(1000 * (time.process_time() - started_s))
        recognizer = Recognizer(model)
        commands = recognizer.feed(samples) + recognizer.finish()
        counts["obeyed"] += len(commands)
        for slot, word in enumerate(scene.words):
            start_s = _FIRST_S + slot * _SLOT_S
            heard = [c.command for c in commands if 0 <= (c.start + c.end) / 2 - start_s < 1]
            counts.update(said=1, right=heard == [word], wrong=bool(set(heard) - {word}))
            counts["obeyed"] -= len(heard)
            if word == "stop":
                counts.update(stops=1, caught=word in heard)
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("speech", metavar="SPEECH", type=Path, help="the folder of speech corpora")
    parser.add_argument("--split", choices=("dev", "train"), default="dev", help="tune on train")
    parser.add_argument("--scenes", type=int, default=12)
    parser.add_argument("--model", default="en")
    parser.add_argument("--louder", metavar="DB", type=float, default=0, help="than the user")
    parser.add_argument("--moves", action="store_true", help="change the room half way through")
    args = parser.parse_args()
    make = partial(make_scenes, args.speech, args.split, gain_db=args.louder, moves=args.moves)
    talking = list(make(args.scenes, parrot=False))
    parrots = list(make(args.scenes // 2, parrot=True))
    print("| Robot | Right | Wrong | Stops | Its reading obeyed | Its commands obeyed | CPU |")
    print("|---|---|---|---|---|---|---|")
    for name, hear in (
        ("Silent", lambda scene: scene.alone),
        ("Talks", lambda scene: scene.microphone),
        ("Talks, cancelled", cancelled),
        ("Talks into headphones, cancelled", lambda s: cancelled(replace(s, microphone=s.alone))),
    ):
        user, own = score(talking, hear, args.model), score(parrots, hear, args.model)
        print(
            f"| {name} | {user['right']} of {user['said']} | {user['wrong']} "
            f"| {user['caught']} of {user['stops']} | {user['obeyed']} "
            f"| {own['obeyed']} of {len(parrots) * _SLOT_COUNT} "
            f"| {user['cpu_ms'] / 10 / (len(talking) * _LENGTH / SAMPLE_RATE_HZ):.1f} % |"
        )


if __name__ == "__main__":
    main()
