"""From a trained network to the base that word models are built on."""

from dataclasses import replace

import numpy as np
import torch

from recognizer.arrays import Float32s, Int32s
from recognizer.features.front_end import FrontEnd
from recognizer.hmm.densities import Mixtures
from recognizer.hmm.topology import build_hmm
from recognizer.model import Filler
from recognizer.training.baum_welch import Prior
from recognizer.training.encoder.corpus import QUIET, Corpus
from recognizer.training.encoder.fit import step_classes
from recognizer.training.encoder.network import DIMENSION, Network
from recognizer.training.encoder.scenes import SceneMaker
from recognizer.training.mixture import fit_mixture

_SCENES = 1500
_QUIET_GAUSSIANS = 16
_SPEECH_PENALTY = 8.0


def export_network(
    network: Network, corpus: Corpus, cepstra: FrontEnd, speech_gaussians: int = 256
) -> tuple[FrontEnd, Filler]:
    maker = SceneMaker(corpus, np.random.default_rng(1))
    scenes = [maker.make() for _ in range(_SCENES)]
    measures = [cepstra.extract(sound)[None, :, : cepstra.dimension] for sound, _ in scenes]
    with torch.no_grad():
        frames = np.concatenate([network(torch.from_numpy(one))[0].numpy() for one in measures])
    classes = np.concatenate([step_classes(classes) for _, classes in scenes])

    spoken = classes > QUIET
    residuals = frames[spoken] - _class_means(frames[spoken], classes[spoken])[classes[spoken]]
    spreads, axes = np.linalg.eigh(np.cov(residuals.T))
    whitening = (axes / np.sqrt(spreads)).T[::-1].astype(np.float32)
    centre = frames[spoken].mean(axis=0)
    frames = (frames - centre) @ whitening.T

    prior = Prior(np.ones(DIMENSION), frames=20, floor_share=0.05)
    filler = Filler(
        fit_mixture(frames[classes == QUIET], _QUIET_GAUSSIANS, prior),
        build_hmm(_merged_classes(frames[spoken], classes[spoken], speech_gaussians), "chain"),
        _SPEECH_PENALTY,
    )
    return replace(cepstra, encoder=network.export(whitening, centre)), filler


def _class_means(frames: Float32s, classes: Int32s) -> Float32s:
    sums = np.zeros((classes.max() + 1, frames.shape[1]), np.float32)
    np.add.at(sums, classes, frames)
    return np.asarray(sums / np.maximum(np.bincount(classes), 1)[:, None], np.float32)


def _merged_classes(frames: Float32s, classes: Int32s, count: int) -> Mixtures:
    """One Gaussian per group of similar classes."""
    from scipy.cluster.hierarchy import fcluster, linkage

    present = np.unique(classes)
    classes = np.searchsorted(present, classes).astype(np.int32)
    tree = linkage(_class_means(frames, classes), "ward")
    groups = (fcluster(tree, min(count, len(present)), "maxclust") - 1)[classes]
    means, sizes = _class_means(frames, groups), np.bincount(groups)[:, None]
    variances = (sizes * _class_means(np.square(frames - means[groups]), groups) + 200) / (
        sizes + 200
    )
    weights = sizes.T / sizes.sum()
    return Mixtures(weights.astype(np.float32), means[None], variances[None].astype(np.float32))
