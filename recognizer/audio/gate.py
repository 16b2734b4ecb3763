"""Lets the decoder sleep through silence. It saves CPU, and has no say in where a word ends."""

from collections.abc import Callable, Iterator

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.binding import KERNELS, lend, lib

_FRAME_SAMPLES = 480
_KEPT_FRAMES = 16  # about half a second from before the detector fires
_OPEN_SAMPLES = SAMPLE_RATE_HZ  # how long the gate stays open before it asks again
_GAIN = 8 * 32767  # the detector ignores faint speech that the models can still read
_NOTHING = np.zeros(0, np.float32)


class Gate:
    """Opens when webrtcvad hears speech, and closes when `may_close` says that the decoder has
    heard none for a while. Every choice falls on a fixed sample, whatever the block size."""

    def __init__(self, may_close: Callable[[], bool]) -> None:
        # The package's Python wrapper is slow to import, and adds nothing that we use.
        import _webrtcvad

        self._detector = _webrtcvad.create()
        _webrtcvad.init(self._detector)
        _webrtcvad.set_mode(self._detector, 0)
        self._is_speech = _webrtcvad.process
        self._may_close = may_close
        self._kept = _NOTHING
        pcm = np.zeros((_KEPT_FRAMES, _FRAME_SAMPLES), np.int16)
        self._pcm_pointer = lend(pcm)
        self._pcm_frames = [frame.view(np.uint8).data for frame in pcm]
        self._partial = _NOTHING
        self._open_until = _OPEN_SAMPLES
        self.position = 0  # samples dealt with

    @property
    def is_open(self) -> bool:
        return self.position < self._open_until

    def route(self, samples: Float32s) -> Iterator[tuple[int, Float32s]]:
        """Yields the audio to decode, each piece with its first sample's place in the stream."""
        samples = np.ascontiguousarray(samples, np.float32)
        if len(self._partial):
            samples = np.concatenate([self._partial, samples])
            self._partial = samples[:0]
        while len(samples):
            if self.is_open:
                count = min(len(samples), self._open_until - self.position)
                yield self.position, samples[:count]
                self.position += count
                if not self.is_open and not self._may_close():
                    self._open_until += _OPEN_SAMPLES
            elif len(samples) < _FRAME_SAMPLES:
                self._partial = samples.copy()
                return
            else:
                count = self._watch(samples[: _KEPT_FRAMES * _FRAME_SAMPLES])
                if self.is_open:
                    kept, self._kept = self._kept, _NOTHING
                    yield self.position - len(kept), kept
            samples = samples[count:]

    def skip(self, sample_count: int) -> None:
        """Moves past lost audio, and opens: a word may be under way."""
        self.position += len(self._partial) + sample_count
        self._partial = self._partial[:0]
        self._kept = _NOTHING
        self._open_until = self.position + _OPEN_SAMPLES

    @property
    def fed_samples(self) -> int:
        return self.position + len(self._partial)

    def _watch(self, samples: Float32s) -> int:
        """Takes whole frames until one holds speech, and returns the samples taken."""
        count = len(samples) // _FRAME_SAMPLES
        lib.rec_vad_input(KERNELS, lend(samples), count, _FRAME_SAMPLES, _GAIN, self._pcm_pointer)
        taken = 0
        for frame in self._pcm_frames[:count]:
            taken += _FRAME_SAMPLES
            if self._is_speech(self._detector, SAMPLE_RATE_HZ, frame, _FRAME_SAMPLES):
                self._open_until = self.position + taken + _OPEN_SAMPLES
                break
        self.position += taken
        self._kept = np.concatenate([self._kept, samples[:taken]])[-_KEPT_FRAMES * _FRAME_SAMPLES :]
        return taken
