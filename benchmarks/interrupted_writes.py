"""Do `kill -9` and a full disk leave earlier files whole, in `train`, `adapt` and `record`?

Each command works in a folder that already holds its earlier results. It is killed at random
moments, and at the moment that it starts to write. The full disk is a small tmpfs in a mount
namespace of our own, which needs `unshare` and user namespaces. Exits with 1 on any damage.
"""

import argparse
import contextlib
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import soundfile
from harness.processes import RECOGNIZER
from harness.speech import Speech, decoded, only
from harness.table import Check, print_checks, run_main

from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.audio.files import read_audio
from recognizer.errors import RecognizerError
from recognizer.model_file import load_model
from recognizer.service.demo import RECORDING

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support.virtual_microphone import VirtualMicrophone

WORDS = ("go", "left", "stop")
TAKES_PER_WORD = 8
ROOM_MEASURED_AFTER_S = 4.5
PATIENCE_S = 120


@dataclass(frozen=True)
class Job:
    name: str
    folder: Path
    arguments: tuple[str | Path, ...]
    microphone: VirtualMicrophone

    def run(self, should_kill: Callable[[float], bool], *extra: str) -> tuple[int, str]:
        """Run until the end, or until `should_kill(seconds so far)`. Returns status and stderr."""
        with tempfile.TemporaryFile("w+") as errors:
            process = subprocess.Popen(
                [*RECOGNIZER, self.name, *self.arguments, *extra],
                env=self.microphone.environment,
                stdout=subprocess.DEVNULL,
                stderr=errors,
                start_new_session=True,
            )
            started_s, player = time.monotonic(), None
            while process.poll() is None:
                elapsed_s = time.monotonic() - started_s
                if should_kill(elapsed_s) or elapsed_s > PATIENCE_S:
                    os.killpg(process.pid, signal.SIGKILL)
                    process.wait()
                elif self.name == "record" and elapsed_s > ROOM_MEASURED_AFTER_S and not player:
                    player = self.microphone.start_playing(RECORDING)
                time.sleep(0.0002)
            if player:
                player.kill()
                player.wait()
            errors.seek(0)
            return process.returncode, errors.read()

    def contents(self) -> dict[Path, bytes]:
        return {path: path.read_bytes() for path in self.folder.rglob("[!.]*") if path.is_file()}

    def drafts(self) -> set[Path]:
        return set(self.folder.rglob(".*.part"))

    def is_whole(self, earlier: dict[Path, bytes]) -> bool:
        """Every earlier file is unchanged, unless a finished model replaced it; new ones open."""
        now = self.contents()
        try:
            for path in (path for path in now if now[path] != earlier.get(path)):
                if path.suffix == ".model":
                    load_model(path)
                elif path in earlier or not len(read_audio(path)):
                    return False
        except RecognizerError:
            return False
        return earlier.keys() <= now.keys()


def kill_rounds(job: Job, length_s: float, round_count: int, extra: tuple[str, ...]) -> Check:
    moments = random.Random(0)
    whole_count = killed_count = draft_count = 0
    for index in range(round_count):
        earlier, drafts = job.contents(), job.drafts()
        at_s = moments.uniform(0, length_s)

        def is_due(elapsed_s: float) -> bool:
            return elapsed_s > at_s if index % 2 else bool(job.drafts() - drafts)  # noqa: B023

        killed_count += job.run(is_due, *extra)[0] == -signal.SIGKILL
        whole_count += job.is_whole(earlier)
        draft_count += bool(job.drafts() - drafts)
    result = f"whole in {whole_count} of {round_count}; {killed_count} were killed, "
    result += f"{draft_count} in mid-write"
    met = whole_count == round_count and killed_count > 0
    return Check(f"`kill -9` during `{job.name}` leaves earlier files whole", result, met)


def full_disk_round(job: Job, extra: tuple[str, ...]) -> Check:
    with tempfile.TemporaryDirectory() as spare:
        shutil.copytree(job.folder, spare, dirs_exist_ok=True)
        subprocess.run(["mount", "-t", "tmpfs", "-o", "size=32m", "none", job.folder], check=True)
        try:
            shutil.copytree(spare, job.folder, dirs_exist_ok=True)
            earlier = job.contents()
            with (job.folder / ".ballast").open("wb", buffering=0) as ballast:
                with contextlib.suppress(OSError):
                    while ballast.write(bytes(4096)):
                        pass
                ballast.truncate(ballast.tell() - 4096)  # so that a write begins, then fails
            status, errors = job.run(lambda _: False, *extra)
            is_whole = job.contents() == earlier
        finally:
            subprocess.run(["umount", job.folder], check=True)
    is_told = status == 1 and "No space left" in errors and "Traceback" not in errors
    result = f"{'unchanged' if is_whole else 'damaged'}; exit status {status}"
    return Check(
        f"Full disk during `{job.name}` is reported, and harms nothing",
        result,
        is_whole and is_told,
    )


def measure(speech: Speech, round_count: int, root: Path) -> Iterator[Check]:
    data = root / "data"
    for word in WORDS:
        (data / word).mkdir(parents=True)
        for take in only(speech.commands("commands-en"), [word])[:TAKES_PER_WORD]:
            soundfile.write(data / word / f"{take.path.stem}.wav", decoded(take), SAMPLE_RATE_HZ)
    with VirtualMicrophone() as microphone:
        for name, arguments, again in (
            ("train", (data, "-o", root / "train/my.model"), ()),
            ("adapt", ("en", data, "-o", root / "adapt/my.model"), ()),
            (
                "record",
                (root / "record", "--device", "pulse", "--words", "go", "--takes", "2"),
                ("--takes", "999"),
            ),
        ):
            microphone.start_hiss()
            job = Job(name, root / name, arguments, microphone)
            job.folder.mkdir()
            started_s = time.monotonic()
            status, errors = job.run(lambda _: False)
            if status:
                raise RecognizerError(f"`recognizer {name}` fails even undisturbed: {errors}")
            length_s = time.monotonic() - started_s
            yield full_disk_round(job, again)
            yield kill_rounds(job, length_s, round_count, again)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("speech", metavar="SPEECH", type=Path, help="the folder of speech corpora")
    parser.add_argument("--rounds", type=int, choices=range(2, 1000), metavar="N", default=10)
    parser.add_argument("--in-namespace", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if not args.in_namespace:
        namespace = ["unshare", "--map-root-user", "--mount"]
        os.execvp(namespace[0], [*namespace, sys.executable, *sys.argv, "--in-namespace"])
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not print_checks(measure(Speech(args.speech), args.rounds, Path(folder))))


if __name__ == "__main__":
    run_main(main)
