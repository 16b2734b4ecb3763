"""A listener that can be replaced in mid-stream, without losing or repeating a word."""

import math
from typing import TYPE_CHECKING

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.decision.detection import Command, Detection
from recognizer.service.history import History

if TYPE_CHECKING:
    from recognizer.decision.listener import Listener


def heard_in(detection: Detection) -> Command:
    return detection if isinstance(detection, Command) else detection.heard


class ReplaceableListener:
    def __init__(self, listener: "Listener") -> None:
        self.current = listener
        self.history = History()
        self._last_command_end_s = 0.0
        self._answered_until_s = 0.0  # by earlier listeners
        self._unskipped_count = 0
        self._held_since_s: float | None = None
        self._held: list[Detection] = []

    def feed(self, samples: Float32s, muted: bool) -> list[Detection]:
        if self._unskipped_count:
            self.current.skip(self._unskipped_count)
            self._unskipped_count = 0
        self.history.add(samples, muted)
        self.current.muted = muted
        return self._unanswered(self.current.feed(samples))

    def skip(self, sample_count: int) -> list[Detection]:
        is_same_hole = not self.history.blocks
        self.history.skip(sample_count)
        if is_same_hole:  # each skip flushes the decoder, which is too dear to repeat for hours
            self._unskipped_count += sample_count
            return []
        return self._unanswered(self.current.skip(sample_count))

    def finish(self) -> list[Detection]:
        return self._unanswered(self.current.finish())

    def hold(self) -> None:
        """From now until `replace` or `release`, answer only with priority commands."""
        self._held_since_s = self.history.end / SAMPLE_RATE_HZ

    def release(self) -> list[Detection]:
        """No replacement is coming, so what was held back counts after all."""
        held, self._held, self._held_since_s = self._held, [], None
        return self._unanswered(held)

    def replace(self, listener: "Listener") -> list[Detection]:
        """Replay recent audio to the new listener, which then finishes any word under way.

        Returns what it makes of the audio since `hold`.
        """
        if self.history.start:
            listener.skip(self.history.start)
        if self.current.awake:  # the wake word may be older than the history
            listener.policy.awake_until = self.current.policy.awake_until
        replayed: list[Detection] = []
        for samples, muted in self.history.blocks:
            listener.muted = muted
            replayed += listener.feed(samples)
        self.current = listener
        self._unskipped_count = 0
        self._answered_until_s = self._last_command_end_s
        since_s = math.inf if self._held_since_s is None else self._held_since_s
        self._held = [found for found in replayed if heard_in(found).at > since_s]
        return self.release()

    def _unanswered(self, detections: list[Detection]) -> list[Detection]:
        # A new model may need a little more audio for a word that the old one has just reported.
        fresh = []
        for detection in detections:
            is_priority = isinstance(detection, Command) and detection.priority
            if self._held_since_s is not None:
                if not is_priority:
                    self._held.append(detection)
                    continue
                self._held.clear()  # an older "go" must never follow "stop"
            if isinstance(detection, Command):
                if detection.start < self._answered_until_s:
                    continue
                self._last_command_end_s = detection.end
            fresh.append(detection)
        return fresh
