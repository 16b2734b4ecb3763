"""State labels for words that have no pronouncing dictionary, from cepstral word models."""

import numpy as np

from recognizer.arrays import Float32s, Int32s
from recognizer.features.front_end import HOP_SAMPLES
from recognizer.hmm.scoring import align, emissions
from recognizer.hmm.takes import Takes
from recognizer.training.baum_welch import Prior
from recognizer.training.endpoints import word_span
from recognizer.training.filter_bank import mfcc_front_end
from recognizer.training.first_models import Structure, fit_model
from recognizer.training.mixture import fit_mixture

_HOPS_PER_STATE = 5
_SLACK_HOPS = 5  # how far past its loud part a word may reach


def align_word_states(words: dict[str, list[Float32s]]) -> dict[str, list[Int32s]]:
    """For each take, the state of every hop, or -1 outside the word."""
    front_end = mfcc_front_end(cepstra=12)
    lag = front_end.delay_frames
    paths: dict[str, list[Int32s]] = {}
    for word, recordings in words.items():
        levelled = [0.5 * samples / (np.abs(samples).max() + 1e-6) for samples in recordings]
        frames = [front_end.extract_take(samples)[lag:] for samples in levelled]
        spans = np.array([word_span(samples) for samples in recordings]) // HOP_SAMPLES
        cut = Takes.pack([f[first:end] for f, (first, end) in zip(frames, spans, strict=True)])
        outside = [np.delete(f, slice(*span), 0) for f, span in zip(frames, spans, strict=True)]
        prior = Prior(cut.frames[:, : front_end.dimension].var(axis=0).astype(np.float64))
        quiet = fit_mixture(np.concatenate(outside), 8, prior)
        filler_scores = [emissions(quiet, take)[:, 0] for take in frames]
        for edge, (first, end) in zip(filler_scores, spans, strict=True):
            edge[: max(0, first - _SLACK_HOPS)] += 100
            edge[end + _SLACK_HOPS :] += 100
        states = round(float(np.median(np.diff(spans))) / _HOPS_PER_STATE)
        takes = Takes.pack(frames, np.concatenate(filler_scores))
        hmm = fit_model(takes, cut, Structure(states, gaussians=2), prior)
        paths[word] = [align(hmm, *take).states for take in zip(frames, filler_scores, strict=True)]
    return paths
