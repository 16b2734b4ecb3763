"""Names for the array types that the package passes around."""

import numpy as np
from numpy.typing import NDArray

Float32s = NDArray[np.float32]
Float64s = NDArray[np.float64]
Int32s = NDArray[np.int32]

SAMPLE_RATE_HZ = 16_000
