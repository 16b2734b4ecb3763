"""Exits, tied states and words that lie inside a take, against a list of every path."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import norm
from support.random_parts import floats, random_densities, random_frames

from recognizer.hmm.scoring import IMPOSSIBLE, Scorer, align, emissions
from recognizer.hmm.takes import Takes
from recognizer.hmm.topology import TOPOLOGIES, build_hmm
from recognizer.training.counts import expected_counts

FRAMES, STATES, DIMENSION = 6, 3, 4


def make_case(topology, with_filler=True, seed=0):
    random = np.random.default_rng(seed)
    densities = random_densities(random, "diag", STATES, 2, DIMENSION)
    hmm = replace(build_hmm(densities, topology), state_density=np.array([2, 0, 2], np.int32))
    filler_scores = floats(random.uniform(-10, -6, FRAMES)) if with_filler else None
    return hmm, random_frames(random, densities, FRAMES), filler_scores


def reference_emissions(densities, frames):
    values = frames[:, None, None, :DIMENSION]
    each = norm.logpdf(values, densities.means, densities.covariances**0.5).sum(axis=3)
    return logsumexp(each + np.log(densities.weights), axis=2)


def every_path(hmm, frames, filler_scores):
    """Each path's states, with -1 outside the word, and its log-likelihood."""
    emitted = reference_emissions(hmm.densities, frames)[:, hmm.state_density]
    spans = [(0, FRAMES)] if filler_scores is None else itertools.combinations(range(FRAMES + 1), 2)
    for first, end in spans:
        outside = (
            0 if filler_scores is None else filler_scores[:first].sum() + filler_scores[end:].sum()
        )
        for states in itertools.product(range(STATES), repeat=end - first):
            transmat = np.prod([hmm.transmat[move] for move in itertools.pairwise(states)])
            if chance := hmm.startprob[states[0]] * transmat * hmm.exitprob[states[-1]]:
                score = np.log(chance) + emitted[range(first, end), states].sum() + outside
                yield [-1] * first + [*states] + [-1] * (FRAMES - end), score


@pytest.mark.parametrize("with_filler", [False, True])
@pytest.mark.parametrize("topology", TOPOLOGIES)
def test_scores_paths_and_counts_match_the_list_of_every_path(topology, with_filler):
    hmm, frames, filler_scores = make_case(topology, with_filler, seed=len(topology))
    paths, scores = zip(*every_path(hmm, frames, filler_scores), strict=True)
    take = Takes.single(frames, filler_scores)
    assert Scorer([hmm], forward=True).score(take)[0, 0] == pytest.approx(logsumexp(scores))
    assert Scorer([hmm]).score(take)[0, 0] == pytest.approx(max(scores))
    assert scores[paths.index(align(hmm, frames, filler_scores).states.tolist())] == pytest.approx(
        max(scores)
    )

    # Row and column -1 stand for the outside, so they gather the entries and the exits.
    transmat, sums = np.zeros((STATES + 1, STATES + 1)), np.zeros((STATES, DIMENSION))
    for path, chance in zip(paths, np.exp(scores - logsumexp(scores)), strict=True):
        np.add.at(transmat, ([-1, *path], [*path, -1]), chance)
        for state, frame in zip(path, frames, strict=True):
            sums[hmm.state_density[state]] += (state >= 0) * chance * frame[:DIMENSION]
    counts, _ = expected_counts(hmm, take)
    np.testing.assert_allclose(counts.transmat, transmat[:-1, :-1], atol=1e-4)
    np.testing.assert_allclose(counts.startprob, transmat[-1, :-1], atol=1e-4)
    np.testing.assert_allclose(counts.exitprob, transmat[:-1, -1], atol=1e-4)
    np.testing.assert_allclose(counts.sums.sum(axis=1), sums, atol=1e-4)


@pytest.mark.parametrize("components", [1, 2, 7, 8, 9, 264, 1280])
def test_mixtures_of_any_size_match_scipy(components):
    random = np.random.default_rng(components)
    densities = random_densities(random, "diag", 2, components, DIMENSION)
    frames = 4 * random_frames(random, densities, 20)
    expected = reference_emissions(densities, frames)
    np.testing.assert_allclose(emissions(build_hmm(densities), frames), expected, rtol=1e-5)


def test_a_beam_drops_only_what_falls_under_the_edges():
    hmm, frames, filler_scores = make_case("chain-end")
    take, hopeless = Takes.single(frames, filler_scores), Takes.single(frames, filler_scores + 100)
    assert Scorer([hmm], beam=50).score(take) == Scorer([hmm]).score(take) > IMPOSSIBLE
    assert Scorer([hmm], beam=50).score(hopeless) == IMPOSSIBLE < Scorer([hmm]).score(hopeless)


@pytest.mark.parametrize("forward", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_rivals_score_as_they_do_alone_unless_they_fall_behind(seed, forward):
    hmm, frames, filler_scores = make_case("chain-end", seed=seed)
    near = make_case("chain-end", seed=seed + 10)[0]
    far = replace(hmm, densities=replace(hmm.densities, means=hmm.densities.means + 100))
    hmms, take = [far, near, hmm], Takes.single(frames, filler_scores - 1e5)
    exact = Scorer(hmms, forward=forward).score(take)[0]
    for likeliest in range(3):
        wide = Scorer(hmms, forward=forward, beam=1e7).score_rivals(take, likeliest)
        np.testing.assert_allclose(wide, exact)
    narrow = Scorer(hmms, forward=forward, beam=500).score_rivals(take, 2)
    assert narrow[0] == IMPOSSIBLE < exact[0]
    np.testing.assert_allclose(narrow[1:], exact[1:], atol=1e-3)


def test_a_beam_keeps_the_best_path_of_a_word_far_above_the_edges():
    hmm, frames, filler_scores = make_case("chain-end")
    exact, narrow = (align(hmm, frames, filler_scores - 30, beam) for beam in (np.inf, 25))
    assert narrow.score == exact.score and narrow.states.tolist() == exact.states.tolist()
    assert align(hmm, frames, filler_scores + 100, 25).score == IMPOSSIBLE


@pytest.mark.parametrize("frame_count", [0, STATES - 1])
def test_a_take_shorter_than_the_chain_is_impossible(frame_count):
    hmm, frames, _ = make_case("chain-end")
    path = align(hmm, frames[:frame_count])
    assert path.score == IMPOSSIBLE and (path.states == -1).all()
    assert Scorer([hmm]).score(Takes.single(frames[:frame_count], None)) == IMPOSSIBLE


@pytest.mark.parametrize(
    "damage",
    [
        lambda take: {"ends": take.ends + 1},
        lambda take: {"firsts": take.firsts - 1},
        lambda take: {"ends": take.ends[:0]},
        lambda take: {"filler_scores": take.filler_scores[:-1]},
        lambda take: {"frames": floats(take.frames[:, :4])},
        lambda take: {"frames": take.frames.astype(np.float64)},
        lambda take: {"frames": np.asfortranarray(take.frames)},
    ],
)
def test_arrays_that_do_not_fit_never_reach_c(damage):
    hmm, frames, filler_scores = make_case("chain")
    take = Takes.single(frames, filler_scores)
    with pytest.raises((ValueError, TypeError)):
        Scorer([hmm]).score(replace(take, **damage(take)))
