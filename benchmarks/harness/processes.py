"""The CPU, memory and time of whole processes. Linux only."""

import contextlib
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from recognizer.errors import RecognizerError

RECOGNIZER = (sys.executable, "-m", "recognizer")

# Linux counts a parent's memory at the time of the fork into its child's peak. So the command is
# started by this small process, not by the benchmark.
_LAUNCHER = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[2], sys.argv[2:], os.environ), 0)
wall_s = time.perf_counter() - started
with open(sys.argv[1], "w") as file:
    print([usage.ru_utime + usage.ru_stime, wall_s, usage.ru_maxrss], file=file)
sys.exit(status != 0)
"""
_POLL_S = 0.1
_MB_PER_KIB = 1024 / 1e6


@dataclass(frozen=True)
class Usage:
    cpu_s: float
    wall_s: float
    peak_mb: float
    output: str


def measure(command: Sequence[str | Path]) -> Usage:
    """Run a command to its end. CPU and memory include any worker processes."""
    with tempfile.TemporaryDirectory() as name:
        figures, output, errors = (Path(name) / each for each in ("figures", "output", "errors"))
        launcher = [sys.executable, "-I", "-S", "-c", _LAUNCHER, figures, *command]
        together_kib = 0
        with (
            output.open("wb") as stdout,
            errors.open("wb") as stderr,
            subprocess.Popen(launcher, stdout=stdout, stderr=stderr) as process,
        ):
            while process.returncode is None:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(_POLL_S)
                if len(family := _descendants(process.pid)) > 1:
                    together_kib = max(together_kib, _shared_out_kib(family))
        if process.returncode:
            last_line = errors.read_text(errors="replace").strip().rpartition("\n")[2]
            raise RecognizerError(f"a measured command failed: {last_line}")
        cpu_s, wall_s, largest_kib = json.loads(figures.read_text())
        peak_mb = max(largest_kib, together_kib) * _MB_PER_KIB
        return Usage(cpu_s, wall_s, peak_mb, output.read_text(encoding="utf-8"))


def cpu_so_far_s(pid: int) -> float:
    """Of a running process's threads, to the nanosecond: clock ticks are too coarse at 1 %."""
    threads = Path(f"/proc/{pid}/task").iterdir()
    return sum(int((each / "schedstat").read_text().split()[0]) for each in threads) / 1e9


def peak_so_far_mb(pid: int) -> float:
    return _field_kib(Path(f"/proc/{pid}/status"), "VmHWM:") * _MB_PER_KIB


def _descendants(pid: int) -> list[int]:
    children: list[int] = []
    with contextlib.suppress(OSError):  # it may end at any moment
        for thread in Path(f"/proc/{pid}/task").iterdir():
            children += map(int, (thread / "children").read_text().split())
    return children + [each for child in children for each in _descendants(child)]


def _shared_out_kib(pids: Iterable[int]) -> int:
    """Memory in use, with each page that forked workers share counted once."""
    total_kib = 0
    for pid in pids:
        with contextlib.suppress(OSError):
            total_kib += _field_kib(Path(f"/proc/{pid}/smaps_rollup"), "Pss:")
    return total_kib


def _field_kib(path: Path, label: str) -> int:
    lines = path.read_text().splitlines()
    return sum(int(line.split()[1]) for line in lines if line.startswith(label))
