"""The characteristic observation (Gryshchuk, 2007): the frames that a model finds likeliest."""

import numpy as np

from recognizer.arrays import Float32s, Float64s
from recognizer.binding import padded
from recognizer.hmm.densities import Histograms, Mixtures
from recognizer.hmm.hmm import Hmm

_MOST_SWEEPS = 50
_MOST_STEPS = 50


def characteristic_observation(hmm: Hmm, length: int, tolerance: float = 1e-2) -> Float32s:
    """Frames, padded for the scorer. Sweeps end when the forward score gains under `tolerance`."""
    length = max(length, hmm.state_count)
    emitter = _Codewords(hmm) if isinstance(hmm.densities, Histograms) else _Gaussians(hmm)
    frames = emitter.modes[_first_states(hmm, length)]
    emitted = np.array([emitter.log_emissions(frame) for frame in frames])
    with np.errstate(divide="ignore"):
        startprob, transmat, exitprob = (
            np.log(p, dtype=float) for p in (hmm.startprob, hmm.transmat, hmm.exitprob)
        )
    score = -np.inf
    for _ in range(_MOST_SWEEPS):
        backward = np.tile(exitprob, (length, 1))
        for t in range(length - 1, 0, -1):
            backward[t - 1] = np.logaddexp.reduce(transmat + emitted[t] + backward[t], axis=1)
        arriving = startprob
        for t in range(length):
            weights = arriving + backward[t]
            if weights.max() > -np.inf:
                frames[t] = emitter.likeliest(weights - weights.max(), frames[t], tolerance)
                emitted[t] = emitter.log_emissions(frames[t])
            forward = arriving + emitted[t]
            arriving = np.logaddexp.reduce(forward[:, None] + transmat, axis=0)
        previous, score = score, np.logaddexp.reduce(forward + exitprob)
        if score <= previous + tolerance:
            break
    result = np.zeros((length, padded(frames.shape[1])), np.float32)
    result[:, : frames.shape[1]] = frames
    return result


def _first_states(hmm: Hmm, length: int) -> np.ndarray:
    """Each state in turn, held for its share of the time."""
    stays = 1 / np.maximum(1 - np.diag(hmm.transmat), 1 / length)
    ends = np.cumsum(stays) * length / stays.sum()
    return np.searchsorted(ends, np.arange(length) + 0.5)


class _Codewords:
    def __init__(self, hmm: Hmm) -> None:
        self._log_weights = np.log(np.maximum(hmm.densities.weights[hmm.state_density], 1e-30))
        self.modes: Float64s = self._log_weights.argmax(axis=1)[:, None].astype(np.float64)

    def log_emissions(self, frame: Float64s) -> Float64s:
        return np.asarray(self._log_weights[:, int(frame[0])], np.float64)

    def likeliest(self, log_weights: Float64s, frame: Float64s, tolerance: float) -> Float64s:
        totals = np.exp(log_weights[:, None] + self._log_weights).sum(axis=0)
        return np.array([totals.argmax()], np.float64)


class _Gaussians:
    """Every component of every state is one term of F(x) = sum of g N(x)."""

    def __init__(self, hmm: Hmm) -> None:
        mixtures, rows = hmm.densities, hmm.state_density
        assert isinstance(mixtures, Mixtures)
        weights, means = mixtures.weights[rows], mixtures.means[rows].astype(np.float64)
        self.modes: Float64s = means[np.arange(len(rows)), weights.argmax(axis=1)]
        self._components, self._is_full = weights.shape[1], mixtures.is_full
        self._means = means.reshape(-1, mixtures.dimension)
        covariances = np.concatenate(mixtures.covariances[rows], dtype=np.float64)
        if self._is_full:
            self._precisions = np.linalg.inv(covariances)
            volumes = np.linalg.slogdet(2 * np.pi * covariances)[1]
        else:
            self._precisions = 1 / covariances
            volumes = np.log(2 * np.pi * covariances).sum(axis=1)
        self._log_peaks = np.log(np.maximum(weights.ravel(), 1e-30)) - volumes / 2
        self._pulls = self._times_precision(self._means)
        self._terms_at_means = np.array([self._log_terms(mean) for mean in self._means])

    def log_emissions(self, frame: Float64s) -> Float64s:
        terms = self._log_terms(frame).reshape(-1, self._components)
        return np.asarray(np.logaddexp.reduce(terms, axis=1))

    def likeliest(self, log_weights: Float64s, frame: Float64s, tolerance: float) -> Float64s:
        """The maximum of F. The present `frame` stays if the search finds only a lower peak."""
        log_weights = np.repeat(log_weights, self._components)
        at_means = np.logaddexp.reduce(self._terms_at_means + log_weights, axis=1)
        shares = np.exp(at_means - at_means.max())
        found, height = shares @ self._means / shares.sum(), -np.inf
        for _ in range(_MOST_STEPS):
            terms = self._log_terms(found) + log_weights
            previous, height = height, np.logaddexp.reduce(terms)
            if height <= previous + tolerance / 10:
                break
            shares = np.exp(terms - height)
            if self._is_full:
                precision = np.tensordot(shares, self._precisions, 1)
                found = np.linalg.solve(precision, shares @ self._pulls)
            else:
                found = shares @ self._pulls / (shares @ self._precisions)
        present = np.logaddexp.reduce(self._log_terms(frame) + log_weights)
        return found if height >= present else frame

    def _log_terms(self, frame: Float64s) -> Float64s:
        away = frame - self._means
        return np.asarray(self._log_peaks - (away * self._times_precision(away)).sum(axis=1) / 2)

    def _times_precision(self, vectors: Float64s) -> Float64s:
        if self._is_full:
            return np.asarray((self._precisions @ vectors[..., None])[..., 0])
        return np.asarray(self._precisions * vectors)
