"""Builds the voice encoder, and the world's voiceprints. Needs PyTorch."""

from collections.abc import Iterable, Sequence

import numpy as np

from recognizer.base.corpora import Corpus
from recognizer.dataset import Take, read_takes
from recognizer.speaker.enrollment import World, load_world
from recognizer.speaker.voices.corpus import shortened, voice_takes
from recognizer.speaker.voices.crops import Crops
from recognizer.speaker.voices.fit import fit_voice_encoder
from recognizer.speaker.voices.world import make_world
from recognizer.training.augment import Augmenter
from recognizer.training.utterances import Utterance


def _read(takes: Iterable[Take]) -> list[Utterance]:
    return [Utterance(take, shortened(sound)) for take, sound in read_takes(takes) if sound.any()]


def build_voices(corpora: Sequence[Corpus], steps: int = 2400, *, afresh: bool = False) -> World:
    """It goes on from the installed weights unless `afresh`."""
    speech = _read(voice_takes(corpora))
    noises = [one for corpus in corpora if corpus.use == "noise" for one in corpus.recordings()]
    augmenter = Augmenter(
        [
            one.samples
            for one in _read(Take(one.path, (), "") for one in noises if not one.is_held_out)
        ],
        [one.samples for one in speech if one.take.speaker.startswith("books/")],
    )
    start = None if afresh else load_world().encoder
    crops = Crops(speech, augmenter, np.random.default_rng(0))
    encoder = fit_voice_encoder(crops, steps, start)
    return make_world(encoder, speech, augmenter, np.random.default_rng(1))
