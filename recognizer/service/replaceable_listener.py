"""A listener that can be replaced in mid-stream, without losing or repeating a word.

The new listener first hears the last seconds again, a piece at each turn of the loop, so that it
can finish a word that is under way. Until it has caught up, the old one still passes stops.
"""

from typing import TYPE_CHECKING

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.decision.detection import Command, Detection, Notice, Rejection
from recognizer.service.history import History

if TYPE_CHECKING:
    from recognizer.decision.listener import Listener

Heard = Detection | Notice

_REPLAYED_SAMPLES = 5 * SAMPLE_RATE_HZ
_PIECE_SAMPLES = SAMPLE_RATE_HZ


def timed(found: Heard) -> Command | Notice:
    """The part that has `start`, `end` and `at`."""
    return found.heard if isinstance(found, Rejection) else found


class ReplaceableListener:
    def __init__(self, listener: "Listener") -> None:
        self.current = listener
        self.incoming: Listener | None = None
        self.history = History()
        self.explains = False
        self._unskipped_count = 0
        self._is_loading = False
        self._held_since_s: float | None = None
        self._held: list[Heard] = []
        self._replayed: list[Heard] = []
        self._replayed_until = 0
        self._ends_s = [0.0, 0.0, 0.0]  # by rank: where the last thing of at least that rank ended
        self._answered_until_s = self._ends_s.copy()  # the same, of earlier listeners

    @property
    def is_catching_up(self) -> bool:
        return self.incoming is not None and not self._is_loading

    def feed(self, samples: Float32s, muted: bool) -> list[Heard]:
        if self._unskipped_count:
            self.current.skip(self._unskipped_count)
            self._unskipped_count = 0
        self.history.add(samples, muted)
        return self._unanswered(self._feed(self.current, samples, muted))

    def skip(self, sample_count: int) -> list[Heard]:
        found = self.catch_up_wholly()
        is_same_hole = self.history.start == self.history.end
        self.history.skip(sample_count)
        if is_same_hole:  # each skip flushes the decoder, which is too dear to repeat for hours
            self._unskipped_count += sample_count
            return found
        flushed = self.current.skip(sample_count)
        return found + self._unanswered([*flushed, *self.current.take_notices()])

    def finish(self) -> list[Heard]:
        found = self.catch_up_wholly()
        return found + self._unanswered([*self.current.finish(), *self.current.take_notices()])

    def hold(self) -> None:
        """A replacement is being loaded: from now on, pass only stops."""
        self._is_loading = True
        if self._held_since_s is None:
            self._held_since_s = self.history.end / SAMPLE_RATE_HZ

    def release(self) -> list[Heard]:
        """None is coming after all, so what was held back counts."""
        self._is_loading = False
        if self.incoming:
            return []
        held, self._held, self._held_since_s = self._held, [], None
        return self._unanswered(held)

    def replace(self, listener: "Listener") -> None:
        """It takes over through `catch_up`, and answers for all that is decided since `hold`."""
        self.hold()
        self._is_loading = False
        self.incoming, self._replayed, self._replayed_until = listener, [], 0

    def catch_up_wholly(self) -> list[Heard]:
        found = []
        while self.is_catching_up:
            found += self.catch_up()
        return found

    def catch_up(self) -> list[Heard]:
        listener, since_s = self.incoming, self._held_since_s
        if listener is None or since_s is None or self._is_loading:
            return []
        first = max(self.history.start, round(since_s * SAMPLE_RATE_HZ) - _REPLAYED_SAMPLES)
        if first > self._replayed_until:
            listener.skip(first - self._replayed_until)
            self._replayed_until = first
        samples, muted = self.history.piece_from(self._replayed_until, _PIECE_SAMPLES)
        self._keep_window_in(listener)
        self._replayed += self._feed(listener, samples, muted)
        self._replayed_until += len(samples)
        if self._replayed_until < self.history.end:
            return []
        self._keep_window_in(listener)  # hearing the wake word again may have shortened it
        self.current, self.incoming, self._unskipped_count = listener, None, 0
        self._answered_until_s = self._ends_s.copy()
        self._held = [found for found in self._replayed if timed(found).at > since_s]
        return self.release()

    def _keep_window_in(self, listener: "Listener") -> None:
        listener.policy.awake_until = max(
            listener.policy.awake_until, self.current.policy.awake_until
        )

    def _feed(self, listener: "Listener", samples: Float32s, muted: bool) -> list[Heard]:
        listener.muted, listener.explains = muted, self.explains
        return [*listener.feed(samples), *listener.take_notices()]

    def _unanswered(self, heard: list[Heard]) -> list[Heard]:
        """A new listener may need more audio for speech that the old one has answered."""
        fresh = []
        for found in heard:
            is_stop = isinstance(found, Command) and found.priority
            if self._held_since_s is not None:
                if not is_stop:
                    self._held.append(found)
                    continue
                self._held.clear()  # an older "go" must never follow "stop"
            rank = isinstance(found, Command) + is_stop  # so that only a stop can silence a stop
            if timed(found).start >= self._answered_until_s[rank]:
                for lower in range(rank + 1):
                    self._ends_s[lower] = max(self._ends_s[lower], timed(found).end)
                fresh.append(found)
        return fresh
