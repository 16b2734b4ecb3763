"""Recent frames of a stream, and the measures that C takes of them."""

from typing import NamedTuple

from recognizer.arrays import Float32s, Int32s
from recognizer.binding import ffi, lend, lib
from recognizer.checks import require


class Stays(NamedTuple):
    """A path's stays in one state each. Gains are means of log-likelihood ratios."""

    lengths: list[int]  # frames
    gains: list[float]  # of the path over the filler
    speech_gains: list[float]  # of the filler's speech over its quiet
    over_quiet: list[float]  # the path's summed gain, with a 0 put in for each state that it skips


class History:
    """One row for each frame. A range of rows may reach past either end."""

    def __init__(
        self, first_frame: int, frames: Float32s, columns: Float32s, delay_frames: int
    ) -> None:
        """`columns` are the filler's log-likelihoods of quiet and of speech, and the power and
        muting of the samples that completed a frame, which are ahead of what it describes."""
        require(columns.shape == (4, len(frames)), "the history's columns do not fit its frames")
        self.first_frame, self.frames = first_frame, frames
        self.quiet: Float32s = columns[0]
        self.speech: Float32s = columns[1]
        self._lent = [lend(column) for column in columns]
        self._native = ffi.new("rec_history *", [len(frames), delay_frames, *self._lent])

    def stays(self, first: int, states: Int32s, emissions: Float32s) -> Stays:
        """Of a path that starts in the row `first`."""
        size = min(len(states), len(emissions))
        outputs = [ffi.new(kind, size) for kind in ("int32_t[]", "float[]", "float[]")]
        over_quiet, passed = ffi.new("float[]", 2 * size), ffi.new("int *")
        path = lend(states), lend(emissions), size
        count = lib.rec_history_stays(self._native, first, *path, *outputs, over_quiet, passed)
        require(count, "a path lies outside the history")
        lengths, gains, speech_gains = (ffi.unpack(output, count) for output in outputs)
        return Stays(lengths, gains, speech_gains, ffi.unpack(over_quiet, passed[0]))

    def peak_power(self, first: int, end: int, *, with_muted: bool = False) -> float:
        return float(lib.rec_history_peak_power(self._native, first, end, with_muted))

    def low_power(self, first: int, end: int, rank: int) -> float:
        """The power that `rank` of the rows lie under, or 0 if there are no more than that."""
        return float(lib.rec_history_low_power(self._native, first, end, rank))

    def speech_frames(
        self,
        first: int,
        end: int,
        margin: float,
        powers: tuple[float, float] = (0, 0),
        *,
        with_muted: bool = False,
    ) -> float:
        """How many frames fit speech `margin` better than quiet. Between the two `powers`
        a frame's weight rises from 0 to 1."""
        count = lib.rec_history_speech_frames(self._native, first, end, margin, *powers, with_muted)
        return float(count)
