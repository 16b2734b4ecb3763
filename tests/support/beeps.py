"""A listener whose words are beeps, so that tests of the daemon do not depend on a model.

Run as a script, this is the real `recognizer` command with this listener in it.
"""

import sys
import time
import types
from dataclasses import replace
from pathlib import Path

import numpy as np

from recognizer.decision.detection import Command, Miss, Rejection, Wake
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
    """Its wake word opens the window, but commands pass outside it too."""

    language = "en"

    def __init__(self, rename=None, delay_s=DELAY_S, words=None, wake_word=None, wake_window_s=8):
        self.anew = lambda: BeepListener(rename, delay_s, words, wake_word, wake_window_s)
        self.words = tuple(words or PITCHES_HZ)
        self.command_names = [(rename or {}).get(word, word) for word in self.words]
        self.stop_phrases = {"stop": "stop"} if "stop" in self.words else {}
        self.stop_commands = tuple(self.stop_phrases)
        self._wake_word, self._wake_count = wake_word, wake_window_s * RATE_HZ
        self.policy = types.SimpleNamespace(awake_until=-1)
        self.muted = self.explains = False
        self._notices = []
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

    @property
    def awake(self):
        return self._position <= self.policy.awake_until

    def open_window(self, seconds=None):
        self.policy.awake_until = self._position + (
            (seconds and seconds * RATE_HZ) or self._wake_count
        )

    def take_notices(self):
        notices, self._notices = self._notices, []
        return notices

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
        times_s = [count / RATE_HZ for count in (self._start, self._end, self._position)]
        if word == self._wake_word:
            self._notices.append(Wake(word, 0.9, *times_s))
            self.policy.awake_until = self._end + self._wake_count
            return []
        if word not in self.words:
            if self.explains or self.awake:
                heard = {"sounded_like": f"a {word} beep" * self.explains, "was_awake": self.awake}
                self._notices.append(Miss("other words", *times_s, **heard))
            return []
        command = Command(self._rename.get(word, word), (word,), 0.9, *times_s)
        command = replace(command, priority=word == "stop")
        passes = self._flaw is None or (self._flaw == "muted" and command.priority)
        return [command if passes else Rejection(command, self._flaw)]


def load_beep_listener(config, read_model=None):
    """A "model" file holds the seconds that it takes to load."""
    if config.model != "en":
        try:
            time.sleep(float(Path(config.model).read_text()))
        except ValueError:
            raise RecognizerError(f"{config.model}: is damaged") from None
    settings = config.listening
    if unknown := set(settings.words or ()) - set(PITCHES_HZ):
        raise RecognizerError(f"words: {unknown} is no beep")
    words = settings.words and dict.fromkeys((*settings.words, *settings.kept_stops))
    return BeepListener(settings.rename, DELAY_S, words, settings.wake_word, settings.wake_window_s)


if __name__ == "__main__":
    from recognizer.cli import main
    from recognizer.service import loading

    loading.load_listener = load_beep_listener
    sys.exit(main())
