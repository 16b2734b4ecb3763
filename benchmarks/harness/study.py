"""One of the papers' experiments: takes as features, and models trained and tested on them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from harness.speech import Speech, decoded, only
from recognizer.arrays import Float64s, Int32s
from recognizer.dataset import Take
from recognizer.decision.stages import Stages
from recognizer.evaluation.intervals import Share
from recognizer.features.front_end import FrontEnd
from recognizer.hmm.filler import Filler
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.scoring import Scorer
from recognizer.hmm.takes import Takes
from recognizer.model import Model, Word
from recognizer.model_file import load_base, load_tuning
from recognizer.training.baum_welch import Prior
from recognizer.training.filler import fit_filler
from recognizer.training.filter_bank import mfcc_front_end
from recognizer.training.methods.codebook import fit_codebook, quantised
from recognizer.training.methods.cross_validation import CrossFit, Folded, evenly
from recognizer.training.methods.margins import contenders, distances, mean_margin
from recognizer.training.recipe import Recipe
from recognizer.training.split import held_out_speakers
from recognizer.training.trainer import variance_prior
from recognizer.training.training_set import TrainingSet, build_training_set
from recognizer.training.utterances import Utterance, locate_words
from recognizer.training.word_models import (
    WordModels,
    baum_welch_fits,
    structure_for,
    train_word_models,
)

CORPUS = "commands-ar"
_TAKES_A_WORD = 90


@dataclass(frozen=True, eq=False)
class Outcome:
    is_wrong: np.ndarray
    margin: float

    @property
    def errors(self) -> Share:
        return Share.of(self.is_wrong.tolist())

    def against(self, baseline: "Outcome") -> str:
        """The errors corrected and introduced, and the sign test's p-value."""
        from scipy.stats import binomtest

        corrected = int((baseline.is_wrong & ~self.is_wrong).sum())
        introduced = int((~baseline.is_wrong & self.is_wrong).sum())
        if not corrected + introduced:
            return ""
        chance = binomtest(corrected, corrected + introduced).pvalue
        return f"{corrected} / {introduced} (p = {chance:.1g})"


@dataclass(frozen=True, eq=False)
class Study:
    front_end: FrontEnd
    filler: Filler
    prior: Prior
    training: TrainingSet
    test: TrainingSet

    @classmethod
    def of(cls, speech: Speech, words: Sequence[str], recipe: Recipe) -> "Study":
        """Ninety takes a word from sixteen speakers, and every take of the test speakers."""
        front_end = mfcc_front_end(cepstra=recipe.cepstra, voicing=recipe.voicing)

        def features(takes: Sequence[Take]) -> TrainingSet:
            located = locate_words([Utterance(t, decoded(t)) for t in takes], front_end, None)
            return build_training_set(located, words, front_end)

        everything = Speech(speech.folder).training_commands(CORPUS)
        left_out = held_out_speakers(take.speaker for take in everything)
        pools = [only((t for t in everything if t.speaker not in left_out), [w]) for w in words]
        training = features([own[i] for own in pools for i in evenly(len(own), _TAKES_A_WORD)])
        prior = variance_prior(training, front_end, recipe.variance_prior_frames)
        return cls._new(front_end, prior, training, features(only(speech.commands(CORPUS), words)))

    @classmethod
    def _new(
        cls, front_end: FrontEnd, prior: Prior, training: TrainingSet, test: TrainingSet
    ) -> "Study":
        filler = fit_filler(training, front_end, prior)
        training, test = training.with_filler(filler), test.with_filler(filler)
        return cls(front_end, filler, prior, training, test)

    def discrete(self, codewords: int) -> "Study":
        codebook = fit_codebook(self.training, self.front_end.dimension, codewords, seed=0)
        training, test = quantised(self.training, codebook), quantised(self.test, codebook)
        return self._new(replace(self.front_end, codebook=codebook), self.prior, training, test)

    def baum_welch(self, recipe: Recipe) -> list[CrossFit]:
        data = self.training
        words = [data.of_word(label) for label in range(len(data.names))]
        structures = [structure_for(word, self.front_end, recipe, None) for word in words]
        return baum_welch_fits(data, Folded.of(data), structures, recipe, self.prior)

    def train(self, recipe: Recipe) -> WordModels:
        return train_word_models(self.training, self.front_end, recipe, self.prior, {})

    def stage_one(self, hmms: Sequence[Hmm]) -> Outcome:
        words, scores = contenders(hmms, self.test.takes, self.test.labels)
        is_wrong = scores[:, 0] <= scores[:, 1]
        return Outcome(is_wrong, mean_margin(distances(scores), words[:, 0]))

    def both_stages(self, models: WordModels, data: TrainingSet | None = None) -> Outcome:
        """By the product's own decision. A pair's D_ij stands in for its words' d_ij."""
        data = data or self.test
        names = data.names
        words = tuple(Word(name, hmm, 1) for name, hmm in zip(names, models.hmms, strict=True))
        model = Model(
            self.front_end,
            self.filler,
            load_base().tuning if self.front_end.encoder else load_tuning("mfcc"),
            words,
            names,
        )
        stages = Stages(replace(model, pairs=models.pairs, voting=models.voting))
        takes = (data.takes.select([take]) for take in range(len(data)))
        answers: Int32s = np.array([stages.decide(take, range(len(names))).best for take in takes])
        found = _pair_distances(models, data.takes, data.labels, names)
        return Outcome(answers != data.labels, mean_margin(found, data.labels))


def _pair_distances(
    models: WordModels, takes: Takes, labels: Int32s, names: Sequence[str]
) -> Float64s:
    scores = Scorer(models.hmms).score(takes)
    gaps = scores[np.arange(len(labels)), labels][:, None] - scores
    for pair in models.pairs:
        first, second = names.index(pair.first), names.index(pair.second)
        scorer = Scorer([pair.first_hmm, pair.second_hmm])
        for own, rival, sign in ((first, second, 1), (second, first, -1)):
            both = scorer.score(takes.select(labels == own))
            gaps[labels == own, rival] = sign * (both[:, 0] - both[:, 1] + pair.offset)
    gaps[np.arange(len(labels)), labels] = np.inf
    return np.asarray(gaps.min(axis=1))
