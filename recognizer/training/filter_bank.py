"""Front ends made of cepstra, with the filter bank of python_speech_features."""

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.features.front_end import FrontEnd


def mfcc_front_end(
    bands: int = 26, cepstra: int = 10, *, voicing: bool = True, deltas: bool = True
) -> FrontEnd:
    """Energy and `cepstra` coefficients from `bands` mel bands."""
    from python_speech_features import get_filterbanks  # slow to import, and often not needed

    filters = get_filterbanks(bands, 512, SAMPLE_RATE_HZ, 0, SAMPLE_RATE_HZ / 2)
    return FrontEnd(filters.astype(np.float32), 1 + cepstra, voicing, deltas)
