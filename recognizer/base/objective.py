"""What the encoder learns: to put each tied phone state in a Gaussian of its own.

Lesser heads name the phone alone, and the states of foreign words, which keeps the
features of use for words in any language.
"""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from recognizer.base.labelled import QUIET, Labelled
from recognizer.base.network import DIMENSION

_PULL_TO_MEAN = 0.01
_PHONE_WEIGHT = 0.3


class Objective(nn.Module):
    def __init__(self, labelled: Labelled) -> None:
        super().__init__()
        self.english = count = labelled.english_classes
        phone_of = np.full(count, len(labelled.tying) // 3)
        phone_of[labelled.tying + 1] = np.arange(len(labelled.tying))[:, None, None] // 3
        self.phone_of = torch.from_numpy(phone_of)
        self.means = nn.Parameter(0.1 * torch.randn(count, DIMENSION))
        self.log_priors = nn.Parameter(6.0 * (torch.arange(count) == QUIET))
        self.phones = nn.Linear(DIMENSION, int(phone_of.max()) + 1)
        self.foreign = nn.Linear(DIMENSION, max(1, labelled.class_count - count))

    def forward(self, encoded: Tensor, classes: Tensor) -> Tensor:
        """The summed loss of all frames. Of a foreign word it asks only that it be speech."""
        logits = self._logits(encoded)
        is_foreign = classes >= self.english
        is_english = (classes >= 0) & ~is_foreign
        labels = classes * is_english
        losses = functional.cross_entropy(logits, labels, reduction="none")
        not_quiet = -torch.log1p(-0.999 * torch.exp(-losses))
        losses = losses + _PULL_TO_MEAN * 0.5 * (encoded - self.means[labels]).square().sum(dim=1)
        losses = losses + _PHONE_WEIGHT * functional.cross_entropy(
            self.phones(encoded).float(), self.phone_of[labels], reduction="none"
        )
        return (losses * is_english + not_quiet * is_foreign).sum()

    @torch.no_grad()
    def posteriors(self, encoded: Tensor) -> Tensor:
        return self._logits(encoded).softmax(dim=1)

    def _logits(self, encoded: Tensor) -> Tensor:
        offsets = self.log_priors - 0.5 * self.means.square().sum(dim=1)
        return functional.linear(encoded, self.means).float() + offsets

    def foreign_loss(self, encoded: Tensor, classes: Tensor) -> Tensor:
        rows = classes >= self.english
        frames, labels = encoded[rows].float(), classes[rows] - self.english
        loss = functional.cross_entropy(self.foreign(frames), labels, reduction="sum")
        return loss + _PULL_TO_MEAN * 0.25 * frames.square().sum()
