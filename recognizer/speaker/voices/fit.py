"""Training the voice encoder. It needs PyTorch."""

import logging
import math

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from recognizer.base.optimiser import Muon, fastest_precision
from recognizer.features.encoder import Layer
from recognizer.speaker.voiceprint import BANDS, TAPS, VoiceEncoder
from recognizer.speaker.voices.crops import Crops

_log = logging.getLogger(__name__)

_WIDTHS = (BANDS, 160, 160, 160, 512)
_DIMENSION = 128
_BATCH = 192
_CROPS_A_CLASS = 4  # on average, to place the classes' centres
_LEARNING_RATE = 5e-3
_WEIGHT_DECAY = 0.1
_MARGIN, _SHARPNESS = 0.15, 24.0  # of the additive-margin softmax


class _Normalised(nn.Module):
    """A linear layer and its batch normalisation, which export folds into one."""

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        self.linear = nn.Linear(inputs, outputs, bias=False)
        self.norm = nn.BatchNorm1d(outputs)

    def forward(self, values: Tensor) -> Tensor:
        result: Tensor = self.norm(self.linear(values.flatten(0, -2)))
        return result.unflatten(0, values.shape[:-1])  # type: ignore[no-any-return,no-untyped-call]

    def start_from(self, layer: Layer, inputs: Tensor) -> None:
        """Computes what `layer` does, for values that are spread like these `inputs`."""
        weights = torch.from_numpy(layer.weights * layer.scales[:, None])
        outputs = inputs.flatten(0, -2) @ weights.T
        # The normalisation undoes a row's length, but it sets how far a step turns the row.
        lengths = weights.norm(dim=1).clamp(min=1e-9)
        self.linear.weight.data = weights / lengths[:, None]
        self.norm.weight.data = outputs.std(dim=0)
        self.norm.bias.data = outputs.mean(dim=0) + torch.from_numpy(layer.biases)

    def export(self) -> Layer:
        norm = {name: value.numpy() for name, value in self.norm.state_dict().items()}
        gains = norm["weight"] / np.sqrt(norm["running_var"] + self.norm.eps)
        weights = self.linear.weight.detach().numpy()
        steps = np.abs(weights).max(axis=1) / 127
        rounded = np.round(weights / steps[:, None]).astype(np.int8)
        return Layer(rounded, steps * gains, norm["bias"] - gains * norm["running_mean"])


class TrainableVoiceEncoder(nn.Module):
    """`VoiceEncoder` in PyTorch."""

    def __init__(self) -> None:
        super().__init__()
        shapes = zip(TAPS, _WIDTHS, _WIDTHS[1:], strict=False)
        self.stack = [_Normalised(taps * inputs, outputs) for taps, inputs, outputs in shapes]
        self.layers = nn.ModuleList(self.stack)
        self.attention = nn.Parameter(torch.zeros(_WIDTHS[-1]))
        self.projection = _Normalised(_WIDTHS[-1], _DIMENSION)

    def forward(self, values: Tensor) -> Tensor:
        for layer, taps in zip(self.stack, TAPS, strict=True):
            count = values.shape[1] - taps + 1
            stacked = torch.cat([values[:, tap : tap + count] for tap in range(taps)], dim=2)
            result = functional.relu(layer(stacked))
            if result.shape[2] == values.shape[2]:
                result = result + values[:, taps // 2 : taps // 2 + count]
            values = result
        weights = (values @ self.attention).softmax(dim=1)
        return functional.normalize(self.projection((weights[:, None] @ values)[:, 0]).float())

    @torch.no_grad()
    def start_from(self, encoder: VoiceEncoder, batch: Tensor) -> None:
        self.attention.data = torch.tensor(encoder.attention)
        parts = [*self.stack, self.projection]
        layers = dict(zip(parts, (*encoder.layers, encoder.projection), strict=True))
        hooks = [
            part.register_forward_pre_hook(lambda own, given: own.start_from(layers[own], given[0]))
            for part in parts
        ]
        self(batch)
        for hook in hooks:
            hook.remove()

    def export(self) -> VoiceEncoder:
        layers = tuple(layer.export() for layer in self.stack)
        return VoiceEncoder(layers, self.attention.detach().numpy(), self.projection.export())


def fit_voice_encoder(crops: Crops, steps: int, start: VoiceEncoder | None = None) -> VoiceEncoder:
    """Learns to tell the crops' speakers apart, from random weights or from those of `start`."""
    torch.manual_seed(0)
    model = TrainableVoiceEncoder()
    people = nn.Parameter(0.1 * torch.randn(crops.class_count, _DIMENSION))
    if start:
        model.start_from(start, torch.from_numpy(crops.batch(4 * _BATCH)[0]))
        people.data = functional.normalize(0.1 * people.data + _summed_voiceprints(model, crops))
    matrices = [each for each in model.parameters() if each.ndim == 2]
    vectors = [each for each in model.parameters() if each.ndim == 1]
    optimisers = (
        Muon(matrices, weight_decay=_WEIGHT_DECAY),
        torch.optim.Adam([*vectors, people], fused=True),
    )
    for step in range(steps):
        inputs, classes = map(torch.from_numpy, crops.batch(_BATCH))
        with fastest_precision():
            logits = model(inputs) @ (_SHARPNESS * functional.normalize(people)).T
        logits = logits.float()
        logits[torch.arange(_BATCH), classes] -= _SHARPNESS * _MARGIN * min(1, 3 * step / steps)
        loss = functional.cross_entropy(logits, classes)
        loss.backward()  # type: ignore[no-untyped-call]
        rate = _LEARNING_RATE * min((step + 1) / 50, math.cos(math.pi / 2 * step / steps) ** 2)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = rate
            optimiser.step()  # type: ignore[no-untyped-call]
            optimiser.zero_grad()
        if step % 200 == 0:
            _log.info("step %d of %d: loss %.2f", step, steps, loss.item())
    return model.export()


@torch.no_grad()
def _summed_voiceprints(model: TrainableVoiceEncoder, crops: Crops) -> Tensor:
    """For each class. Random centres would undo a good start before they found their places."""
    sums = torch.zeros(crops.class_count, _DIMENSION)
    for _ in range(_CROPS_A_CLASS * crops.class_count // _BATCH):
        inputs, classes = map(torch.from_numpy, crops.batch(_BATCH))
        sums.index_add_(0, classes, model(inputs))
    return sums
