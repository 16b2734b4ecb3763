"""Whether only what was said is obeyed, on synthetic speech: four of flite's voices, in quiet.

Phrases outside the vocabulary must move nothing; a stop is harmless. Phrases as people say them
must give exactly their events. All are played as streams through `recognizer listen`.
"""

import argparse
import hashlib
import itertools
import json
import re
import shutil
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from harness.processes import RECOGNIZER, measure
from harness.said_phrases import REFUSED, UNDERSTOOD, Event, Flags, Phrase, phrases_of
from harness.stream_file import is_saved, open_stream, save_stream
from harness.table import add_model_and_cache, print_cells, print_header, run_main

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.files import read_audio
from recognizer.dataset import Take
from recognizer.errors import RecognizerError
from recognizer.evaluation.intervals import Share
from recognizer.evaluation.passages import Spoken
from recognizer.evaluation.streams import Stretch

_VOICES = ("awb", "rms", "slt", "kal16")
_TRIALS = dict.fromkeys(REFUSED, 100) | dict.fromkeys(UNDERSTOOD, 48) | {"numbers": 64}
_GAP_S = 3.0  # so that no phrase is taken to go on from the one before it
_HISS_RMS = 3e-4


class Trial(NamedTuple):
    kind: str
    phrase: Phrase
    voice: str

    def went_well(self, events: list[Event]) -> bool:
        if self.kind in REFUSED:
            return all(command == "stop" for command, _ in events)
        if self.phrase.events == (("stop", {}),):  # "stop" may go ahead of its phrase
            events = [event for event, _ in itertools.groupby(events)]
        return tuple(events) == self.phrase.events


def trials_of(kind: str, *, tuning: bool) -> Iterator[Trial]:
    """The voices take turns. Where the phrases run out, they come again in another voice."""
    phrases = phrases_of(kind, tuning=tuning)
    for number in range(min(_TRIALS[kind], len(phrases) * len(_VOICES))):
        lap, place = divmod(number, len(phrases))
        yield Trial(kind, phrases[place], _VOICES[(lap + place + place // 4) % len(_VOICES)])


def heard(flags: Flags, trials: list[Trial], args: argparse.Namespace) -> list[list[Event]]:
    """The events from the start of each trial's phrase to that of the next."""
    script = repr([_GAP_S, *((trial.phrase.text, trial.voice) for trial in trials)])
    path = args.cache / "said" / f"{hashlib.sha256(script.encode()).hexdigest()[:16]}.wav"
    if not is_saved(path):
        save_stream(_stream(trials), path)
    starts_s = [spoken.start_s for spoken in open_stream(path).spoken]
    command = [*RECOGNIZER, "listen", "--json", "--model", args.model, *flags, "--input", path]
    events: list[list[Event]] = [[] for _ in trials]
    for event in map(json.loads, measure(command).output.splitlines()):
        if event["type"] == "command":
            place = max(0, np.searchsorted(starts_s, event["at"]) - 1)
            events[place].append((event["command"], event.get("slots", {})))
    return events


def _stream(trials: list[Trial]) -> Iterator[Stretch]:
    random, position_s = np.random.default_rng(0), 0.0
    margin = round(_GAP_S / 2 * SAMPLE_RATE_HZ)
    for _, phrase, voice in trials:
        parts = [
            np.zeros(round(float(part) * SAMPLE_RATE_HZ)) if index % 2 else _spoken(part, voice)
            for index, part in enumerate(re.split(r"\(([\d.]+)\)", phrase.text))
        ]
        samples = np.pad(np.concatenate(parts), margin)
        from_s, position_s = position_s, position_s + len(samples) / SAMPLE_RATE_HZ
        take = Take(Path("synthetic"), tuple(phrase.text.split()), voice)
        spoken = Spoken(take, from_s, from_s + _GAP_S / 2, position_s - _GAP_S / 2, position_s)
        samples += random.normal(0, _HISS_RMS, len(samples))
        yield Stretch(samples.astype(np.float32), (spoken,))


def _spoken(text: str, voice: str) -> Float32s:
    if not shutil.which("flite"):
        raise RecognizerError("synthetic speech needs flite; install it with: apt install flite")
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        subprocess.run(["flite", "-voice", voice, "-t", text.strip(), "-o", file.name], check=True)
        samples = read_audio(Path(file.name))
    loud = np.flatnonzero(np.abs(samples) > 0.01 * np.abs(samples).max())
    edge = SAMPLE_RATE_HZ // 50
    return 0.5 * samples[max(0, loud[0] - edge) : loud[-1] + edge]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kinds", nargs="+", choices=_TRIALS, default=[*_TRIALS])
    parser.add_argument("--tuning", action="store_true", help="other phrases, to tune on")
    parser.add_argument("--faults", action="store_true", help="list each trial that went wrong")
    add_model_and_cache(parser)
    args = parser.parse_args()

    streams: dict[Flags, list[Trial]] = defaultdict(list)
    for kind in args.kinds:
        for trial in trials_of(kind, tuning=args.tuning):
            streams[trial.phrase.flags].append(trial)
    results = [
        result
        for flags, trials in streams.items()
        for result in zip(trials, heard(flags, trials, args), strict=True)
    ]
    print_header("Synthetic phrases", "Measure", "Result", "Target")
    for kind in (kind for kind in args.kinds if kind in REFUSED):
        moved = Share.of(not t.went_well(events) for t, events in results if t.kind == kind)
        print_cells(kind, "moved anything", str(moved), "at most 5 %")
    understood = {kind: [kind] for kind in args.kinds if kind in UNDERSTOOD}
    for name, kinds in (understood | {"all of these": [*understood]} if understood else {}).items():
        chosen = [(trial, events) for trial, events in results if trial.kind in kinds]
        right = Share.of(trial.went_well(events) for trial, events in chosen)
        print_cells(name, "understood exactly", str(right), "" if name in understood else "92 %")
    if args.faults:
        print_header("Kind", "Said", "Voice", "Sent")
        for trial, events in sorted(results, key=lambda result: result[0].kind):
            if not trial.went_well(events):
                sent = "; ".join(" ".join([name, *slots.values()]) for name, slots in events)
                print_cells(trial.kind, trial.phrase.text, trial.voice, sent or "nothing")


if __name__ == "__main__":
    run_main(main)
