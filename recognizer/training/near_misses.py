"""World models from talk and noise: for each word, a model of what the decoder mistakes for it."""

from collections.abc import Sequence
from dataclasses import replace

from recognizer.hmm.hmm import Hmm
from recognizer.hmm.takes import Takes
from recognizer.model import Model, Word
from recognizer.training.augment import Augmenter
from recognizer.training.baum_welch import Prior
from recognizer.training.first_models import Structure, fit_model
from recognizer.training.parallel import in_parallel
from recognizer.training.trials import noises_alone, run_trials, talk_pieces
from recognizer.training.utterances import Utterance

_FEWEST_NEAR_MISSES = 30


def worlds_from_talk(
    model: Model, other: Sequence[Utterance], augmenter: Augmenter | None, prior: Prior, seed: int
) -> dict[str, Hmm]:
    """A word that is seldom mistaken gets none, and the filler stands in."""
    if model.front_end.codebook or not other:
        return {}
    sounds = talk_pieces(other) + noises_alone(augmenter, seed)
    trials = run_trials(replace(model, priority_words=()), sounds, augmenter, 1, seed)

    def world_of(word: Word) -> Hmm | None:
        mistaken = [trial.frames for trial in trials if trial.word == word.name]
        if len(mistaken) < _FEWEST_NEAR_MISSES:
            return None
        takes = Takes.pack(mistaken)
        gaussians = min(1 + len(mistaken) // 100, word.hmm.densities.weights.shape[1])
        return fit_model(takes, takes, Structure(word.hmm.state_count, gaussians=gaussians), prior)

    worlds = zip(model.word_names, in_parallel(world_of, model.words), strict=True)
    return {name: world for name, world in worlds if world}
