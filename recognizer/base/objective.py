"""What the encoder learns: to put each tied phone state in a Gaussian of its own, of variance 1.

It learns from frame labels, and from whole rows of states (`mmi.py`). Lesser heads name the phone
alone, and the states of foreign words, which keeps the features of use for words in any language.
"""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from recognizer.arrays import Float32s
from recognizer.base.alignment import QUIET
from recognizer.base.labelled import Labelled
from recognizer.base.network import DIMENSION

SHARPNESS = 0.55  # of the Gaussians' log-likelihoods, as a frame's log-odds
_PHONE_WEIGHT = 0.3
_WHITENING = 0.015
_SPREAD_RATE = 0.05
_FOREIGN_PULL = 0.002


class Objective(nn.Module):
    spread: Tensor  # the recent covariance of speech about its states' means

    def __init__(self, labelled: Labelled, priors: Float32s, means: Float32s | None) -> None:
        super().__init__()
        self.english = count = labelled.english_classes
        self.phone_of = torch.from_numpy(labelled.phone_of_class)
        self.log_priors = torch.from_numpy(np.log(priors))
        start = 0.1 * torch.randn(count, DIMENSION) if means is None else torch.tensor(means)
        self.means = nn.Parameter(start)
        self.phones = nn.Linear(DIMENSION, int(self.phone_of.max()) + 1)
        self.foreign = nn.Linear(DIMENSION, max(1, labelled.class_count - count))
        for head in (self.phones, self.foreign):  # so that they do a trained encoder no harm
            nn.init.zeros_(head.weight)
        self.register_buffer("spread", torch.eye(DIMENSION))

    def scores(self, encoded: Tensor) -> Tensor:
        """Each frame's log-likelihood in each class, less a term that is the same for all."""
        return functional.linear(encoded, self.means).float() - 0.5 * self.means.square().sum(dim=1)

    def frame_loss(self, encoded: Tensor, scores: Tensor, classes: Tensor) -> Tensor:
        """Summed over the frames. Of a foreign word it asks only that it be speech."""
        is_foreign = classes >= self.english
        is_english = (classes >= QUIET) & ~is_foreign
        labels, logits = classes * is_english, SHARPNESS * scores + self.log_priors
        losses = functional.cross_entropy(logits, labels, reduction="none")
        not_quiet = -torch.log1p(-0.999 * torch.exp(-losses))
        losses = losses + _PHONE_WEIGHT * functional.cross_entropy(
            self.phones(encoded).float(), self.phone_of[labels], reduction="none"
        )
        return (losses * is_english + not_quiet * is_foreign).sum()

    def foreign_loss(self, encoded: Tensor, classes: Tensor) -> Tensor:
        rows = classes >= self.english
        frames, labels = encoded[rows].float(), classes[rows] - self.english
        loss = functional.cross_entropy(self.foreign(frames), labels, reduction="sum")
        return loss + _FOREIGN_PULL * frames.square().sum()

    def whitening_loss(self, encoded: Tensor, classes: Tensor) -> Tensor:
        """It has the gradient of the spread's squared distance from the identity."""
        rows = (classes > QUIET) & (classes < self.english)
        errors = encoded[rows].float() - self.means.index_select(0, classes[rows])
        squares = errors.T @ errors
        self.spread.lerp_(squares.detach() / max(len(errors), 1), _SPREAD_RATE)
        return 0.5 * _WHITENING * (squares * (self.spread - torch.eye(DIMENSION))).sum()
