"""The frame encoder's weights, and their layout for C."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from recognizer.arrays import Float32s, Int32s
from recognizer.binding import Struct, aligned_zeros, padded
from recognizer.checks import require, require_array

MAX_WIDTH = 512
_MAX_ROWS = 1280
_TILE_ROWS = 32


@dataclass(frozen=True, eq=False)
class Layer:
    """`scales * (weights @ x) + biases`."""

    weights: NDArray[np.int8]
    scales: Float32s
    biases: Float32s

    def __post_init__(self) -> None:
        rows, columns = self.weights.shape
        require(0 < rows <= _MAX_ROWS and 0 < columns <= MAX_WIDTH, "a layer is too wide")
        require(rows % 8 == 0 and columns % 16 == 0, "a layer is not padded")
        require_array(self.weights, "a layer", (rows, columns), np.int8)
        require_array(self.scales, "a layer's scales", (rows,))
        require_array(self.biases, "a layer's biases", (rows,))

    @classmethod
    def quantised(cls, weights: Float32s, biases: Float32s) -> "Layer":
        """The nearest layer with 8-bit weights, padded with zeros."""
        rows, columns = weights.shape
        whole = np.zeros((padded(rows), padded(columns, 16)), np.int8)
        scales, all_biases = np.zeros((2, len(whole)), np.float32)
        scales[:rows], all_biases[:rows] = np.abs(weights).max(axis=1) / 127 + 1e-12, biases
        whole[:rows, :columns] = np.rint(weights / scales[:rows, None])
        return cls(whole, scales, all_biases)

    @cached_property
    def native(self) -> Struct:
        """See rec_layer in native/kernels.h."""
        used, columns = self.weights.shape
        rows = padded(used, _TILE_ROWS)
        weights = np.zeros((rows, columns), np.int16)
        scales, biases = aligned_zeros((2, rows))
        weights[:used], scales[:used], biases[:used] = self.weights, self.scales, self.biases
        tiles = weights.reshape(-1, 2, _TILE_ROWS // 2, columns // 2, 2).swapaxes(2, 3)
        words = aligned_zeros(tiles[:, 0].shape, np.int16)
        words[:] = 256 * tiles[:, 0] + (tiles[:, 1] + 128)
        return Struct(
            "rec_layer", rows=rows, columns=columns, weights=words, scales=scales, biases=biases
        )


@dataclass(frozen=True, eq=False)
class Encoder:
    stacked_frames: int
    look_ahead_samples: int
    input_means: Float32s
    input_scales: Float32s
    dilations: Int32s
    depthwise: Float32s  # blocks x taps x channels
    layers: tuple[Layer, ...]  # input, one per block, output

    def __post_init__(self) -> None:
        blocks, taps, channels = self.depthwise.shape
        (measures,) = self.input_means.shape
        require(0 < blocks <= 32 and 0 < taps <= 16, "the encoder is too deep")
        require(max(channels, self.dimension) <= MAX_WIDTH, "the encoder is too wide")
        require(0 <= self.look_ahead_samples <= 8000, "the encoder looks too far ahead")
        require_array(self.input_means, "the encoder's means", (measures,))
        require_array(self.input_scales, "the encoder's scales", (measures,))
        require_array(self.depthwise, "the encoder's filters", (blocks, taps, channels))
        require_array(self.dilations, "the encoder's dilations", (blocks,), np.int32)
        require(((self.dilations > 0) & (self.dilations <= 16)).all(), "a dilation is too large")
        shapes = [(channels, padded(self.stacked_frames * measures, 16))]
        shapes += [(channels, channels)] * blocks + [(self.dimension, channels)]
        require([layer.weights.shape for layer in self.layers] == shapes, "layers do not fit")

    @property
    def dimension(self) -> int:
        return len(self.layers[-1].weights)

    @cached_property
    def native(self) -> Struct:
        blocks, taps, channels = self.depthwise.shape
        depthwise = aligned_zeros(self.depthwise.shape)
        depthwise[:] = self.depthwise
        return Struct(
            "rec_encoder_weights",
            stacked_frames=self.stacked_frames,
            channels=channels,
            block_count=blocks,
            taps=taps,
            dimension=self.dimension,
            input_means=self.input_means,
            input_scales=self.input_scales,
            dilations=self.dilations,
            depthwise=depthwise,
            layers=tuple(layer.native for layer in self.layers),
        )
