"""Batches of scenes, as the encoder is given them."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.fft import dct

from recognizer.arrays import Float32s, Int32s
from recognizer.base.labelled import Labelled
from recognizer.base.network import LOOK_AHEAD_HOPS
from recognizer.base.scenes import SCENE_HOPS, SceneMaker
from recognizer.features.front_end import FrontEnd
from recognizer.training.augment import Random

_BATCH_SCENES = 20
_BATCH_HOPS = 640
_NEW_SCENES_A_BATCH = 4  # making a scene costs as much as learning from it, so each is reused
_FIRST_SCENES = 400
_POOL_SCENES = 8000


class Scene(NamedTuple):
    """In a batch, each field has one more axis in front, for the scenes."""

    measures: Float32s  # a row for each hop
    classes: Int32s
    language: Int32s  # its place in `Labelled.languages`


class ScenePool:
    def __init__(self, labelled: Labelled, front_end: FrontEnd, random: Random) -> None:
        self._front_end, self._random = front_end, random
        self._maker, self._languages = SceneMaker(labelled, random), list(labelled.languages)
        self._scenes: deque[Scene] = deque(maxlen=_POOL_SCENES)

    def reseed(self, seed: Sequence[int]) -> None:
        """A copy in another process would otherwise make the same scenes."""
        self._random.bit_generator.state = np.random.default_rng(seed).bit_generator.state

    def batch(self) -> Scene:
        front_end, random, scenes = self._front_end, self._random, self._scenes
        for _ in range(_NEW_SCENES_A_BATCH if scenes else _FIRST_SCENES):
            (sound, classes), language = self._maker.make()
            measures = front_end.extract(sound)[:, : front_end.dimension].copy()
            scenes.append(Scene(measures, classes, np.array(self._languages.index(language))))
        chosen = random.integers(len(scenes), size=_BATCH_SCENES)
        fields = zip(*(_varied(random, scenes[index]) for index in chosen), strict=True)
        return Scene(*map(np.stack, fields))


def _delayed(classes: Int32s) -> Int32s:
    """The class that the encoder should name at each hop."""
    return np.pad(classes, (LOOK_AHEAD_HOPS, 0))[: len(classes)]


_COSINES = dct(np.eye(40), norm="ortho")[:, 1:].astype(np.float32)  # bands x cepstra


def _varied(random: Random, scene: Scene) -> Scene:
    """The scene at another tempo, and perhaps with mel bands warped or masked."""
    pace = random.uniform(0.8, SCENE_HOPS / _BATCH_HOPS)
    first = random.uniform(0, SCENE_HOPS - pace * _BATCH_HOPS)
    hops = (first + pace * np.arange(_BATCH_HOPS)).astype(int)
    measures, bands = scene.measures[hops], np.arange(40)
    sources = np.clip(bands + np.interp(bands, [0, 13, 26, 39], random.normal(0, 0.4, 4)), 0, 39)
    mixing = np.maximum(0, 1 - np.abs(bands[:, None] - sources))
    if random.random() < 0.5:
        low = random.integers(0, 34)
        high = low + random.integers(2, 7)
        share = np.linspace(0, 1, high - low + 1)
        mixing[:, low : high + 1] = mixing[:, [low]] * (1 - share) + mixing[:, [high]] * share
    if random.random() < 0.6:
        measures[:, 1:40] = measures[:, 1:40] @ (_COSINES.T @ mixing @ _COSINES).astype(np.float32)
    return Scene(measures, _delayed(scene.classes[hops]), scene.language)
