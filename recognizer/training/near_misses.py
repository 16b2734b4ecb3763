"""World models from talk and noise: for each word, a model of what the decoder mistakes for it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.levels import rms
from recognizer.decision.settings import ListenSettings
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.takes import Takes
from recognizer.model import Model, Word
from recognizer.training.augment import Augmenter
from recognizer.training.baum_welch import Prior
from recognizer.training.first_models import Structure, fit_model
from recognizer.training.parallel import in_parallel
from recognizer.training.trials import run_trials
from recognizer.training.utterances import Utterance

_FEWEST_NEAR_MISSES = 30
_SCENE_SAMPLES = 12 * SAMPLE_RATE_HZ
_PAUSE_SAMPLES = SAMPLE_RATE_HZ // 2
_CLEAN_SHARE = 0.25


def worlds_from_talk(
    model: Model, other: Sequence[Utterance], augmenter: Augmenter | None, prior: Prior, seed: int
) -> dict[str, Hmm]:
    """A word that is seldom mistaken gets none."""
    if model.front_end.codebook or not other:
        return {}
    sounds = [one.samples for one in other] + list(augmenter.noises if augmenter else ())
    joined = np.concatenate([np.pad(s * (0.05 / rms(s)), (0, _PAUSE_SAMPLES)) for s in sounds])
    settings = ListenSettings(priority=())
    # It then finds no candidate hopeless, and takes each for a mistake at once.
    eager = replace(
        model, default_words=model.word_names, tuning=replace(model.tuning, threshold=-1e6)
    )

    def play(first: int) -> list[tuple[str, Float32s]]:
        random, sound = np.random.default_rng([seed, first]), joined[first:][:_SCENE_SAMPLES]
        if augmenter and random.random() > _CLEAN_SHARE:
            sound = augmenter.distort(random, sound, 0.05, lowest_snr_db=7)
        frames, front_end = model.front_end.extract_take(sound), model.front_end
        return [
            (trial.words[0], frames[first:end])
            for trial in run_trials(eager, settings, sound)
            for first, end in [
                (np.array(trial[1:3]) + front_end.delay_samples) // front_end.hop_samples
            ]
            if end - first > 1 and end <= len(frames)
        ]

    scenes = in_parallel(play, range(0, len(joined), _SCENE_SAMPLES), "Near misses")

    def world_of(word: Word) -> Hmm | None:
        mistaken = [frames for scene in scenes for name, frames in scene if name == word.name]
        if len(mistaken) < _FEWEST_NEAR_MISSES:
            return None
        takes = Takes.pack(mistaken)
        gaussians = min(1 + len(mistaken) // 100, word.hmm.densities.weights.shape[1])
        return fit_model(takes, takes, Structure(word.hmm.state_count, gaussians=gaussians), prior)

    worlds = zip(model.word_names, in_parallel(world_of, model.words), strict=True)
    return {name: world for name, world in worlds if world}
