"""Runs a recipe's refinement of the word models, and keeps the round that new speakers favour."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
from tqdm import trange

from recognizer.arrays import Float64s
from recognizer.hmm.hmm import Hmm
from recognizer.training.baum_welch import Prior
from recognizer.training.methods.bahl import bahl_passes
from recognizer.training.methods.competitive import competitive_passes
from recognizer.training.methods.cross_validation import CrossFit, Folded, score_table
from recognizer.training.methods.large_margin import margin_rounds
from recognizer.training.methods.margins import contenders, distances, mean_margin, soft_errors
from recognizer.training.methods.stage_one import StageOne
from recognizer.training.recipe import Recipe

PASSES = {"competitive": competitive_passes, "bahl": bahl_passes}

_PATIENCE = 2  # rounds without a gain
_LEAST_GAIN = 0.5  # misheard recordings; a smaller gain is chance


class _Round(NamedTuple):
    stage_one: StageOne
    training: Float64s  # distances by models that heard the takes
    is_judged: np.ndarray  # the takes that stage one's scores treat as new


def judged(fits: list[CrossFit], data: Folded, *, forward: bool) -> StageOne:
    words = contenders([fit.trial for fit in fits], data.takes, data.labels, forward=forward)[0]
    return rejudged(StageOne(fits, data, words, np.zeros(0)), fits, forward=forward)


def rejudged(old: StageOne, fits: list[CrossFit], *, forward: bool) -> StageOne:
    scores = score_table(fits, old.data, old.contenders, as_new=True, forward=forward)
    return replace(old, fits=fits, scores=scores)


def refine(start: StageOne, recipe: Recipe, prior: Prior) -> tuple[StageOne, dict[str, Any]]:
    """The best round, which may be the start, and the history."""
    data, by_passes = start.data, recipe.refinement in PASSES
    rounds = (_pass_rounds if by_passes else _margin_rounds)(start, recipe, prior)
    margins: dict[str, list[float]] = {"training": [], "held_out": []}
    least_gain = _LEAST_GAIN * len(data) / len(np.unique(data.sources))
    best, kept, least_cost, first_errors = start, 0, np.inf, 0
    for number in trange(recipe.rounds + 1, desc="Refining", leave=False, disable=None):
        stage_one, training, is_judged = next(rounds)
        heard = ~data.is_held_out & (~is_judged if by_passes else True)
        new = stage_one.distances[is_judged]
        margins["training"].append(round(mean_margin(training[heard], data.labels[heard]), 2))
        margins["held_out"].append(round(mean_margin(new, data.labels[is_judged]), 2))
        cost, errors = float(soft_errors(new, start.scale).sum()), int((new < 0).sum())
        first_errors = first_errors if number else errors
        if cost < least_cost - least_gain and errors <= first_errors:
            best, kept, least_cost = stage_one, number, cost
        elif number - kept >= _PATIENCE:
            break
    if not kept:
        best = start
    elif by_passes:
        best = _repeated_on_all_takes(start, best, kept, recipe, prior)
    return best, {"margin_by_round": margins, "kept_round": kept}


def _margin_rounds(start: StageOne, recipe: Recipe, prior: Prior) -> Iterator[_Round]:
    selective, forward = recipe.refinement == "selective", recipe.forward
    for fits, scores in margin_rounds(
        start.fits, start.data, start.contenders, prior, selective=selective, forward=forward
    ):
        stage_one = start if fits == start.fits else rejudged(start, fits, forward=forward)
        yield _Round(stage_one, distances(scores), np.ones(len(scores), bool))


def _pass_rounds(start: StageOne, recipe: Recipe, prior: Prior) -> Iterator[_Round]:
    """Counts cannot undo these methods, so only the first fold judges them."""
    is_judged = start.data.folds == 0
    first = [fit.without_fold[0] for fit in start.fits]
    for hmms in chain([first], _passes(first, start, ~is_judged, recipe, prior)):
        fits = [CrossFit(hmm, hmm, (hmm,) * start.data.fold_count) for hmm in hmms]
        stage_one = rejudged(start, fits, forward=recipe.forward)
        yield _Round(stage_one, stage_one.distances, is_judged)


def _repeated_on_all_takes(
    start: StageOne, best: StageOne, count: int, recipe: Recipe, prior: Prior
) -> StageOne:
    everything = np.ones(len(start.data), bool)
    passes = _passes([fit.final for fit in start.fits], start, everything, recipe, prior)
    finals = next(islice(passes, count - 1, None))
    fits = [replace(fit, final=final) for fit, final in zip(best.fits, finals, strict=True)]
    return replace(best, fits=fits)


def _passes(
    hmms: list[Hmm], start: StageOne, chosen: np.ndarray, recipe: Recipe, prior: Prior
) -> Iterator[list[Hmm]]:
    data, words = start.data.select(chosen), start.contenders[chosen]
    return PASSES[recipe.refinement](
        hmms, data, words, prior, recipe.rounds, start.scale, forward=recipe.forward
    )
