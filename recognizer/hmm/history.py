"""Recent frames of a stream, and the measures that C takes of them."""

from typing import NamedTuple

from recognizer.arrays import Float32s, Int32s
from recognizer.binding import ffi, lend, lib
from recognizer.checks import require
from recognizer.hmm.filler import Filler
from recognizer.hmm.takes import Takes


class Stays(NamedTuple):
    """A path's stays in one state each. Gains are means of log-likelihood ratios."""

    gains: list[float]  # of the path over the filler
    speech_gains: list[float]  # of the filler's speech over its quiet
    over_quiet: float  # the whole path's summed ratio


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
        self._columns, self._delay_frames = columns, delay_frames
        self._lent = [lend(column) for column in columns]
        self._native = ffi.new("rec_history *", [len(frames), delay_frames, *self._lent])

    def between(self, first: int, end: int) -> "History":
        """Those frames of the stream, as far as they are held."""
        rows = slice(*(max(0, frame - self.first_frame) for frame in (first, end)))
        parts = self.frames[rows], self._columns[:, rows], self._delay_frames
        return History(self.first_frame + rows.start, *parts)

    def as_take(self, filler: Filler, first: int = 0, end: int | None = None) -> Takes:
        """Those rows, in which a word may be looked for."""
        scores = filler.beside_word(self.quiet[first:end], self.speech[first:end])
        return Takes.single(self.frames[first:end], scores)

    def stays(self, first: int, states: Int32s, emissions: Float32s) -> Stays:
        """Of a path that starts in the row `first`."""
        size = min(len(states), len(emissions))
        gains, speech_gains, total = (ffi.new("float[]", n) for n in (size, size, 1))
        path = lend(states), lend(emissions), size
        count = lib.rec_history_stays(self._native, first, *path, gains, speech_gains, total)
        require(count, "a path lies outside the history")
        return Stays(ffi.unpack(gains, count), ffi.unpack(speech_gains, count), total[0])

    def unmuted_around(self, first: int, end: int, reach: int) -> tuple[int, int]:
        """The rows widened by up to `reach` on each side, as far as the sound is not muted."""
        start, stop, lag = (
            max(0, first - reach),
            min(len(self.frames), end + reach),
            self._delay_frames,
        )
        muted = [row + lag for row in self._columns[3].nonzero()[0].tolist()]
        return (
            max([start, *(row + 1 for row in muted if row < first)]),
            min([stop, *(row for row in muted if row >= end)]),
        )

    def peak_power(self, first: int, end: int) -> float:
        return float(lib.rec_history_peak_power(self._native, first, end))

    def onset(self, first: int, end: int, under_db: float) -> int:
        """The first of those rows that comes within `under_db` of their peak."""
        lag = self._delay_frames
        powers = self._columns[2, max(0, first - lag) : max(1, end - lag)]
        return max(first, lag) + int((powers >= powers.max() * 10 ** (-under_db / 10)).argmax())

    def speech_frames(
        self, first: int, end: int, margin: float, powers: tuple[float, float] = (0, 0)
    ) -> float:
        """How many frames that are not muted fit speech `margin` better than quiet. Between the two
        `powers` a frame's weight rises from 0 to 1."""
        return float(lib.rec_history_speech_frames(self._native, first, end, margin, *powers))
