"""`recognizer listen` on a quiet virtual microphone, through real PortAudio."""

import importlib
import socket
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from harness.processes import RECOGNIZER, cpu_so_far_s, peak_so_far_mb
from recognizer.errors import RecognizerError

_ROOM_DBFS = -65.0
_SETTLING_S = 3
_READY_TIMEOUT_S = 30


@dataclass(frozen=True)
class LiveUsage:
    start_s: float  # until the daemon tells systemd that it is ready
    cpu_percent: float
    peak_mb: float


def measure_live(model: str, length_s: float) -> LiveUsage:
    sys.path.append(str(Path(__file__).resolve().parents[2] / "tests"))
    microphone_type = importlib.import_module("support.virtual_microphone").VirtualMicrophone
    if not microphone_type.is_available():
        raise RecognizerError("the live rows need pulseaudio, pulseaudio-utils, libasound2-plugins")
    with (
        tempfile.TemporaryDirectory() as name,
        microphone_type() as microphone,
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd,
    ):
        room = Path(name) / "room.wav"
        hiss = np.random.default_rng(0).standard_normal(round(48_000 * (length_s + 40)))
        soundfile.write(room, hiss * 10 ** (_ROOM_DBFS / 20), 48_000)
        systemd.bind(f"{name}/notify")
        systemd.settimeout(_READY_TIMEOUT_S)
        command = [*RECOGNIZER, "listen", "--model", model, "--device", microphone.device, "--json"]
        environment = {**microphone.environment, "NOTIFY_SOCKET": f"{name}/notify"}
        player = microphone.start_playing(room)
        time.sleep(1)
        started_s = time.perf_counter()
        daemon = subprocess.Popen(
            command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        try:
            while b"READY=1" not in systemd.recv(4096):
                pass
            start_s = time.perf_counter() - started_s
            microphone.wait_until_opened()
            time.sleep(_SETTLING_S)
            before_s = cpu_so_far_s(daemon.pid)
            time.sleep(length_s)
            if daemon.poll() is not None:
                raise RecognizerError("`recognizer listen` ended early; try `recognizer doctor`")
            cpu_s = cpu_so_far_s(daemon.pid) - before_s
            return LiveUsage(start_s, 100 * cpu_s / length_s, peak_so_far_mb(daemon.pid))
        except TimeoutError as error:
            raise RecognizerError("`recognizer listen` never began to listen") from error
        finally:
            for process in (daemon, player):
                process.kill()
                process.wait()
