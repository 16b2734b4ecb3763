from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from support.sung_words import (
    FRONT_END,
    draw_takes,
    errors,
    lopsided_words,
    sing,
    training_set,
    write_words,
)

from recognizer.dataset import scan_dataset
from recognizer.decision.classifier import Classifier
from recognizer.hmm.scoring import IMPOSSIBLE, Scorer
from recognizer.training.baum_welch import Prior, baum_welch
from recognizer.training.first_models import Structure
from recognizer.training.methods.cross_validation import Folded, cross_fit
from recognizer.training.methods.large_margin import margin_rounds
from recognizer.training.methods.margins import critical_set, distances, margin, mean_margin
from recognizer.training.methods.pairs import TrainedPair, fit_offset, helpful_checks
from recognizer.training.methods.refinement import judged
from recognizer.training.recipe import NamedPair, Recipe
from recognizer.training.trainer import train
from recognizer.training.word_models import baum_welch_fits, train_word_models

PRIOR = Prior(np.ones(4))
# Two states cannot tell the first two words apart; four can. The third is unlike both.
LEVELS = ([0, 2, 6, 8], [2, 0, 6, 8], [-9, -9, -20, -20])
TWO_STATES = Recipe(states="phonemes", extra_states=0, pair_states=(1, 2))


def words(seed=0, count=48, levels=LEVELS):
    random = np.random.default_rng(seed)
    return training_set([draw_takes(random, own, count) for own in levels], 8, held_out=2)


def trained(data, **choices):
    phonemes = dict.fromkeys(data.names, 2)
    return train_word_models(data, FRONT_END, replace(TWO_STATES, **choices), PRIOR, phonemes)


def first_stage(data):
    folded, structures = Folded.of(data), [Structure(2)] * len(data.names)
    fits = baum_welch_fits(data, folded, structures, Recipe(), PRIOR)
    return judged(fits, folded, forward=False)


def test_the_margin_is_the_mean_of_the_smallest_tenth_of_the_usable_distances():
    scores = np.array([[float(d), 0, -5] for d in range(17, -3, -1)] + [[IMPOSSIBLE, 0, 0]])
    assert critical_set(distances(scores)).tolist() == [19, 18]
    assert margin(distances(scores)) == -1.5


def test_leaving_a_fold_out_by_subtraction_equals_training_without_it():
    stage_one = first_stage(words())
    own, hmm = stage_one.data.select(stage_one.data.labels == 0), stage_one.fits[0].trial
    fit = cross_fit(hmm, own, PRIOR)
    for fold, quick in enumerate(fit.without_fold):
        slow = baum_welch(hmm, own.takes.select(own.folds != fold), PRIOR, most_steps=1)
        np.testing.assert_allclose(quick.densities.means, slow.densities.means, atol=1e-5)
        np.testing.assert_allclose(quick.transmat, slow.transmat, atol=1e-6)


def test_a_speaker_lies_in_one_fold_and_a_lone_speakers_takes_spread_over_all():
    data = words()
    folded = Folded.of(data)
    assert len(set(zip(data.speakers, folded.folds, strict=True))) == 8
    assert (folded.is_held_out == data.is_held_out).all()
    lone = training_set([draw_takes(np.random.default_rng(0), own, 5) for own in LEVELS])
    assert sorted(Folded.of(lone).folds[lone.labels == 1]) == [0, 1, 2, 3, 4]


def test_trial_models_know_nothing_of_the_held_out_speakers():
    data = words()
    frames = data.takes.frames.copy()
    frames[np.repeat(data.is_held_out, 16), 3] += 3
    takes = replace(data.takes, frames=frames)
    fits = first_stage(replace(data, takes=takes, cut=takes)).fits
    assert all(abs(fit.trial.densities.means[..., 3].mean()) < 0.25 for fit in fits)
    assert all(0.4 < fit.final.densities.means[..., 3].mean() < 3 for fit in fits)


@pytest.mark.parametrize("selective", [False, True])
def test_rounds_raise_the_training_margin_and_selective_ones_spare_safe_words(selective):
    start = first_stage(words(levels=([0, 0, 6, 6], [0.7, 0.7, 6, 6], LEVELS[2])))
    rounds = margin_rounds(start.fits, start.data, start.contenders, PRIOR, selective=selective)
    (_, before), _, _, (fits, after) = islice(rounds, 4)
    close, labels = start.data.labels < 2, start.data.labels
    gain = [mean_margin(distances(scores)[close], labels[close]) for scores in (before, after)]
    assert gain[1] > gain[0]
    retrained = [new is not old for new, old in zip(fits, start.fits, strict=True)]
    assert retrained == [True, True, not selective]


def test_the_history_has_a_margin_for_the_start_and_for_each_round():
    history = trained(words(), refinement="selective", rounds=2).history
    assert [len(history["margin_by_round"][key]) for key in ("training", "held_out")] == [3, 3]


def test_a_refinement_that_gains_nothing_leaves_the_models_alone():
    data = words(levels=([0, 0, 9, 9], [9, 9, 0, 0]))
    plain, refined = trained(data), trained(data, refinement="corrective")
    assert refined.history["kept_round"] == 0
    assert (plain.hmms[0].densities.means == refined.hmms[0].densities.means).all()


def test_a_round_that_helps_new_speakers_is_kept_and_corrects_new_takes():
    data, new = lopsided_words(0), lopsided_words(1)
    recipe, phonemes = replace(TWO_STATES, rounds=6), {"w0": 1, "w1": 1}
    plain, refined = (
        train_word_models(data, FRONT_END, replace(recipe, refinement=name), PRIOR, phonemes)
        for name in ("none", "selective")
    )
    kept, margins = refined.history["kept_round"], refined.history["margin_by_round"]["held_out"]
    assert kept > 0 and margins[kept] > margins[0]
    assert errors(refined.hmms, new) < 0.7 * errors(plain.hmms, new)


@pytest.mark.parametrize("source", ["distances", "sound"])
def test_the_confused_pair_is_found_gets_more_states_and_corrects_new_takes(source):
    models = trained(words(), pairs=1, pairs_from=(source,))
    (pair,) = models.pairs
    assert (pair.first, pair.second, pair.first_hmm.state_count) == ("w0", "w1", 4)
    assert set(pair.checks) == {"w0", "w1"}
    new = words(seed=1, levels=LEVELS[:2])
    one = Scorer(models.hmms).score(new.takes).argmax(axis=1)
    two = Scorer([pair.first_hmm, pair.second_hmm]).score(new.takes) @ [1, -1] + pair.offset < 0
    assert (two != new.labels).sum() < (one != new.labels).sum() / 2


def test_a_pair_that_does_worse_than_stage_one_is_dropped_unless_it_was_named(caplog):
    data, weak = words(levels=([0, 0, 3, 3], [3, 3, 0, 0])), {"pair_states": (0.5,)}
    assert not trained(data, pairs=1, pairs_from=("sound",), **weak).pairs
    (pair,) = trained(data, named_pairs=(NamedPair("w1", "w0"),), **weak).pairs
    assert pair.checks == ("w0",)
    assert "the pair w1, w0 does worse" in caplog.text


def test_a_rule_may_not_trade_one_priority_take_for_two_others():
    start = first_stage(words())
    scores = np.where(start.contenders == 0, 1.0, 0.0)  # stage one always answers the first word
    places = np.flatnonzero(start.data.labels < 2)
    overruling = np.where(np.isin(places, [2, 50, 51]), -1.0, 1.0)  # one new error, two fewer
    pair = TrainedPair((0, 1), start.fits[:2], 0, places, overruling, saved_errors=1)
    assert 0 in helpful_checks(pair, replace(start, scores=scores), priority=[])
    assert 0 not in helpful_checks(pair, replace(start, scores=scores), priority=[0])


def test_a_few_takes_justify_no_rule():
    assert not trained(words(count=8), pairs=3).pairs


def test_a_named_pair_gets_the_structure_and_offset_that_it_asks_for():
    wish = NamedPair("w2", "w0", (6, 4), ("chain", "chain-end"), 85)
    (pair,) = trained(words(), named_pairs=(wish,)).pairs
    assert (pair.first, pair.second, pair.offset) == ("w2", "w0", 85)
    assert (pair.first_hmm.state_count, pair.second_hmm.state_count) == (6, 4)
    assert (pair.first_hmm.ends_anywhere, pair.second_hmm.ends_anywhere) == (True, False)


def test_naming_both_directions_gives_one_pair_with_both_rules():
    wishes = (NamedPair("w0", "w2"), NamedPair("w2", "w0"))
    (pair,) = trained(words(count=8), named_pairs=wishes).pairs
    assert set(pair.checks) == {"w0", "w2"}


def test_voting_trains_every_pair():
    models = trained(words(count=8), decision="voting")
    assert models.voting
    assert [p.first + p.second for p in models.pairs] == ["w0w1", "w0w2", "w1w2"]


def test_the_votes_of_trained_pairs_overturn_stage_one(tmp_path):
    # One state hears which vowels come, but not their order. The pairs get more.
    names, random = ("aioea", "aoiea", "eee"), np.random.default_rng(1)
    (tmp_path / "words.txt").write_text("".join(f"{name}, 1\n" for name in names))
    recipe = replace(TWO_STATES, features="cepstra", decision="voting", pair_states=(7,))
    classifier = Classifier(train(scan_dataset(write_words(tmp_path, names)), recipe))
    said = [name for name in names[:2] for _ in range(10)]
    answers = [classifier.classify(sing(name, random)) for name in said]
    assert [answer.best for answer in answers] == said
    assert [answer.stage_one for answer in answers] != said


def test_the_offset_centres_a_lopsided_boundary_and_ignores_impossible_takes():
    random, is_first = np.random.default_rng(0), np.arange(4000) < 2000
    lopsided = np.where(is_first, 2, -6) + random.normal(0, 2, 4000)
    lopsided[:3] = IMPOSSIBLE
    assert fit_offset(lopsided, is_first, 1.0)[0] == pytest.approx(2, abs=0.4)


@pytest.mark.parametrize("choices", [{"world": True}, {"refinement": "world"}])
def test_a_word_beats_its_world_on_its_own_new_takes_only(choices):
    models, new = trained(words(), **choices), words(seed=1)
    difference = Scorer([models.hmms[2], models.worlds[2]]).score(new.takes) @ [1, -1]
    assert ((difference > 0) == (new.labels == 2)).all()
