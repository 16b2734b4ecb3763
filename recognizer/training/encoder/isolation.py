"""Trains the network that tells a word said by itself from a scrap of talk."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from recognizer.model import IsolationNetwork
from recognizer.training.trials import Trial

_HIDDEN_UNITS = 32
_STEPS = 5000
_BATCH = 512
_RATES = (1e-2, 5e-2)  # of the network, and of the weights of the fit
_WEIGHT_DECAY = 1.0
_UNFAMILIAR = 64  # of a batch


def fit_isolation(trials: Sequence[Trial]) -> IsolationNetwork:
    """Its outputs are added to a weighing of the word's fit, so it learns only what that lacks."""
    torch.manual_seed(0)
    settled = [(trial, trial.around.measures) for trial in trials if trial.around]
    measures = torch.from_numpy(np.stack([around for _, around in settled]))
    fits = torch.tensor([trial.fit for trial, _ in settled])
    targets = torch.tensor([(trial.is_alone, trial.is_last) for trial, _ in settled]).float()
    means, spreads = measures.mean(dim=0), measures.std(dim=0) + 0.01

    hidden, output = nn.Linear(len(means), _HIDDEN_UNITS), nn.Linear(_HIDDEN_UNITS, 2, bias=False)
    weighing = nn.Linear(fits.shape[1], 2)
    groups = [
        {"params": [*hidden.parameters(), output.weight], "weight_decay": _WEIGHT_DECAY},
        {"params": list(weighing.parameters()), "weight_decay": 0.0},
    ]
    optimiser = torch.optim.AdamW(groups)
    for step in range(_STEPS):
        for group, rate in zip(optimiser.param_groups, _RATES, strict=True):
            group["lr"] = rate * (1 - step / _STEPS)
        batch = torch.randint(len(measures), (_BATCH,))
        inputs = (_some_unfamiliar(measures[batch]) - means) / spreads
        logits = output(hidden(inputs).relu()) + weighing(fits[batch])
        torch.autograd.backward(functional.binary_cross_entropy_with_logits(logits, targets[batch]))
        optimiser.step()
        optimiser.zero_grad()
    weights = hidden.weight / spreads
    parts = (weights, hidden.bias - weights @ means, output.weight)
    return IsolationNetwork(*(part.detach().numpy().copy() for part in parts))


def _some_unfamiliar(measures: torch.Tensor) -> torch.Tensor:
    """The filler may take a strange voice for noise, and then loudness has to decide."""
    stretches = measures.shape[1] // 3
    measures[:_UNFAMILIAR, : 2 * stretches] *= torch.rand(_UNFAMILIAR, 1) ** 2
    return measures
