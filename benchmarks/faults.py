"""Kills the audio server, pulls the serial port and reloads, round after round, under one daemon.

Synthetic words are played into a virtual microphone. Every command that reaches UDP or
the serial port must answer a word just spoken, and be its only answer. Only a stop may
be late. Needs pulseaudio and flite. Exits with 1 if a check fails.
"""

import argparse
import random
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path

import soundfile
from harness.table import Check, print_checks, run_main

from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.outputs.settings import OutputSettings

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support.flite import stream
from support.running_daemon import RunningDaemon
from support.virtual_microphone import VirtualMicrophone
from support.wires import SerialEnd

MAX_AGE_S = OutputSettings().max_age_s
MARGIN_S = 0.5  # of quiet on each side of a word; it covers the time that a decision takes
GOOD_CONFIG = "serial_boot_s: 0.2\n"


@dataclass(frozen=True)
class Said:
    word: str
    from_s: float
    to_s: float
    due_on: tuple[str, ...]


def spoken_words(folder: Path) -> dict[str, Path]:
    paths = {word: folder / f"{word}.wav" for word in ("go", "left", "right", "stop")}
    for word, path in paths.items():
        soundfile.write(path, stream(MARGIN_S, word, MARGIN_S)[0], SAMPLE_RATE_HZ)
    return paths


class Board(SerialEnd):
    """Reads in a thread, so that a line's time does not depend on what the trial is waiting for."""

    def __init__(self, link: Path) -> None:
        self._lock = threading.Lock()
        self.arrivals: list[tuple[float, str]] = []
        self.byte_count = 0
        super().__init__(link)
        threading.Thread(target=self._read, daemon=True).start()

    def plug(self) -> None:
        with self._lock:
            super().plug()
            self._is_plugged = True

    def unplug(self) -> None:
        with self._lock:
            self._note_arrivals()
            self._is_plugged = False
            super().unplug()

    def _read(self) -> None:
        while True:
            time.sleep(0.02)
            with self._lock:
                if self._is_plugged:
                    self._note_arrivals()

    def _note_arrivals(self) -> None:
        news = self.commands()[len(self.arrivals) :]
        self.arrivals += [(time.monotonic(), word) for word in news]
        self.byte_count = len(self.received())


class Trial:
    def __init__(
        self, daemon: RunningDaemon, microphone: VirtualMicrophone, board: Board, folder: Path
    ) -> None:
        self._daemon, self._microphone, self._board = daemon, microphone, board
        self._config = folder / "config.yaml"
        self._words = cycle(spoken_words(folder).items())
        self._random = random.Random(0)
        self.said: list[Said] = []
        self.deaf_after_s: list[float] = []
        self.back_after_s: list[float] = []

    def kill_the_audio_server(self) -> None:
        started_s = time.monotonic()
        word, path = next(self._words)
        player = self._microphone.start_playing(path)
        time.sleep(self._random.uniform(0, 1.5))  # before, in or after the word
        killed_s = time.monotonic()
        self._microphone.unplug()
        player.wait()
        self.said.append(Said(word, started_s, killed_s, due_on=()))
        deaf = self._daemon.wait_for_state("deaf", "no microphone", since_s=killed_s)
        self.deaf_after_s.append(deaf["arrived_s"] - killed_s)
        time.sleep(MAX_AGE_S + self._random.random())
        plugged_s = time.monotonic()
        self._microphone.plug_in()
        self._microphone.start_hiss()
        back = self._daemon.wait_for_state("listening", since_s=plugged_s)
        self.back_after_s.append(back["arrived_s"] - plugged_s)
        time.sleep(MARGIN_S)
        self._say(due_on=("UDP", "serial"))

    def pull_the_serial_port(self) -> None:
        self._board.unplug()
        self._say(due_on=("UDP",))
        time.sleep(self._random.uniform(0, 2 * MAX_AGE_S))
        self._board.plug()
        heard_bytes = self._board.byte_count
        self._daemon.wait_for(lambda: self._board.byte_count > heard_bytes, "the serial port")
        self._say(due_on=("UDP", "serial"))

    def reload(self) -> None:
        self._config.write_text(GOOD_CONFIG + self._random.choice(["", "", "model: absent.model"]))
        self._say(due_on=("UDP", "serial"), reload_after_s=self._random.uniform(0.3, 1.3))

    def _say(self, due_on: tuple[str, ...], reload_after_s: float | None = None) -> None:
        started_s = time.monotonic()
        word, path = next(self._words)
        player = self._microphone.start_playing(path)
        if reload_after_s is not None:
            time.sleep(reload_after_s)
            self._daemon.reload()
        player.wait()
        # The player returns a little after the sound has ended, so its length gives the time.
        self.said.append(Said(word, started_s, started_s + soundfile.info(path).duration, due_on))
        time.sleep(0.2)


def judge(wire: str, arrivals: list[tuple[float, str]], said: list[Said]) -> Iterator[Check]:
    answers: Counter[Said | None] = Counter()
    for at_s, word in arrivals:
        answered = next((s for s in reversed(said) if s.word == word and s.from_s < at_s), None)
        if answered and word != "stop" and at_s >= answered.to_s + MAX_AGE_S:
            answered = None
        answers[answered] += 1
        if answered is None:
            last = [each for each in said if each.from_s < at_s][-1:]
            print(f"{wire}: {word!r} came at {at_s:.2f} s, after {last}", file=sys.stderr)
    stale_count = answers.pop(None, 0)
    twice_count = sum(count - 1 for count in answers.values())
    due = [each for each in said if wire in each.due_on]
    came_count = sum(each in answers for each in due)
    yield Check(f"{wire}: stale or wrong commands", str(stale_count), stale_count == 0)
    yield Check(f"{wire}: commands seen twice", str(twice_count), twice_count == 0)
    yield Check(f"{wire}: words delivered", f"{came_count} of {len(due)}", came_count == len(due))


def run_rounds(round_count: int, folder: Path) -> Iterator[Check]:
    (folder / "config.yaml").write_text(GOOD_CONFIG)
    with VirtualMicrophone() as microphone, Board(folder / "board") as board:
        flags = ("--config", folder / "config.yaml", "--device", "pulse", "--serial", board.path)
        with RunningDaemon(folder, *flags, environment=microphone.environment) as daemon:
            trial = Trial(daemon, microphone, board, folder)
            microphone.start_hiss()
            daemon.wait_for_state("listening")
            for _ in range(round_count):
                trial.kill_the_audio_server()
                trial.pull_the_serial_port()
                trial.reload()
            status = daemon.stop()
    yield Check(f"Exit status after {round_count} rounds of each fault", str(status), status == 0)
    udp_arrivals = [(event["arrived_s"], event["command"]) for event in daemon.command_events()]
    yield from judge("UDP", udp_arrivals, trial.said)
    yield from judge("serial", board.arrivals, trial.said)
    deaf_s = max(trial.deaf_after_s)
    yield Check("A dead microphone is reported within 2 s", f"{deaf_s:.2f} s", deaf_s <= 2)
    yield Check("Slowest return to listening", f"{max(trial.back_after_s):.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, choices=range(1, 1000), metavar="N", default=20)
    args = parser.parse_args()
    if not VirtualMicrophone.is_available():
        sys.exit("this needs the packages pulseaudio, pulseaudio-utils and libasound2-plugins")
    with tempfile.TemporaryDirectory() as folder:
        rows = list(run_rounds(args.rounds, Path(folder)))
    sys.exit(not print_checks(rows))


if __name__ == "__main__":
    run_main(main)
