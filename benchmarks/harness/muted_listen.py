"""Listens to a file as a robot's own program would, muting the recognizer while it speaks.

Usage: muted_listen.py MODEL SENSITIVITY FILE.wav, where FILE.json lists the muted stretches.
"""

import dataclasses
import itertools
import json
import sys
from pathlib import Path

import soundfile

from recognizer import Recognizer


def main(model: str, sensitivity: str, path: str) -> None:
    recognizer = Recognizer(model, sensitivity=float(sensitivity))
    mutes = json.loads(Path(path).with_suffix(".json").read_bytes())["mutes"]
    commands = []
    with soundfile.SoundFile(path) as file:
        for edge in (*itertools.chain.from_iterable(mutes), file.frames):
            commands += recognizer.feed(file.read(edge - file.tell(), "int16"))
            recognizer.muted = not recognizer.muted and edge < file.frames
    for command in commands + recognizer.finish():
        print(json.dumps({"type": "command", **dataclasses.asdict(command)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
