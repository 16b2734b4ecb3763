"""From a trained network to the encoder and the Gaussians of the tied states."""

import logging
from collections import Counter
from dataclasses import replace

import numpy as np
import torch
from torch.nn import functional

from recognizer.arrays import Float32s
from recognizer.base.fit import delayed
from recognizer.base.labelled import QUIET, Labelled
from recognizer.base.network import EncoderModule
from recognizer.base.objective import Objective
from recognizer.base.scenes import SceneMaker
from recognizer.binding import lib
from recognizer.features.encoder import Layer
from recognizer.features.front_end import FrontEnd
from recognizer.hmm.densities import Mixtures
from recognizer.hmm.filler import Filler
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.phones import STATES_PER_PHONE, PhoneModel, WordTree, build_word_tree
from recognizer.hmm.topology import build_hmm
from recognizer.lexicon import PHONES, Lexicon

_log = logging.getLogger(__name__)

_SCENES = 700
_STEPS, _BATCH = 300, 4096
_PULL_TO_CENTROID = 0.02
_SPEECH_PENALTY = 10.0  # else a short word and free phones beat the long word that was said
_COMMON_WORDS = 3500
_MOST_PHONES = 6  # a longer word is seldom taken for a command
_TYPICAL_GAIN = 3.0
_TYPICAL_PHONE_S = 0.1


def export_encoder(
    module: EncoderModule, objective: Objective, labelled: Labelled, mfcc: FrontEnd
) -> tuple[FrontEnd, Filler]:
    """The features are whitened to a variance of 1 within a state. Gaussians that share a variance
    are a linear classifier, so their means can be moved to part the states as the network does."""
    maker = SceneMaker(labelled, np.random.default_rng(1))
    outputs, labels = [], []
    with torch.no_grad():
        for sound, classes in (maker.make() for _ in range(_SCENES)):
            measures = mfcc.extract(sound)[None, :, : mfcc.dimension]
            outputs.append(module(torch.from_numpy(measures))[0])
            labels.append(torch.from_numpy(delayed(classes)[1::2]))
    states = torch.cat(labels).long()
    is_english = (states >= QUIET) & (states < labelled.english_classes)
    encoded, states = torch.cat(outputs)[is_english], states[is_english]

    # The network's own posteriors stand in for the labels, since a rare state has few frames.
    counts, sums = torch.zeros(labelled.english_classes), torch.zeros_like(objective.means.data)
    for part in torch.split(encoded, _BATCH):
        shares = objective.posteriors(part)
        counts, sums = counts + shares.sum(dim=0), sums + shares.T @ part
    centroids, spoken = sums / counts[:, None], states != QUIET
    spreads, axes = torch.linalg.eigh(torch.cov((encoded - centroids[states])[spoken].T))
    whitening, centre = (axes / spreads.sqrt()).T.flip(0), encoded[spoken].mean(dim=0)
    means = _parted(
        (centroids - centre) @ whitening.T,
        torch.bincount(states, minlength=len(counts)) + 1,
        encoded,
        (encoded - centre) @ whitening.T,
        objective,
    )
    rounded = Layer.quantised(means[1:], np.zeros(len(means) - 1, np.float32))  # as C scores them
    tied = (rounded.weights * rounded.scales[:, None])[: len(means) - 1]
    encoder = module.export(whitening.numpy(), centre.numpy())
    filler = Filler(_mixture(means[:1]), _mixture(tied), _SPEECH_PENALTY)
    return replace(mfcc, encoder=encoder), filler


def _parted(
    centroids: torch.Tensor,
    counts: torch.Tensor,
    encoded: torch.Tensor,
    frames: torch.Tensor,
    objective: Objective,
) -> Float32s:
    torch.manual_seed(0)
    priors = counts / counts.sum()
    means, sharpness = centroids.clone().requires_grad_(), torch.tensor(0.4, requires_grad=True)
    optimiser = torch.optim.Adam([means, sharpness])
    for step in range(_STEPS):
        optimiser.param_groups[0]["lr"] = 0.03 * (1 - step / _STEPS)
        batch = torch.randint(len(frames), (_BATCH,))
        offsets = priors.log() - 0.5 * sharpness * means.square().sum(dim=1)
        logits = functional.linear(frames[batch], sharpness * means, offsets)
        loss = functional.cross_entropy(logits, objective.posteriors(encoded[batch]))
        away = 0.5 * priors @ (means - centroids).square().sum(dim=1)
        torch.autograd.backward(loss + _PULL_TO_CENTROID * away)
        optimiser.step()
        optimiser.zero_grad()
        if step % 100 == 99 or step in (0, 20):
            _log.info(
                "loss %.3f, sharpness %.2f, moved %.2f", loss.item(), sharpness.item(), away.item()
            )
    return np.array(means.detach().numpy())


def _mixture(means: Float32s) -> Hmm:
    weights = np.full((1, len(means)), 1 / len(means), np.float32)
    return build_hmm(Mixtures(weights, means[None], np.ones_like(means[None])), "chain")


def export_phones(labelled: Labelled) -> PhoneModel:
    nothing = WordTree(*np.zeros((3, 0), np.int32))
    phones = PhoneModel(
        PHONES, labelled.tying.astype(np.int16), nothing, _TYPICAL_GAIN, _TYPICAL_PHONE_S
    )
    counts = Counter(word for clip in labelled.clips("sentences") for word, _, _ in clip.words)
    lexicon = Lexicon()
    longest = min(_MOST_PHONES, lib.REC_MAX_TREE_DEPTH // STATES_PER_PHONE)
    pronunciations = {
        one
        for word, _ in counts.most_common(_COMMON_WORDS)
        if word.isascii() and lexicon.source(word) == "dictionary"
        for one in lexicon.pronounce(word)[0]
        if len(one) <= longest
    }
    return replace(phones, common_words=build_word_tree(phones, pronunciations))
