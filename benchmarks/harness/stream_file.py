"""Streams saved as WAV files, for whole processes to listen to."""

import json
import os
from collections.abc import Iterable
from dataclasses import astuple, dataclass
from pathlib import Path

import numpy as np
import soundfile

from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.dataset import Take
from recognizer.decision.detection import Command
from recognizer.evaluation.passages import Spoken
from recognizer.evaluation.playback import Playback, match
from recognizer.evaluation.streams import Stretch
from recognizer.storage.atomic import write_atomically


@dataclass(frozen=True)
class StreamFile:
    path: Path
    spoken: list[Spoken]
    length_s: float
    mutes: list[list[int]]  # the first sample of each muted stretch, and the one after its last
    has_reference: bool  # channel 2 is what the robot plays

    def playback(self, commands: Iterable[Command]) -> Playback:
        return match(self.spoken, commands, self.length_s)


def save_stream(stream: Iterable[Stretch], path: Path) -> None:
    """Writes the sound to `path`, and then what is said in it to a JSON file beside it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.getpid()}.part")
    spoken, mutes, file = [], [], None
    try:
        for stretch in stream:
            sound = stretch.samples
            if stretch.reference is not None:
                sound = np.column_stack([sound, stretch.reference.clip(-1, 1)])
            if file is None:
                channel_count = 1 if stretch.reference is None else 2
                file = soundfile.SoundFile(
                    draft, "w", SAMPLE_RATE_HZ, channel_count, "PCM_16", format="WAV"
                )
            if stretch.muted:
                mutes.append([file.frames, file.frames + len(sound)])
            file.write(sound)
            spoken += map(astuple, stretch.spoken)
    finally:
        if file is not None:
            file.close()
    draft.replace(path)
    labels = json.dumps({"spoken": spoken, "mutes": mutes}, default=str)
    write_atomically(path.with_suffix(".json"), labels.encode())


def is_saved(path: Path) -> bool:
    return path.exists() and path.with_suffix(".json").exists()


def open_stream(path: Path) -> StreamFile:
    labels, sound = json.loads(path.with_suffix(".json").read_bytes()), soundfile.info(path)
    spoken = [
        Spoken(Take(Path(recording), tuple(words), speaker), *times_s)
        for (recording, words, speaker), *times_s in labels["spoken"]
    ]
    return StreamFile(path, spoken, sound.duration, labels["mutes"], sound.channels == 2)
