"""Instructions per 20 ms of audio on ARM, for each set of kernels, counted under emulation.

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

CHECKOUT = Path(__file__).resolve().parents[1]
# Compiler, emulator, and the processor to emulate for each set of kernels.
TARGETS = {
    "aarch64": (
        "aarch64-linux-gnu-gcc",
        "qemu-aarch64",
        {"portable": "cortex-a53", "neon": "cortex-a53", "neon-dot": "cortex-a76"},
    ),
    "armhf": (
        "arm-linux-gnueabihf-gcc",
        "qemu-arm",
        {"portable": "cortex-a7", "neon": "cortex-a7"},
    ),
}
STAGES = ("MFCC and voicing", "Encoder", "Phone-state layer", "Log-sum-exp")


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


def emulate(emulator: str, processor: str, program: Path, kernels: str) -> list[int]:
    command = [emulator, "-cpu", processor, "-d", "in_asm,exec,nochain", str(program), kernels]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        counts = count_between_marks(process.stderr or ())
    if process.returncode or len(counts) != len(STAGES):
        raise RecognizerError(f"{emulator} could not count the workload; check that it can log")
    return counts


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    tools = [tool for compiler, emulator, _ in TARGETS.values() for tool in (compiler, emulator)]
    if missing := [tool for tool in tools if not shutil.which(tool)]:
        raise RecognizerError(f"{missing[0]} is missing; see --help for the packages to install")
    print("Emulated instruction counts for 20 ms of audio. They are not times.")
    print_header("Target", "Kernels", *STAGES, "All")
    with tempfile.TemporaryDirectory() as folder:
        for target, (compiler, emulator, processors) in TARGETS.items():
            build(compiler, program := Path(folder, target))
            for kernels, processor in processors.items():
                counts = emulate(emulator, processor, program, kernels)
                print_cells(target, kernels, *(f"{count:,}" for count in (*counts, sum(counts))))


if __name__ == "__main__":
    run_main(main)
