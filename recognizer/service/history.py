"""The last seconds of audio, held in memory only, and which of them were heard muted."""

from collections import deque

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.tape import Tape

_KEPT_SAMPLES = 14 * SAMPLE_RATE_HZ  # the longest phrase, and the wait for its decision


class History(Tape):
    def __init__(self) -> None:
        super().__init__(_KEPT_SAMPLES)
        self._runs = deque([(0, False)])  # where each mute or unmute began

    def add(self, samples: Float32s, muted: bool) -> None:
        if muted != self._runs[-1][1]:
            self._runs.append((self.end, muted))
        self.append(samples)
        while len(self._runs) > 1 and self._runs[1][0] <= self.start:
            self._runs.popleft()

    def piece_from(self, first: int, most_samples: int) -> tuple[Float32s, bool]:
        """Samples that are all muted or all not, and which."""
        end = next((at for at, _ in self._runs if at > first), self.end)
        muted = [muted for at, muted in self._runs if at <= first][-1]
        return self.between(first, min(end, first + most_samples)), muted
