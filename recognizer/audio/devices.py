"""Finds PortAudio's input devices, by name."""

import contextlib
import functools
import itertools
import os
import re
import sys
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from recognizer.audio.chatter import library_chatter_hidden
from recognizer.errors import RecognizerError

_CARD_NUMBER = re.compile(r"\s*\(hw:\d+,\d+\)$")
_scans = itertools.count()


class PortAudioMissingError(RecognizerError):
    """No microphone can work until the user installs something."""


@dataclass(frozen=True)
class Device:
    index: int
    name: str
    channel_count: int
    default_rate_hz: int
    is_default: bool


def load_portaudio() -> Any:
    """Return the sounddevice module."""
    if "sounddevice" not in sys.modules:
        _hide_surround_encoder()
    try:
        import sounddevice
    except OSError as error:
        raise PortAudioMissingError(
            "the microphone needs PortAudio; install it with: sudo apt install libportaudio2"
        ) from error
    except Exception as error:  # PortAudioError, a class that the failed import took with it
        raise RecognizerError(
            f"the sound system did not start ({error}); run `recognizer doctor`"
        ) from error
    return sounddevice


@contextlib.contextmanager
def portaudio_starting() -> Iterator[None]:
    """Let PortAudio probe its devices, which is slow, while the caller loads other things."""

    def start() -> None:
        with contextlib.suppress(RecognizerError):  # whoever needs it will meet this again
            load_portaudio()

    thread = threading.Thread(target=start, name="portaudio", daemon=True)
    thread.start()
    try:
        yield
    finally:
        thread.join(0.5)  # sounddevice points standard error away until it has started


def scan_devices() -> list[Device]:
    """List the inputs that are present now. This ends any stream that is still open."""
    sounddevice = load_portaudio()
    try:
        if next(_scans):  # PortAudio lists devices only when it starts
            _keep_alsa_plugins_loaded()
            while sounddevice._initialized:
                sounddevice._terminate()
            _hide_surround_encoder()
            sounddevice._initialize()
    except sounddevice.PortAudioError as error:
        raise RecognizerError(
            f"the sound system did not start ({error}); run `recognizer doctor`"
        ) from error
    return listed_devices()


def listed_devices() -> list[Device]:
    """The inputs that the last scan found."""
    sounddevice = load_portaudio()
    # Not sounddevice's own list, which fails as a whole on one name that is not UTF-8.
    portaudio = sounddevice._lib
    return [
        Device(
            index,
            sounddevice._ffi.string(found.name).decode(errors="replace"),
            found.maxInputChannels,
            round(found.defaultSampleRate),
            index == portaudio.Pa_GetDefaultInputDevice(),
        )
        for index in range(portaudio.Pa_GetDeviceCount())
        if (found := portaudio.Pa_GetDeviceInfo(index)).maxInputChannels > 0
    ]


def choose_device(devices: list[Device], name: str | None) -> Device:
    """Pick by whole name, else by a part of it. Case and the card's number do not count."""
    if name is None:
        if not devices:
            raise RecognizerError("no microphone found; plug one in, or run `recognizer doctor`")
        return next((device for device in devices if device.is_default), devices[0])
    wanted = name.encode(errors="surrogateescape").decode(errors="replace").strip().casefold()
    unnumbered = _CARD_NUMBER.sub("", wanted)
    matches = [device for device in devices if device.name.casefold() == wanted]
    if not matches and not wanted.isdigit():  # a bare number would match "hw:1,0" by accident
        matches = [device for device in devices if unnumbered in device.name.casefold()]
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise RecognizerError(f"device {name!r} fits several; choose one of {_names(matches)}")
    remedy = f"plug it in, or choose one of {_names(devices)}" if devices else "plug it in"
    raise RecognizerError(f"device {name!r} not found, or in use by another program; {remedy}")


def _hide_surround_encoder() -> None:
    """ALSA's `a52` device only plays, but PortAudio's probe of it loads 20 MB of ffmpeg."""
    import ctypes

    with contextlib.suppress(OSError, AttributeError), library_chatter_hidden():
        alsa = _alsa()
        top, node = ctypes.c_void_p(), ctypes.c_void_p()
        if alsa.snd_config_update_ref(ctypes.byref(top)) >= 0:
            if not alsa.snd_config_search(top, b"pcm.a52", ctypes.byref(node)):
                alsa.snd_config_delete(node)  # from this process's copy of the configuration
            alsa.snd_config_unref(top)


@functools.cache
def _alsa() -> Any:
    import ctypes

    return ctypes.CDLL("libasound.so.2")


@functools.cache
def _keep_alsa_plugins_loaded() -> None:
    """Each scan loads and unloads them, and libraries behind them can leak every time."""
    import ctypes

    with contextlib.suppress(OSError):
        mapped = re.search(rb"(/.*)/libasound\.so", Path("/proc/self/maps").read_bytes())
        folder = Path(os.fsdecode(mapped[1])) / "alsa-lib" if mapped else None
        for plugin in folder.glob("libasound_module_pcm_*.so") if folder else ():
            with contextlib.suppress(OSError):
                if "_a52" not in plugin.name:
                    ctypes.CDLL(str(plugin))  # ctypes never unloads


def _names(devices: list[Device]) -> str:
    return ", ".join(repr(device.name) for device in devices)
