"""The second device that carries what the robot plays. Losing it never stops the listening."""

import contextlib
import logging
import os
import subprocess
import threading
from collections.abc import Iterator

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.devices import Device, choose_device, listed_devices
from recognizer.audio.resample import Converter
from recognizer.audio.stream import Stream
from recognizer.errors import RecognizerError

_log = logging.getLogger(__name__)

_RETRY_S = 2.0
_SOUND_SERVER = "pulse"
_DEFAULT_MONITOR = "@DEFAULT_MONITOR@"


def open_reference(name: str, microphone: Device | None = None) -> Stream:
    """Open an input of the last scan, or a sound server's monitor source, by its name."""
    devices = listed_devices()
    if not (name.endswith(".monitor") or name == _DEFAULT_MONITOR):
        device = choose_device(devices, name)
        if device == microphone:
            raise RecognizerError(
                f"{name!r} is the microphone itself; name a monitor source, or use `echo_channel`"
            )
        return Stream(device, (min(2, device.channel_count), device.channel_count), paced=False)
    servers = [device for device in devices if device.name == _SOUND_SERVER]
    if not servers:
        raise RecognizerError(
            f"{name!r} needs a running PulseAudio or PipeWire, and the package libasound2-plugins"
        )
    if name == _DEFAULT_MONITOR:  # PipeWire 0.3.65 would give the microphone for it
        name = _pactl("get-default-sink").strip() + ".monitor"
    absent = f"the sound server has no source {name!r}; `pactl list short sources` lists them"
    # For a source that is not there, PortAudio can crash, and PipeWire gives the microphone.
    if name not in _pactl("list", "short", "sources").split():
        raise RecognizerError(absent)
    try:
        with _pulse_source(name):
            return Stream(servers[0], (1,), paced=False)
    except RecognizerError as error:
        raise RecognizerError(absent) from error


def _pactl(*arguments: str) -> str:
    command = ["pactl", *arguments]
    try:
        return os.fsdecode(
            subprocess.check_output(command, stderr=subprocess.PIPE, timeout=_RETRY_S)
        )
    except FileNotFoundError:
        raise RecognizerError(
            "a monitor source needs pactl; install it with: sudo apt install pulseaudio-utils"
        ) from None
    except (OSError, subprocess.SubprocessError):
        raise RecognizerError("the sound server does not answer; try `pactl info`") from None


@contextlib.contextmanager
def _pulse_source(name: str) -> Iterator[None]:
    """PortAudio lists one device for the whole server. The environment says which source it is."""
    before = os.environ.get("PULSE_SOURCE")
    os.environ["PULSE_SOURCE"] = name
    try:
        yield
    finally:
        if before is None:
            del os.environ["PULSE_SOURCE"]
        else:
            os.environ["PULSE_SOURCE"] = before


class ReferenceDevice:
    """A thread opens the device, and opens it again when it is lost, since either can hang."""

    def __init__(self, name: str, microphone: Device) -> None:
        self._name, self._microphone = name, microphone
        self._open: tuple[Stream, Converter] | None = None  # set by the thread, cleared by `read`
        self._is_reported = False
        self._released, self._closed = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._keep_open, name="reference", daemon=True)
        self._thread.start()

    @property
    def is_lost(self) -> bool:
        return self._is_reported

    def read(self, missing_count: int) -> Float32s:
        """What has arrived, at 16 kHz; or while the device is lost, `missing_count` zeros."""
        if self._open is not None:
            stream, converter = self._open
            try:
                frames, lost_s = stream.read(0)
            except RecognizerError:
                # In this order, because standard error is hidden while the stream closes.
                self._report(f"{self._name!r} delivers no audio; check that it exists")
                self.reopen()
            else:
                if self._is_reported and len(frames):
                    self._is_reported = False
                    _log.info("the echo reference is back")
                lost = np.zeros(round(lost_s * SAMPLE_RATE_HZ), np.float32)
                return np.concatenate([lost, converter.convert(frames)])
        return np.zeros(missing_count, np.float32)

    def reopen(self) -> None:
        if self._open is not None:
            self._open = None
            self._released.set()

    def close(self) -> None:
        self._closed.set()
        self._released.set()
        self._thread.join()  # PortAudio must not be restarted under it

    def _report(self, cause: str) -> None:
        if not self._is_reported:
            self._is_reported = True
            _log.warning("no echo reference, so the robot's own voice is not cancelled: %s", cause)

    def _keep_open(self) -> None:
        while True:
            self._released.clear()
            if self._closed.is_set():
                return
            try:
                with contextlib.closing(open_reference(self._name, self._microphone)) as stream:
                    self._open = stream, Converter(stream.rate_hz)
                    self._released.wait()
            except RecognizerError as error:
                self._report(str(error))
            self._closed.wait(_RETRY_S)
