"""A listener whose words are beeps, so that tests of the daemon do not depend on a model.

Run as a script, this is the real `recognizer` command with this listener in it.
"""

import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from recognizer.decision.detection import Command, Rejection
from recognizer.errors import RecognizerError

RATE_HZ = 16_000
PITCHES_HZ = {"go": 500, "stop": 900, "left": 1300, "right": 1700}
DELAY_S = 0.2
_FRAME = 160


def beeps(*words, length_s=0.3, pause_s=0.4, rate_hz=RATE_HZ):
    pause = np.zeros(round(pause_s * rate_hz))
    times_s = np.arange(round(length_s * rate_hz)) / rate_hz
    sounds = (0.3 * np.sin(2 * np.pi * PITCHES_HZ[word] * times_s) for word in words)
    parts = [pause, *(part for sound in sounds for part in (sound, pause))]
    return np.concatenate(parts).astype(np.float32)


class BeepListener:
    words = tuple(PITCHES_HZ)

    def __init__(self, rename=None, delay_s=DELAY_S):
        self.muted = False
        self._rename = rename or {}
        self._delay = round(delay_s * RATE_HZ)
        self._position = self._start = self._end = 0
        self._hole_end = None
        self._unread = np.zeros(0, np.float32)
        self._beep = []
        self._flaw = None

    @property
    def idle(self):
        return not self._beep

    def feed(self, samples):
        detections = []
        self._unread = np.concatenate([self._unread, samples])
        while len(self._unread) >= _FRAME:
            frame, self._unread = self._unread[:_FRAME], self._unread[_FRAME:]
            if frame.std() > 0.05:
                if not self._beep:
                    self._start = self._position
                    self._flaw = "audio lost" if self._position == self._hole_end else None
                self._flaw = self._flaw or ("muted" if self.muted else None)
                self._beep.append(frame)
                self._end = self._position + _FRAME
            self._position += _FRAME
            if self._position - self._end >= self._delay:
                detections += self.finish()
        return detections

    def skip(self, sample_count):
        if self._end == self._position:
            self._flaw = "audio lost"
        detections = self.finish()
        self._hole_end = self._position = self._position + len(self._unread) + sample_count
        self._unread = self._unread[:0]
        return detections

    def finish(self):
        if not self._beep:
            return []
        sound, self._beep = np.concatenate(self._beep), []
        pitch_hz = np.abs(np.fft.rfft(sound)).argmax() * RATE_HZ / len(sound)
        word = min(PITCHES_HZ, key=lambda name: abs(PITCHES_HZ[name] - pitch_hz))
        times_s = (count / RATE_HZ for count in (self._start, self._end, self._position))
        command = Command(self._rename.get(word, word), (word,), 0.9, *times_s)
        command = replace(command, priority=word == "stop")
        passes = self._flaw is None or (self._flaw == "muted" and command.priority)
        return [command if passes else Rejection(command, self._flaw)]


def load_beep_listener(config):
    """A "model" file holds the seconds that it takes to load."""
    if config.model != "en":
        try:
            time.sleep(float(Path(config.model).read_text()))
        except ValueError:
            raise RecognizerError(f"{config.model}: is damaged") from None
    return BeepListener(config.listening.rename)


if __name__ == "__main__":
    from recognizer.cli import main
    from recognizer.service import loading

    loading.load_listener = load_beep_listener
    sys.exit(main())
