"""A day of audio through one `recognizer listen`: does its memory grow, or its timing drift?

Every hour is the same recording of commands in quiet and in noise, piped in as fast as it is
read, with standard output, UDP and a serial port all in use. Exits with 1 if a target is missed.
"""

import argparse
import json
import os
import socket
import subprocess
import sys
import tempfile
import threading
import tty
from collections.abc import Iterator
from itertools import chain, cycle
from pathlib import Path

import numpy as np
from harness.processes import RECOGNIZER
from harness.speech import Speech, clips
from harness.table import Check, print_checks, run_main

from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.decision.detection import Command
from recognizer.evaluation.passages import Spoken, passages_of
from recognizer.evaluation.playback import Playback, match
from recognizer.evaluation.recordings import shuffled
from recognizer.evaluation.stream_scores import score_commands
from recognizer.evaluation.streams import Scene, build_stream

HOUR_S = 3600
MAX_GROWTH_MB = 2


def build_hour(speech: Speech) -> tuple[bytes, list[Spoken]]:
    """Half an hour in quiet and half in noise, as 16-bit samples."""
    passages = list(passages_of(clips(shuffled(speech.commands("commands-en")))))
    halves, spoken = [], []
    for scene in (Scene(), Scene(speech.any_noise)):
        offset_s = len(halves) * HOUR_S / 2
        half, position = np.zeros(HOUR_S // 2 * SAMPLE_RATE_HZ, "<i2"), 0
        for stretch in build_stream(cycle(passages), scene):
            if position + len(stretch.samples) + SAMPLE_RATE_HZ > len(half):
                break
            half[position : position + len(stretch.samples)] = stretch.samples * 32767
            position += len(stretch.samples)
            spoken += [each.shifted(offset_s) for each in stretch.spoken]
        halves.append(half.tobytes())
    return b"".join(halves), spoken


def soak(hour: bytes, hour_count: int, folder: Path) -> tuple[list[float], list[Command]]:
    """Return the resident megabytes at the end of each hour, and every command."""
    board, port = os.openpty()
    tty.setraw(port)
    threading.Thread(target=drain, args=(board,), daemon=True).start()
    events = folder / "events"
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as robot, events.open("wb") as output:
        robot.bind(("127.0.0.1", 0))
        (folder / "config.yaml").write_text("serial_boot_s: 0\nserial_baud: 4000000")
        command = [*RECOGNIZER, "listen", "--input", "-", "--json", "--serial", os.ttyname(port)]
        command += ["--udp", f"127.0.0.1:{robot.getsockname()[1]}"]
        command += ["--config", str(folder / "config.yaml")]
        resident_mb = []
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output) as daemon:
            assert daemon.stdin is not None
            for _ in range(hour_count):
                daemon.stdin.write(hour)
                resident_mb.append(resident_now_mb(daemon.pid))
        if daemon.returncode:
            sys.exit(f"`recognizer listen` ended with status {daemon.returncode}")
    return resident_mb, list(read_commands(events))


def drain(descriptor: int) -> None:
    while os.read(descriptor, 65536):
        pass


def resident_now_mb(pid: int) -> float:
    page_count = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return page_count * os.sysconf("SC_PAGE_SIZE") / 1e6


def read_commands(path: Path) -> Iterator[Command]:
    for event in map(json.loads, path.read_text().splitlines()):
        if event["type"] == "command":
            yield Command("", tuple(event["words"]), 1.0, event["start"], event["end"], event["at"])


def playback_of(hour_index: int, spoken: list[Spoken], commands: list[Command]) -> Playback:
    within = [each for each in commands if each.start // HOUR_S == hour_index]
    return match([each.shifted(hour_index * HOUR_S) for each in spoken], within, HOUR_S)


def stamp_errors_ms(playback: Playback) -> list[float]:
    """How far each command's start and end lie from those of the sound in its recording."""
    errors_s = (
        (command.start - spoken.start_s, command.end - spoken.end_s)
        for spoken, answers in playback.answers
        for command in answers.obeyed
    )
    return [1000 * abs(error_s) for error_s in chain.from_iterable(errors_s)]


def compare(first: Playback, last: Playback) -> Iterator[Check]:
    # The hours need not be identical: the voice detector and the levels carry state across.
    early, late = score_commands(first), score_commands(last)
    allowed = 0.005 * early.right.total
    for name, loss, before, after in (
        ("Right", early.right.count - late.right.count, early.right, late.right),
        ("Wrong", late.wrong.count - early.wrong.count, early.wrong, late.wrong),
    ):
        result = f"{before}, {after}"
        yield Check(f"{name}, first and last hour, within 0.5 points", result, loss <= allowed)
    before_ms, after_ms = (float(np.median(stamp_errors_ms(each))) for each in (first, last))
    yield Check(
        "Median error of time stamps, first and last hour, within 5 ms",
        f"{before_ms:.1f} ms, {after_ms:.1f} ms",
        after_ms <= before_ms + 5,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("speech", metavar="SPEECH", type=Path, help="the folder of speech corpora")
    parser.add_argument("--hours", type=int, choices=range(2, 1000), metavar="N", default=24)
    args = parser.parse_args()
    hour, spoken = build_hour(Speech(args.speech))
    with tempfile.TemporaryDirectory() as folder:
        resident_mb, commands = soak(hour, args.hours, Path(folder))
    growth_mb = max(resident_mb) - resident_mb[0]
    detail = f"from {resident_mb[0]:.1f} MB; {args.hours} hours, {len(commands)} commands"
    rows = [
        Check(
            f"Memory grows by at most {MAX_GROWTH_MB} MB after the first hour",
            f"{growth_mb:.2f} MB ({detail})",
            growth_mb <= MAX_GROWTH_MB,
        ),
        *compare(playback_of(0, spoken, commands), playback_of(args.hours - 1, spoken, commands)),
    ]
    sys.exit(not print_checks(rows))


if __name__ == "__main__":
    run_main(main)
