"""Raw audio does not say its format, but a live recorder's pace gives it away."""

_RATES_HZ = (16_000, 48_000, 44_100, 8_000, 32_000, 22_050, 24_000, 11_025, 96_000)
_CHANNEL_COUNTS = (1, 2, 4, 6, 8)
_SAMPLE_BYTES = 2
_WINDOW_S = 3.0
_STALL_S = 0.8
_STEADY = 0.08  # two windows agree this closely
_WRONG = 0.15
_FASTEST_LIVE = 50  # times the stated pace; beyond it, this is a file being decoded


class PaceCheck:
    def __init__(self, rate_hz: int, channel_count: int) -> None:
        self._rate_hz, self._channel_count = rate_hz, channel_count
        self._since_s: float | None = None
        self._last_s = self._waited_s = self._earlier_pace = 0.0
        self._byte_count = 0
        self._has_spoken = False

    def observe(self, byte_count: int, asked_at_s: float, now_s: float) -> str | None:
        """Note a read. Returns a warning, at most once, if the pace is steady and wrong."""
        self._waited_s += now_s - asked_at_s
        if not byte_count or self._has_spoken:
            return None
        gap_s, self._last_s = now_s - self._last_s, now_s
        if self._since_s is None or gap_s > _STALL_S:
            self._begin(now_s, 0.0)
            return None
        self._byte_count += byte_count
        length_s = now_s - self._since_s
        if length_s < _WINDOW_S:
            return None
        earlier, pace = self._earlier_pace, self._byte_count / length_s
        sets_the_pace = self._waited_s > length_s / 2  # or we do, as with a file
        self._begin(now_s, pace if sets_the_pace else 0.0)
        if not sets_the_pace or abs(pace - earlier) > _STEADY * pace:
            return None
        warning = self._judge((pace + earlier) / 2 / _SAMPLE_BYTES)
        self._has_spoken = warning is not None
        return warning

    def _begin(self, now_s: float, earlier_pace: float) -> None:
        self._since_s, self._earlier_pace = now_s, earlier_pace
        self._byte_count, self._waited_s = 0, 0.0

    def _judge(self, samples_per_s: float) -> str | None:
        ratio = samples_per_s / (self._rate_hz * self._channel_count)
        if abs(ratio - 1) < _WRONG or ratio > _FASTEST_LIVE:
            return None
        formats = [(rate_hz, count) for count in _CHANNEL_COUNTS for rate_hz in _RATES_HZ]
        rate_hz, count = min(formats, key=lambda pair: abs(pair[0] * pair[1] - samples_per_s))
        return (
            f"audio arrives at {ratio:.1f} times the pace of 16-bit audio at {self._rate_hz} Hz "
            f"with {self._channel_count} channel(s), so commands will be misheard; state its "
            f"format (perhaps --input-rate {rate_hz} --input-channels {count}), or pipe WAV"
        )
