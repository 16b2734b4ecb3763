"""The encoder in PyTorch, and its conversion to the form that C runs."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from recognizer.arrays import Float32s
from recognizer.errors import RecognizerError
from recognizer.features.encoder import Encoder, Layer
from recognizer.features.front_end import HOP_SAMPLES

STACKED_FRAMES = 4
LOOK_AHEAD_HOPS = 10  # the network is causal; its labels are this much late
CHANNELS = 256
DIMENSION = 96
TAPS = 5
DILATIONS = (1,) * 9 + (2,) * 5
_USUAL_WEIGHT = 0.1  # where training leaves a block's weights; a step's effect depends on it
_NEW_BLOCK_GAIN = 0.02
_ANOTHER_SHAPE = RecognizerError("the installed encoder does not fit into this one; add --afresh")


class Block(nn.Module):
    def __init__(self, dilation: int) -> None:
        super().__init__()
        self.dilation = dilation
        self.depthwise = nn.Parameter(torch.randn(TAPS, CHANNELS) * TAPS**-0.5)
        self.pointwise = nn.Linear(CHANNELS, CHANNELS, bias=False)
        self.norm = nn.BatchNorm1d(CHANNELS)

    def forward(self, state: Tensor) -> Tensor:
        change = self.norm(self.pointwise(self.mixed(state)).flatten(0, 1)).view_as(state)
        return state + functional.relu(change)

    def mixed(self, state: Tensor) -> Tensor:
        steps = state.shape[1]
        past = functional.pad(state, (0, 0, (TAPS - 1) * self.dilation, 0))
        taps = self.depthwise.to(state.dtype)
        mixed = past[:, :steps] * taps[0]
        for tap in range(1, TAPS):
            mixed = mixed + past[:, tap * self.dilation : tap * self.dilation + steps] * taps[tap]
        return mixed

    def take_over(self, depthwise: Float32s, layer: Layer, state: Tensor) -> None:
        """Unfolds an exported block's normalisation, for inputs like `state`."""
        weights = _weights(layer)
        self.depthwise.copy_(torch.tensor(depthwise))
        self.pointwise.weight.copy_(_USUAL_WEIGHT * weights / weights.std(dim=1, keepdim=True))
        sums = functional.linear(self.mixed(state), weights, torch.tensor(layer.biases))
        self.norm.weight.copy_(sums.std(dim=(0, 1)))
        self.norm.bias.copy_(sums.mean(dim=(0, 1)))


class EncoderModule(nn.Module):
    means: Tensor  # of the measures
    scales: Tensor

    def __init__(self, means: Float32s, scales: Float32s) -> None:
        super().__init__()
        self.register_buffer("means", torch.from_numpy(means))
        self.register_buffer("scales", torch.from_numpy(scales))
        self.first = nn.Linear(STACKED_FRAMES * len(means), CHANNELS)
        self.blocks = nn.Sequential(*map(Block, DILATIONS))
        self.last = nn.Linear(CHANNELS, DIMENSION)

    def forward(self, measures: Tensor) -> Tensor:
        """Scenes x hops x measures, to scenes x (hops / 2) x DIMENSION."""
        encoded: Tensor = self.last(self.blocks(self.first(self._stacked(measures))))
        return encoded

    def _stacked(self, measures: Tensor) -> Tensor:
        pairs = ((measures - self.means) * self.scales).reshape(
            len(measures), -1, 2 * len(self.means)
        )
        return torch.cat([functional.pad(pairs, (0, 0, 1, 0))[:, :-1], pairs], dim=2)

    @classmethod
    @torch.no_grad()
    def continuing(cls, encoder: Encoder, measures: Tensor) -> "EncoderModule":
        """A network that computes nearly what `encoder` does, on inputs like `measures`. Blocks
        that the encoder lacks start out doing next to nothing."""
        module = cls(encoder.input_means.copy(), encoder.input_scales.copy())
        first, *inner, last = encoder.layers
        places = _places_of(encoder.dilations.tolist())
        if encoder.depthwise.shape[1:] != (TAPS, CHANNELS) or encoder.dimension != DIMENSION:
            raise _ANOTHER_SHAPE
        for linear, layer in ((module.first, first), (module.last, last)):
            linear.weight.copy_(_weights(layer)[:, : linear.in_features])
            linear.bias.copy_(torch.tensor(layer.biases))
        state = module.first(module._stacked(measures))
        earlier = dict(zip(places, zip(encoder.depthwise, inner, strict=True), strict=True))
        for place, block in enumerate(module.blocks):
            assert isinstance(block, Block)
            if place in earlier:
                block.take_over(*earlier[place], state)
            else:
                block.depthwise[:-1] *= 0.3
                block.pointwise.weight.normal_(0, _USUAL_WEIGHT)
                block.norm.weight.fill_(_NEW_BLOCK_GAIN)
            state = block(state)
        return module

    def export(self) -> Encoder:
        blocks = [block for block in self.blocks if isinstance(block, Block)]
        layers = [Layer.quantised(_array(self.first.weight), _array(self.first.bias))]
        for block in blocks:
            norm = {name: _array(value) for name, value in block.norm.state_dict().items()}
            gains = norm["weight"] / np.sqrt(norm["running_var"] + block.norm.eps)
            weights = _array(block.pointwise.weight) * gains[:, None]
            layers.append(Layer.quantised(weights, norm["bias"] - gains * norm["running_mean"]))
        layers.append(Layer.quantised(_array(self.last.weight), _array(self.last.bias)))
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


def _weights(layer: Layer) -> Tensor:
    return torch.from_numpy(layer.weights * layer.scales[:, None])


def _places_of(dilations: Sequence[int]) -> list[int]:
    """Among DILATIONS, spread evenly over the blocks of the same dilation."""
    places = []
    for dilation in sorted({*dilations}):
        room, count = np.flatnonzero(np.equal(DILATIONS, dilation)), dilations.count(dilation)
        if count > len(room):
            raise _ANOTHER_SHAPE
        places += room[np.linspace(0, len(room) - 1, count).round().astype(int)].tolist()
    return places
