"""A private PulseAudio server whose 48 kHz source reaches programs through real PortAudio."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile

from support.waiting import wait_until


class VirtualMicrophone:
    """Run the program under test with `environment`, and let it open `device`."""

    device = "pulse"

    def __init__(self):
        # Not pytest's folder: the path of a Unix socket must be short.
        self._folder = Path(tempfile.mkdtemp(prefix="microphone-"))
        self._socket = self._folder / "native"
        self.server = self._hiss = None
        self.environment = {
            **os.environ,
            "XDG_RUNTIME_DIR": str(self._folder),
            "XDG_CONFIG_HOME": str(self._folder),
            "PULSE_SERVER": f"unix:{self._socket}",
            "PULSE_SOURCE": "mic.monitor",
        }

    @staticmethod
    def is_available():
        return all(shutil.which(tool) for tool in ("pulseaudio", "pactl", "paplay"))

    def __enter__(self):
        self.plug_in()
        return self

    def __exit__(self, *exception):
        self.unplug()
        shutil.rmtree(self._folder, ignore_errors=True)

    def plug_in(self):
        self._socket.unlink(missing_ok=True)
        self.server = subprocess.Popen(
            [
                *("pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1"),
                *("--use-pid-file=no", "--disable-shm=yes"),
                # Without rewinds the sink starts within 50 ms instead of 2 s.
                *("-L", "module-null-sink sink_name=mic rate=48000 norewinds=1"),
                *("-L", "module-null-sink sink_name=speaker rate=48000 norewinds=1"),
                *("-L", f"module-native-protocol-unix socket={self._socket} auth-anonymous=1"),
            ],
            env=self.environment,
            stderr=subprocess.DEVNULL,
        )
        wait_until(lambda: "mic.monitor" in self._list("sources"), what="PulseAudio")

    def unplug(self):
        if self.server is not None:
            self.server.kill()
            self.server.wait()
            self.server = None
        self._stop_hiss()

    def wait_until_opened(self, count=1):
        wait_until(
            lambda: len(self._list("source-outputs").splitlines()) >= count,
            what="a program to open the microphone",
        )

    def couple_speaker(self):
        """Let the microphone hear the sink `speaker`, through the server's own loopback."""
        loopback = ("module-loopback", "source=speaker.monitor", "sink=mic", "latency_msec=200")
        self._control("load-module", *loopback, "adjust_time=0", "source_dont_move=1")

    def remove_speaker(self):
        modules = self._list("modules").splitlines()
        self._control("unload-module", next(m for m in modules if "=speaker " in m).split()[0])

    def start_playing(self, path, sink="mic"):
        return subprocess.Popen(
            ["paplay", "-d", sink, "--latency-msec=500", str(path)],
            env=self.environment,
            stderr=subprocess.DEVNULL,
        )

    def play(self, path, sink="mic"):
        """Play a sound file into the microphone, and return when it has ended."""
        if self.start_playing(path, sink).wait(timeout=600):
            raise RuntimeError(f"paplay could not play {path}")

    def start_hiss(self):
        """Add the faint noise of a real microphone, for three minutes or until `unplug`."""
        self._stop_hiss()
        path = self._folder / "hiss.wav"
        soundfile.write(path, np.random.default_rng(0).normal(0, 5e-4, 180 * 16_000), 16_000)
        self._hiss = self.start_playing(path)

    def _stop_hiss(self):
        if self._hiss is not None:
            self._hiss.kill()
            self._hiss.wait()
            self._hiss = None

    def _control(self, *arguments):
        subprocess.run(["pactl", *arguments], env=self.environment, check=True, capture_output=True)

    def _list(self, kind):
        command = ["pactl", "list", "short", kind]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True).stdout
