"""Instructions per 20 ms of audio on ARM, portable against NEON, counted under emulation.

These are counts, not times: they say nothing of caches or of what an instruction costs on a
Raspberry Pi. Needs qemu-user, gcc-aarch64-linux-gnu and gcc-arm-linux-gnueabihf.
"""

import argparse
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

from harness.table import print_cells, print_header, run_main

from recognizer.errors import RecognizerError
from recognizer.model_file import load_model

CHECKOUT = Path(__file__).resolve().parents[1]
TARGETS = {
    "aarch64": ("aarch64-linux-gnu-gcc", "qemu-aarch64"),
    "armhf": ("arm-linux-gnueabihf-gcc", "qemu-arm"),
}
STAGES = ("Cepstra and voicing", "Encoder", "Filler Gaussians")


def sizes_of(model_name: str) -> list[int]:
    model = load_model(model_name)
    if (encoder := model.front_end.encoder) is None:
        raise RecognizerError(f"{model_name}: it has no encoder; name a model that has one")
    blocks, taps, channels = encoder.depthwise.shape
    filler = (model.filler.quiet, model.filler.speech)
    gaussians = sum(hmm.densities.weights.size for hmm in filler)
    bands = len(model.front_end.filters)
    return [bands, encoder.stacked_frames, channels, blocks, taps, encoder.dimension, gaussians]


def build(compiler: str, program: Path) -> None:
    sources = [*CHECKOUT.glob("native/**/*.c"), CHECKOUT / "benchmarks" / "arm_workload.c"]
    sources += [CHECKOUT / "tests" / "native" / name for name in ("check.c", "models.c")]
    flags = ["-std=c11", "-O3", "-fno-math-errno", "-static", "-Inative", "-Itests/native"]
    subprocess.run([compiler, *flags, *sources, "-lm", "-o", program], check=True, cwd=CHECKOUT)


def count_between_marks(log: Iterable[str]) -> list[int]:
    """qemu lists each block of instructions when it first meets it, and names it at every run."""
    lengths: dict[int, int] = {}
    block = None
    counts: list[int] = []
    for line in log:
        if line.startswith("Trace"):
            if line.endswith(" count_mark\n"):
                counts.append(0)
            elif counts:
                counts[-1] += lengths[int(line.split("/")[1], 16)]
        elif line.startswith("IN:"):
            block = None
        elif instruction := re.match(r"0x([0-9a-f]+):", line):
            if block is None:
                block = int(instruction[1], 16)
                lengths[block] = 0
            lengths[block] += 1
    return counts[:-1]


def emulate(emulator: str, program: Path, arguments: list[int]) -> list[int]:
    command = [emulator, "-d", "in_asm,exec,nochain", str(program), *map(str, arguments)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        counts = count_between_marks(process.stderr or ())
    if process.returncode or len(counts) != len(STAGES):
        raise RecognizerError(f"{emulator} could not count the workload; check that it can log")
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="en", help="the model whose sizes are used")
    sizes = sizes_of(parser.parse_args().model)
    if missing := [tool for tools in TARGETS.values() for tool in tools if not shutil.which(tool)]:
        raise RecognizerError(f"{missing[0]} is missing; see --help for the packages to install")
    print("Emulated instruction counts for 20 ms of audio. They are not times.")
    print_header("Target", "Stage", "Portable", "NEON", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        for target, (compiler, emulator) in TARGETS.items():
            build(compiler, program := Path(folder, target))
            columns = [emulate(emulator, program, [portable, *sizes]) for portable in (1, 0)]
            portable, neon = ([*counts, sum(counts)] for counts in columns)
            for stage, plain, vector in zip((*STAGES, "All three"), portable, neon, strict=True):
                print_cells(target, stage, f"{plain:,}", f"{vector:,}", f"{plain / vector:.1f}")


if __name__ == "__main__":
    run_main(main)
