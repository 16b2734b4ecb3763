"""Audio as we store and serve it: WAV, 16 kHz, mono, 16 bits."""

import io
import wave

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s


def wav_bytes(samples: Float32s) -> bytes:
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setparams((1, 2, SAMPLE_RATE_HZ, 0, "NONE", ""))
        file.writeframes(np.rint(samples * 32768).clip(-32768, 32767).astype(np.int16).tobytes())
    return content.getvalue()
