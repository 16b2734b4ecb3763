"""A program that listens to a simulated sound card, through real PortAudio and ALSA."""

import contextlib
import importlib
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import soxr

from harness.processes import cpu_so_far_s, peak_so_far_mb
from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.errors import RecognizerError

DEVICE = "card"
SETTLING_S = 2

_READY_TIMEOUT_S = 60


@dataclass(frozen=True)
class LiveUsage:
    start_s: float  # until the program tells systemd that it is ready
    cpu_percent: float
    peak_mb: float
    output: str


@contextlib.contextmanager
def sound_card(samples: Float32s, rate_hz: int) -> Iterator[Mapping[str, str]]:
    """The environment of a mono, 16-bit card that plays `samples` whenever it is opened."""
    sys.path.append(str(Path(__file__).resolve().parents[2] / "tests"))
    fixed_card = importlib.import_module("support.fixed_card")
    if not fixed_card.is_available():
        raise RecognizerError("the simulated card needs: sudo apt install gcc libasound2-dev")
    frames = soxr.resample(samples, SAMPLE_RATE_HZ, rate_hz)
    with tempfile.TemporaryDirectory() as folder:
        yield fixed_card.plug_in_card(Path(folder), frames, "S16_LE", rate_hz, DEVICE)


def measure_live(
    command: Sequence[str | Path], card: Mapping[str, str], length_s: float
) -> LiveUsage:
    """With a `length_s` of 0, only the start is measured."""
    with (
        tempfile.TemporaryDirectory() as name,
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd,
    ):
        output, errors = Path(name) / "output", Path(name) / "errors"
        systemd.bind(f"{name}/notify")
        systemd.settimeout(0.1)
        environment = {**card, "NOTIFY_SOCKET": f"{name}/notify"}
        with output.open("wb") as stdout, errors.open("wb") as stderr:
            started_s = time.perf_counter()
            process = subprocess.Popen(command, env=environment, stdout=stdout, stderr=stderr)

        def require_running() -> None:
            if process.poll() is not None:
                last_line = errors.read_text(errors="replace").strip().rpartition("\n")[2]
                raise RecognizerError(f"a measured program ended early: {last_line}")

        try:
            notice = b""
            while b"READY=1" not in notice:
                require_running()
                if time.perf_counter() - started_s > _READY_TIMEOUT_S:
                    raise RecognizerError("a measured program never began to listen")
                with contextlib.suppress(TimeoutError):
                    notice = systemd.recv(4096)
            start_s, cpu_percent = time.perf_counter() - started_s, float("nan")
            if length_s:
                time.sleep(SETTLING_S)
                require_running()
                before_s = cpu_so_far_s(process.pid)
                time.sleep(length_s)
                require_running()
                cpu_percent = 100 * (cpu_so_far_s(process.pid) - before_s) / length_s
            peak_mb = peak_so_far_mb(process.pid)
            return LiveUsage(start_s, cpu_percent, peak_mb, output.read_text(encoding="utf-8"))
        finally:
            process.kill()
            process.wait()
