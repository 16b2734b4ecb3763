"""What the encoder learns: to put each tied phone state in a Gaussian of its own.

It learns from frame labels, and at last from whole rows of states. Lesser heads name the phone
alone, and the states of foreign words, which keeps the features of use for words in any language.
"""

import itertools
from collections.abc import Iterable

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from recognizer.arrays import Int32s
from recognizer.base.labelled import QUIET, Labelled
from recognizer.base.mmi import Bigram, Chain, mmi_slopes
from recognizer.base.network import DIMENSION

_PULL_TO_MEAN = 0.01
_PHONE_WEIGHT = 0.3
_ACOUSTIC_SCALE = 0.6  # frames are not independent, so their scores are too sure
_LEAST_LIKELIHOOD = 1e-12
_BATCHES_A_GRAPH = 100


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

    def forward(self, encoded: Tensor, logits: Tensor, classes: Tensor) -> Tensor:
        """The summed loss of all frames. Of a foreign word it asks only that it be speech."""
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
        return self.logits(encoded).softmax(dim=1)

    def logits(self, encoded: Tensor) -> Tensor:
        offsets = self.log_priors - 0.5 * self.means.square().sum(dim=1)
        return functional.linear(encoded, self.means).float() + offsets

    def foreign_loss(self, encoded: Tensor, classes: Tensor) -> Tensor:
        rows = classes >= self.english
        frames, labels = encoded[rows].float(), classes[rows] - self.english
        loss = functional.cross_entropy(self.foreign(frames), labels, reduction="sum")
        return loss + _PULL_TO_MEAN * 0.25 * frames.square().sum()


class SequenceObjective:
    """Lattice-free MMI. Classes are scenes x hops, at the times at which the encoder names them."""

    def __init__(self, state_count: int, batches: Iterable[Int32s]) -> None:
        self._state_count = state_count
        self._bigram = Bigram(state_count)
        for classes in itertools.islice(batches, _BATCHES_A_GRAPH):
            self._count(classes)
        self._batch_count = 0

    def surrogate_loss(self, logits: Tensor, classes: Int32s) -> Tensor:
        """It has the summed loss's gradient, though not its value."""
        chains = self._count(classes)
        if self._batch_count % _BATCHES_A_GRAPH == 0:
            self._denominator = self._bigram.graph()
        self._batch_count += 1
        scores = logits.detach() - torch.from_numpy(np.log(self._bigram.priors))
        likelihoods = scores.mul_(_ACOUSTIC_SCALE).softmax(dim=1).numpy()
        likelihoods = likelihoods.reshape(len(classes), -1, self._state_count)
        # Where the words are not known, all paths are made to pause alike.
        unknown = ~self._is_known(classes[:, 1::2])
        likelihoods[unknown] = np.arange(self._state_count) == QUIET
        likelihoods += _LEAST_LIKELIHOOD
        slopes = mmi_slopes(likelihoods, chains, self._denominator)
        slopes[unknown] = 0
        return -torch.dot(logits.flatten(), torch.from_numpy(slopes).flatten())

    def _count(self, classes: Int32s) -> list[Chain]:
        chains = [Chain.of(row) for row in np.where(self._is_known(classes), classes, QUIET)]
        for chain in chains:
            self._bigram.add(chain)
        return chains

    def _is_known(self, classes: Int32s) -> NDArray[np.bool_]:
        return (classes >= QUIET) & (classes < self._state_count)
