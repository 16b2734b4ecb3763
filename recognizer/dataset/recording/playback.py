"""Plays a take through the default loudspeaker."""

from collections.abc import Callable

import numpy as np
import soxr

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.chatter import library_chatter_hidden
from recognizer.audio.devices import load_portaudio
from recognizer.errors import RecognizerError

_PEAK = 0.5  # takes are often too faint to judge as they are


def play(samples: Float32s, wait: Callable[[], object]) -> None:
    """Calls `wait` again and again until the sound has ended. Raises RecognizerError."""
    sounddevice = load_portaudio()
    try:
        with library_chatter_hidden():
            rate_hz = sounddevice.query_devices(kind="output")["default_samplerate"]
            sound = soxr.resample(samples, SAMPLE_RATE_HZ, rate_hz)
            sounddevice.play(sound * (_PEAK / np.abs(sound).max(initial=1e-6)), rate_hz)
    except (sounddevice.PortAudioError, ValueError) as error:
        raise RecognizerError(f"no loudspeaker could be opened ({error.args[0]})") from error
    try:
        while sounddevice.get_stream().active:
            wait()
    finally:
        sounddevice.stop()
