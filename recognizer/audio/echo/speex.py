"""SpeexDSP's adaptive filter, which learns the way from the loudspeaker to the microphone."""

import ctypes
import ctypes.util
import functools
import weakref

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.errors import RecognizerError

_LIBRARY = "speexdsp"
_SET_SAMPLING_RATE = 24
_FULL_SCALE = 16_000  # half of 16 bits: Speex stops learning at samples near their limit


class AdaptiveFilter:
    """Its output has also passed Speex's high-pass filter, at about 100 Hz."""

    def __init__(self, frame_samples: int, tail_samples: int) -> None:
        self._library = library = _load()
        self._state = ctypes.c_void_p(library.speex_echo_state_init(frame_samples, tail_samples))
        weakref.finalize(self, library.speex_echo_state_destroy, self._state)
        rate_hz = ctypes.c_int(SAMPLE_RATE_HZ)
        library.speex_echo_ctl(self._state, _SET_SAMPLING_RATE, ctypes.byref(rate_hz))
        self._frames = np.zeros((3, frame_samples), np.int16)
        self._pointers = [ctypes.c_void_p(frame.ctypes.data) for frame in self._frames]

    def cancel(self, microphone: Float32s, reference: Float32s) -> Float32s:
        """Take one frame of each, and return the microphone's without the echo."""
        self._frames[0] = np.rint(microphone * _FULL_SCALE)
        self._frames[1] = np.rint(reference * _FULL_SCALE)
        self._library.speex_echo_cancellation(self._state, *self._pointers)
        cleaned: Float32s = self._frames[2] * np.float32(1 / _FULL_SCALE)
        return cleaned


@functools.cache
def _load() -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(ctypes.util.find_library(_LIBRARY) or _LIBRARY)
    except OSError as error:
        raise RecognizerError(
            "cancelling the robot's own voice needs SpeexDSP; "
            "install it with: sudo apt install libspeexdsp1"
        ) from error
    library.speex_echo_state_init.restype = ctypes.c_void_p
    return library
