"""What the encoder learns: to put each tied phone state in a Gaussian of its own, of variance 1.

It learns from frame labels, and from whole rows of states (`mmi.py`). A lesser head names the phone
alone. Only the phones of the language that is spoken compete, so nothing is gained by telling one
language from another, or an accent from a language.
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
_ABSENT = -50.0  # the log-odds of a phone that a language lacks


class Objective(nn.Module):
    spread: Tensor  # the recent covariance of speech about its states' means

    def __init__(self, labelled: Labelled, priors: Float32s, *, afresh: bool) -> None:
        """`priors` are languages x classes."""
        super().__init__()
        self.phone_of = torch.from_numpy(labelled.phone_of_class)
        self.phone_masks = _ABSENT * ~torch.from_numpy(np.stack([*labelled.languages.values()]))
        self.masks = self.phone_masks[:, self.phone_of]
        self.log_priors = torch.from_numpy(np.log(priors)) + self.masks
        means = torch.tensor(labelled.states.means)
        self.means = nn.Parameter(0.1 * torch.randn(len(means), DIMENSION) if afresh else means)
        self.phones = nn.Linear(DIMENSION, self.phone_masks.shape[1])
        nn.init.zeros_(self.phones.weight)  # so that it does a trained encoder no harm
        self.register_buffer("spread", torch.eye(DIMENSION))

    def scores(self, encoded: Tensor) -> Tensor:
        """Each frame's log-likelihood in each class, less a term that is the same for all."""
        return functional.linear(encoded, self.means).float() - 0.5 * self.means.square().sum(dim=1)

    def frame_loss(
        self, encoded: Tensor, scores: Tensor, classes: Tensor, languages: Tensor
    ) -> Tensor:
        """Summed over the frames. All but `languages` begin with scenes x steps."""
        is_known = (classes >= QUIET).flatten()
        labels = classes.flatten() * is_known
        states = SHARPNESS * scores + self.log_priors[languages, None]
        phones = self.phones(encoded).float() + self.phone_masks[languages, None]
        losses = functional.cross_entropy(states.flatten(0, 1), labels, reduction="none")
        losses = losses + _PHONE_WEIGHT * functional.cross_entropy(
            phones.flatten(0, 1), self.phone_of[labels], reduction="none"
        )
        return (losses * is_known).sum()

    def whitening_loss(self, encoded: Tensor, classes: Tensor) -> Tensor:
        """It has the gradient of the spread's squared distance from the identity."""
        rows = classes > QUIET
        errors = encoded[rows].float() - self.means.index_select(0, classes[rows])
        squares = errors.T @ errors
        self.spread.lerp_(squares.detach() / max(len(errors), 1), _SPREAD_RATE)
        return 0.5 * _WHITENING * (squares * (self.spread - torch.eye(DIMENSION))).sum()
