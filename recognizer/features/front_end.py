"""How samples become feature frames."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.binding import KERNELS, Struct, diagonal_layout, lend, lib, owned, padded
from recognizer.checks import require, require_array
from recognizer.features.encoder import Encoder

HOP_SAMPLES = 160
FFT_BINS = 257
MAX_BANDS = 64
MAX_DIMENSION = 256
MAX_CODEWORDS = 1024
VOICING_MEASURES = 3
_WINDOW_DELAY_SAMPLES = 120  # from the middle of the newest hop to the middle of its window
_DELTAS_DELAY_SAMPLES = 4 * HOP_SAMPLES


@dataclass(frozen=True, eq=False)
class Codebook:
    """A frame becomes the index of the codeword with the least `|scales * (frame - it)|`."""

    codewords: Float32s
    scales: Float32s


@dataclass(frozen=True, eq=False)
class FrontEnd:
    filters: Float32s  # mel bands x FFT bins
    mfcc_count: int  # log energy stands in the first place
    with_voicing: bool
    with_deltas: bool = False
    encoder: Encoder | None = None
    codebook: Codebook | None = None

    def __post_init__(self) -> None:
        require_array(self.filters, "the filter bank", (len(self.filters), FFT_BINS))
        require(0 < self.mfcc_count <= len(self.filters) <= MAX_BANDS, "too many cepstra")
        require(self._continuous_dimension <= MAX_DIMENSION, "too many features")
        if self.encoder:
            require(not self.with_deltas, "the encoder takes no deltas")
            require(len(self.encoder.input_means) == self._measures, "the encoder does not fit")
        if self.codebook:
            shape = (len(self.codebook.codewords), self._continuous_dimension)
            require(0 < shape[0] <= MAX_CODEWORDS, "the codebook is too large")
            require_array(self.codebook.codewords, "the codebook", shape)
            require_array(self.codebook.scales, "the codebook's scales", shape[1:])

    @property
    def _measures(self) -> int:
        return self.mfcc_count + VOICING_MEASURES * self.with_voicing

    @property
    def _continuous_dimension(self) -> int:
        if self.encoder:
            return self.encoder.dimension
        return self._measures * (3 if self.with_deltas else 1)

    @property
    def dimension(self) -> int:
        return 1 if self.codebook else self._continuous_dimension

    @property
    def hop_samples(self) -> int:
        return 2 * HOP_SAMPLES if self.encoder else HOP_SAMPLES

    @property
    def delay_samples(self) -> int:
        """Frame t describes the hop that starts at sample `t * hop_samples - delay_samples`."""
        if self.encoder:
            return self.encoder.look_ahead_samples
        return _WINDOW_DELAY_SAMPLES + _DELTAS_DELAY_SAMPLES * self.with_deltas

    def sample_of(self, frame: int) -> int:
        return frame * self.hop_samples - self.delay_samples

    @property
    def delay_frames(self) -> int:
        return round(self.delay_samples / self.hop_samples)

    def frames_in(self, duration_s: float) -> int:
        return round(duration_s * SAMPLE_RATE_HZ / self.hop_samples)

    def extract(self, samples: Float32s) -> Float32s:
        """The frames of a stream that starts here, each padded with zeros to a multiple of 8."""
        state = owned(
            lib.rec_front_end_create(KERNELS, self.native.pointer), lib.rec_front_end_destroy
        )
        samples = np.ascontiguousarray(samples, np.float32)
        frames = np.empty((len(samples) // self.hop_samples, padded(self.dimension)), np.float32)
        lib.rec_front_end_process(state, lend(samples), len(samples), lend(frames))
        return frames

    def extract_take(self, samples: Float32s) -> Float32s:
        """The frames of a whole recording, which silence follows."""
        return self.extract(self.followed_by_silence(samples))

    def followed_by_silence(self, samples: Float32s) -> Float32s:
        """Enough of it that the last samples get their frames."""
        silence = np.zeros(self.delay_samples + 3 * self.hop_samples, np.float32)
        return np.concatenate([samples, silence], dtype=np.float32)

    @cached_property
    def native(self) -> Struct:
        codewords = None
        if self.codebook:
            codewords = diagonal_layout(self.codebook.scales, self.codebook.codewords)
        return Struct(
            "rec_front_end_settings",
            band_count=len(self.filters),
            mfcc_count=self.mfcc_count,
            with_voicing=self.with_voicing,
            with_deltas=self.with_deltas,
            filters=self.filters,
            encoder=self.encoder.native if self.encoder else None,
            codeword_count=0 if codewords is None else len(codewords),
            codewords=codewords,
            stride=padded(self.dimension),
        )
