"""A listener that can be replaced in mid-stream, without losing or repeating a word."""

from typing import TYPE_CHECKING

from recognizer.arrays import Float32s
from recognizer.decision.detection import Command, Detection
from recognizer.service.history import History

if TYPE_CHECKING:
    from recognizer.decision.listener import Listener


class ReplaceableListener:
    def __init__(self, listener: "Listener") -> None:
        self.current = listener
        self.history = History()
        self._last_command_end_s = 0.0
        self._answered_until_s = 0.0  # by earlier listeners
        self._unskipped_count = 0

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

    def replace(self, listener: "Listener") -> None:
        """Replay recent audio to the new listener, which then finishes any word under way."""
        if self.history.start:
            listener.skip(self.history.start)
        for samples, muted in self.history.blocks:
            listener.muted = muted
            listener.feed(samples)
        self.current = listener
        self._unskipped_count = 0
        self._answered_until_s = self._last_command_end_s

    def _unanswered(self, detections: list[Detection]) -> list[Detection]:
        # A new model may need a little more audio for a word that the old one has just reported.
        fresh = []
        for detection in detections:
            if isinstance(detection, Command):
                if detection.start < self._answered_until_s:
                    continue
                self._last_command_end_s = detection.end
            fresh.append(detection)
        return fresh
