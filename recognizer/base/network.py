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
DILATIONS = (1,) * 13 + (2,) * 6
_USUAL_WEIGHT = 0.1  # where training leaves a block's weights; a step's effect depends on it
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
        return _mixed(state, self.depthwise, self.dilation)

    def take_over(self, depthwise: Float32s, layer: Layer, share: float, state: Tensor) -> None:
        """Does a share of an exported block's work, on inputs like `state`."""
        weights = _weights(layer)
        self.depthwise.copy_(torch.tensor(depthwise))
        self.pointwise.weight.copy_(_USUAL_WEIGHT * weights / weights.std(dim=1, keepdim=True))
        sums = share * functional.linear(self.mixed(state), weights, torch.tensor(layer.biases))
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
        return _stacked(measures, self.means, self.scales)

    @classmethod
    @torch.no_grad()
    def continuing(cls, encoder: Encoder, measures: Tensor) -> "EncoderModule":
        """A network that computes what `encoder` does, on inputs like `measures`. If it has more
        blocks, two share the work of one, and a hundred steps make up the difference. Blocks that
        start out doing nothing are never put to use."""
        module = cls(encoder.input_means.copy(), encoder.input_scales.copy())
        first, *inner, last = encoder.layers
        sources = _sources_in(encoder.dilations.tolist())
        if encoder.depthwise.shape[1:] != (TAPS, CHANNELS) or encoder.dimension != DIMENSION:
            raise _ANOTHER_SHAPE
        for linear, layer in ((module.first, first), (module.last, last)):
            linear.weight.copy_(_weights(layer)[:, : linear.in_features])
            linear.bias.copy_(torch.tensor(layer.biases))
        state = module.first(module._stacked(measures))
        for source, block in zip(sources, module.blocks, strict=True):
            assert isinstance(block, Block)
            block.take_over(
                encoder.depthwise[source], inner[source], 1 / sources.count(source), state
            )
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


class Teacher:
    """An exported encoder, which learns no more."""

    def __init__(self, encoder: Encoder) -> None:
        self._inputs = torch.tensor(encoder.input_means), torch.tensor(encoder.input_scales)
        self._filters = torch.tensor(encoder.depthwise), encoder.dilations.tolist()
        self._layers = [(_weights(layer), torch.tensor(layer.biases)) for layer in encoder.layers]

    def __call__(self, measures: Tensor) -> Tensor:
        (weights, biases), *blocks, last = self._layers
        stacked = _stacked(measures, *self._inputs)
        state = functional.linear(stacked, weights[:, : stacked.shape[-1]], biases)
        for taps, dilation, layer in zip(*self._filters, blocks, strict=True):
            state += functional.linear(_mixed(state, taps, dilation), *layer).relu_()
        return functional.linear(state, *last)


def _stacked(measures: Tensor, means: Tensor, scales: Tensor) -> Tensor:
    pairs = ((measures - means) * scales).reshape(len(measures), -1, 2 * len(means))
    return torch.cat([functional.pad(pairs, (0, 0, 1, 0))[:, :-1], pairs], dim=2)


def _mixed(state: Tensor, depthwise: Tensor, dilation: int) -> Tensor:
    steps = state.shape[1]
    past = functional.pad(state, (0, 0, (TAPS - 1) * dilation, 0))
    taps = depthwise.to(state.dtype)
    mixed = past[:, :steps] * taps[0]
    for tap in range(1, TAPS):
        mixed = mixed + past[:, tap * dilation : tap * dilation + steps] * taps[tap]
    return mixed


def _array(tensor: Tensor) -> Float32s:
    return np.array(tensor.detach().float().numpy())


def _weights(layer: Layer) -> Tensor:
    return torch.from_numpy(layer.weights * layer.scales[:, None])


def _sources_in(dilations: Sequence[int]) -> list[int]:
    """For each of DILATIONS, an earlier block with the same dilation."""
    sources = []
    for dilation in sorted({*dilations, *DILATIONS}):
        earlier, count = np.flatnonzero(np.equal(dilations, dilation)), DILATIONS.count(dilation)
        if not 0 < len(earlier) <= count:
            raise _ANOTHER_SHAPE
        sources += earlier[np.arange(count) * len(earlier) // count].tolist()
    return sources
