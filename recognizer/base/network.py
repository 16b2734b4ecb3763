"""The encoder in PyTorch, and its conversion to the form that C runs."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from recognizer.arrays import Float32s
from recognizer.features.encoder import Encoder, Layer
from recognizer.features.front_end import HOP_SAMPLES

STACKED_FRAMES = 4
LOOK_AHEAD_HOPS = 10  # the network is causal; its labels are this much late
CHANNELS = 256
DIMENSION = 96
TAPS = 5
DILATIONS = (1, 1, 1, 1, 1, 2, 2, 2, 2)


class Block(nn.Module):
    def __init__(self, dilation: int) -> None:
        super().__init__()
        self.dilation = dilation
        self.depthwise = nn.Parameter(torch.randn(TAPS, CHANNELS) * TAPS**-0.5)
        self.pointwise = nn.Linear(CHANNELS, CHANNELS, bias=False)
        self.norm = nn.BatchNorm1d(CHANNELS)

    def forward(self, state: Tensor) -> Tensor:
        steps = state.shape[1]
        past = functional.pad(state, (0, 0, (TAPS - 1) * self.dilation, 0))
        taps = self.depthwise.to(state.dtype)
        mixed = past[:, :steps] * taps[0]
        for tap in range(1, TAPS):
            mixed = mixed + past[:, tap * self.dilation : tap * self.dilation + steps] * taps[tap]
        change = self.norm(self.pointwise(mixed).flatten(0, 1)).view_as(state)
        return state + functional.relu(change)


class EncoderModule(nn.Module):
    def __init__(self, means: Float32s, scales: Float32s) -> None:
        super().__init__()
        self.means, self.scales = torch.from_numpy(means), torch.from_numpy(scales)
        self.first = nn.Linear(STACKED_FRAMES * len(means), CHANNELS)
        self.blocks = nn.Sequential(*map(Block, DILATIONS))
        self.last = nn.Linear(CHANNELS, DIMENSION)

    def forward(self, measures: Tensor) -> Tensor:
        """Scenes x hops x measures, to scenes x (hops / 2) x DIMENSION."""
        pairs = ((measures - self.means) * self.scales).reshape(
            len(measures), -1, 2 * len(self.means)
        )
        stacked = torch.cat([functional.pad(pairs, (0, 0, 1, 0))[:, :-1], pairs], dim=2)
        encoded: Tensor = self.last(self.blocks(self.first(stacked)))
        return encoded

    def export(self, whitening: Float32s, centre: Float32s) -> Encoder:
        """The encoder whose output is `whitening @ (this network's - centre)`."""
        blocks = [block for block in self.blocks if isinstance(block, Block)]
        layers = [Layer.quantised(_array(self.first.weight), _array(self.first.bias))]
        for block in blocks:
            norm = {name: _array(value) for name, value in block.norm.state_dict().items()}
            gains = norm["weight"] / np.sqrt(norm["running_var"] + block.norm.eps)
            weights = _array(block.pointwise.weight) * gains[:, None]
            layers.append(Layer.quantised(weights, norm["bias"] - gains * norm["running_mean"]))
        weights, biases = _array(self.last.weight), _array(self.last.bias)
        layers.append(Layer.quantised(whitening @ weights, whitening @ (biases - centre)))
        return Encoder(
            STACKED_FRAMES,
            LOOK_AHEAD_HOPS * HOP_SAMPLES,
            _array(self.means),
            _array(self.scales),
            np.array(DILATIONS, np.int32),
            np.stack([_array(block.depthwise) for block in blocks]),
            tuple(layers),
        )


def _array(tensor: Tensor) -> Float32s:
    return np.array(tensor.detach().float().numpy())
