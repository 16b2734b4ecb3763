"""Counts with their 95 % confidence intervals."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from scipy.special import gammaincinv

_Z_95 = 1.959963984540054


@dataclass(frozen=True)
class Share:
    """`count` out of `total`."""

    count: int
    total: int

    @staticmethod
    def of(flags: Iterable[bool]) -> "Share":
        listed = list(flags)
        return Share(sum(listed), len(listed))

    def __add__(self, other: "Share") -> "Share":
        return Share(self.count + other.count, self.total + other.total)

    @property
    def value(self) -> float:
        """NaN when nothing was counted, so that no comparison with a target can pass."""
        return self.count / self.total if self.total else math.nan

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's score interval, which stays sensible at 0 % and 100 %."""
        if not self.total:
            return 0.0, 1.0
        z_squared = _Z_95**2
        centre = self.count + z_squared / 2
        spread = _Z_95 * math.sqrt(self.count * (1 - self.value) + z_squared / 4)
        scale = self.total + z_squared
        low = (centre - spread) / scale if self.count else 0.0
        high = (centre + spread) / scale if self.count < self.total else 1.0
        return low, high

    def __str__(self) -> str:
        if not self.total:
            return "no takes"
        if self.total == 1:
            return f"{self.count} of 1"
        low, high = self.interval
        return (
            f"{100 * self.value:.1f} % "
            f"({100 * low:.1f}-{100 * high:.1f}; {self.count} of {self.total})"
        )


@dataclass(frozen=True)
class HourlyRate:
    """`count` events in `hours`."""

    count: int
    hours: float

    def __add__(self, other: "HourlyRate") -> "HourlyRate":
        return HourlyRate(self.count + other.count, self.hours + other.hours)

    @property
    def value(self) -> float:
        return self.count / self.hours if self.hours else math.nan

    @property
    def interval(self) -> tuple[float, float]:
        """Garwood's exact interval for a Poisson rate."""
        if not self.hours:
            return 0.0, math.inf
        low = float(gammaincinv(self.count, 0.025)) if self.count else 0.0
        high = float(gammaincinv(self.count + 1, 0.975))
        return low / self.hours, high / self.hours

    def __str__(self) -> str:
        if not self.hours:
            return "no audio"
        low, high = self.interval
        length = f"{self.hours:.2f} h" if self.hours >= 0.1 else f"{3600 * self.hours:.0f} s"
        if self.count < 2:  # one event is no rate
            return f"{self.count or 'none'} in {length} (probably under {high:.1f} an hour)"
        return f"{self.value:.1f} an hour ({low:.1f}-{high:.1f}; {self.count} in {length})"
