"""Streams saved as WAV files, for whole processes to listen to."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import soundfile

from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.decision.detection import Command
from recognizer.evaluation.passages import Spoken
from recognizer.evaluation.playback import Playback, match
from recognizer.evaluation.streams import Stretch


@dataclass(frozen=True)
class StreamFile:
    path: Path
    spoken: list[Spoken]
    length_s: float

    def playback(self, json_lines: str) -> Playback:
        events = (json.loads(line) for line in json_lines.splitlines())
        commands = [
            Command("", tuple(event["words"]), 1.0, event["start"], event["end"], event["at"])
            for event in events
            if event["type"] == "command"
        ]
        return match(self.spoken, commands, self.length_s)


def save_stream(stream: Iterable[Stretch], path: Path) -> StreamFile:
    spoken: list[Spoken] = []
    with soundfile.SoundFile(path, "w", SAMPLE_RATE_HZ, 1, "PCM_16") as file:
        for stretch in stream:
            file.write(stretch.samples)
            spoken += stretch.spoken
        return StreamFile(path, spoken, file.frames / SAMPLE_RATE_HZ)
