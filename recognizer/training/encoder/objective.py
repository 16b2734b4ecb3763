"""What the encoder learns: to put each class of frame in a Gaussian of its own.

Word states, the phones of ordinary talk and quiet all compete in one softmax, so words are
trained against other speech. A second head names the phone of any English frame, which keeps
the features about sounds and so of use for new words. Both heads are dropped afterwards.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

from recognizer.training.encoder.corpus import ANY_PHONE, QUIET, Corpus
from recognizer.training.encoder.network import DIMENSION

_PULL_TO_MEAN = 0.01
_PHONE_WEIGHT = 0.5


class Objective(nn.Module):
    def __init__(self, corpus: Corpus) -> None:
        super().__init__()
        names = list(corpus.classes)
        phones = sorted({name[-2:] for name in names if name[0] not in ("ar", "quiet")})
        self.phone_of = torch.tensor(
            [-1 if name[0] in ("ar", "quiet") else phones.index(name[-2:]) for name in names]
        )
        self.talk_classes = torch.tensor([i for i, name in enumerate(names) if name[0] == "phone"])
        self.means = nn.Parameter(0.1 * torch.randn(len(names), DIMENSION))
        self.log_priors = nn.Parameter(5.0 * (torch.arange(len(names)) == QUIET))
        self.phones = nn.Linear(DIMENSION, len(phones))

    def forward(self, encoded: Tensor, classes: Tensor) -> Tensor:
        offsets = self.log_priors - 0.5 * self.means.square().sum(dim=1)
        logits = functional.linear(encoded, self.means).float() + offsets
        log_posteriors = functional.log_softmax(logits, dim=1)
        known, labels = classes >= 0, classes.clamp(min=0)
        talk = log_posteriors[:, self.talk_classes].logsumexp(dim=1)
        vague = torch.where(classes == ANY_PHONE, talk, talk.logaddexp(log_posteriors[:, QUIET]))
        distance = 0.5 * (encoded.float() - self.means[labels]).square().sum(dim=1)
        exact = log_posteriors.gather(1, labels[:, None])[:, 0] - _PULL_TO_MEAN * distance
        phone_loss = functional.cross_entropy(
            self.phones(encoded).float(), self.phone_of[labels], ignore_index=-1, reduction="none"
        )
        return (_PHONE_WEIGHT * phone_loss - torch.where(known, exact, vague)).mean()
