"""Notices samples on the wrong scale, in which nothing would be heard."""

import logging
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

_log = logging.getLogger(__name__)

_LOUDEST_FLOAT = 8.0  # filters and mixing can overshoot 1, but not by this much
_LOUDEST_16_BITS = 32768
_ENOUGH_VALUES = 48_000


class ScaleCheck:
    """Warns once. `subject` begins the warning."""

    def __init__(self, subject: str) -> None:
        self._subject = subject
        self._has_warned = False
        self._int32_peak = self._int32_count = 0

    def observe(self, samples: NDArray[Any]) -> None:
        if self._has_warned or not samples.size:
            return
        if samples.dtype.kind == "f":
            peak = float(np.abs(samples).max())
            if not math.isfinite(peak):
                self._warn("NaN or infinite samples are not sound; look for a division by zero")
            elif peak > _LOUDEST_FLOAT:
                self._warn(
                    f"floats must lie from -1 to 1, but reach {peak:.0f}, so they are clipped; "
                    "divide 16-bit values by 32768, or keep them as int16"
                )
        elif samples.dtype == np.int32 and self._int32_peak <= _LOUDEST_16_BITS:
            self._int32_peak = max(self._int32_peak, int(samples.max()), -int(samples.min()))
            self._int32_count += samples.size
            if self._int32_count >= _ENOUGH_VALUES:
                self.finish()

    def finish(self) -> None:
        if 0 < self._int32_peak <= _LOUDEST_16_BITS and not self._has_warned:
            self._warn(
                "these int32 samples are far too faint to hear; "
                'if they are 16-bit values, convert them with .astype("int16")'
            )

    def _warn(self, text: str) -> None:
        self._has_warned = True
        _log.warning("%s: %s", self._subject, text)
