"""The model `en`: typed words, with a second stage that is trained on real commands in noise."""

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from recognizer.arrays import Int32s
from recognizer.base.labelled import Labelled
from recognizer.base.scenes import SceneMaker, cut
from recognizer.decision.typed import typed_word
from recognizer.features.front_end import HOP_SAMPLES
from recognizer.hmm.densities import Mixtures
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.scoring import Scorer
from recognizer.hmm.takes import Takes
from recognizer.lexicon import Lexicon
from recognizer.lexicon.distance import phonetic_distance
from recognizer.lexicon.phones import Pronunciation
from recognizer.model import Base, Model, Pair, Word
from recognizer.training.methods.pairs import train_on_errors

_log = logging.getLogger(__name__)

COMMANDS = ("go", "stop", "left", "right", "up", "down", "yes", "no")
DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_TAKES = 26_000
_MOST_PAIRS = 20
_TAKES_A_SCENE = 10
_SLACK_S = 0.14
_COMMON_WORDS, _NEIGHBOURS = 1500, 12
_NEAREST, _FARTHEST = 0.45, 1.35  # a word that is nearer still is the command in another accent
_WORLD_HANDICAP = 15.0  # in noise, one of so many words often fits a true command a little better


def build_english(base: Base, labelled: Labelled) -> Model:
    lexicon = Lexicon()
    common = labelled.common_words(_COMMON_WORDS, lexicon, without=COMMANDS + DIGITS)
    commands = [
        replace(typed_word(base, name, lexicon), world=world_of(base, name, common, lexicon))
        for name in sorted(COMMANDS)
    ]
    digits = [typed_word(base, name, lexicon) for name in DIGITS]
    words = tuple(sorted(commands + digits, key=lambda word: word.name))
    pairs = train_pairs(commands, *noisy_takes(base, labelled, commands, _TAKES))
    return Model(
        base.front_end,
        base.filler,
        base.tuning,
        words,
        COMMANDS,
        ("stop",),
        pairs,
        phones=base.phones,
    )


def world_of(
    base: Base, name: str, common: Mapping[str, Sequence[Pronunciation]], lexicon: Lexicon
) -> Hmm:
    """The commonest words that sound like this one, side by side. A shorter word is left out,
    since it would win whenever noise drowns a sound, and so is one that begins with this one,
    since "stopped" would win over "stop it"."""
    own = lexicon.pronounce(name)[0]
    near = dict.fromkeys(
        ways[0]
        for ways in common.values()
        if len(ways[0]) >= len(own[0]) and ways[0][: len(own[0])] != own[0]
        if _NEAREST < min(phonetic_distance(a, b) for a in own for b in ways) <= _FARTHEST
    )
    assert base.phones
    hmm, _ = base.phones.compose([list(near)[:_NEIGHBOURS]], base.filler)
    assert isinstance(hmm.densities, Mixtures)
    means, shared = np.unique(hmm.densities.means, axis=0, return_inverse=True)
    return replace(
        hmm,
        startprob=hmm.startprob * np.float32(math.exp(-_WORLD_HANDICAP)),
        state_density=shared.ravel().astype(np.int32),
        densities=Mixtures(hmm.densities.weights[: len(means)], means, np.ones_like(means)),
    )


def noisy_takes(
    base: Base, labelled: Labelled, words: list[Word], count: int, *, held_out: bool = False
) -> tuple[Takes, Int32s]:
    """Takes in other voices, rooms and noise, and the index of each one's word."""
    random, front_end = np.random.default_rng(2), base.front_end
    maker = SceneMaker(labelled, random, held_out=held_out)
    names, slack = [word.name for word in words], front_end.frames_in(_SLACK_S)
    clips = [c for c in labelled.clips("words", held_out=held_out) if c.words[0][0] in names]
    chosen = [clips[index] for index in np.resize(random.permutation(len(clips)), count)]
    takes = []
    for start in range(0, count, _TAKES_A_SCENE):
        pieces = [
            maker.in_another_voice(cut(clip, clip.words[0][1] - 20, clip.words[0][2] + 25), 0.08)
            for clip in chosen[start : start + _TAKES_A_SCENE]
        ]
        sound = np.concatenate([np.pad(piece.samples, (20 * HOP_SAMPLES, 0)) for piece in pieces])
        frames, hop = front_end.extract_take(maker.augmenter.distort(random, sound, 1.0)), 20
        for piece in pieces:
            samples = (hop + np.flatnonzero(piece.classes)[[0, -1]]) * HOP_SAMPLES
            first, end = (samples + front_end.delay_samples) // front_end.hop_samples
            takes.append(frames[first - slack : end + slack])
            hop += len(piece.classes) + 20
    filler_scores = base.filler.beside_word(*base.filler.score(np.concatenate(takes)))
    labels = np.array([names.index(clip.words[0][0]) for clip in chosen], np.int32)
    return Takes.pack(takes, filler_scores), labels


def train_pairs(words: list[Word], takes: Takes, labels: Int32s) -> tuple[Pair, ...]:
    """For the words that stage one confuses most."""
    answers = Scorer([word.hmm for word in words]).score(takes).argmax(axis=1)
    confusions = np.zeros((len(words), len(words)), int)
    np.add.at(confusions, (labels, answers), 1)
    _log.info("stage one gets %.1f %% of the takes right", 100 * np.mean(answers == labels))
    pairs = []
    ranked = sorted(
        combinations(range(len(words)), 2), key=lambda p: -(confusions + confusions.T)[p]
    )
    for i, j in ranked[:_MOST_PAIRS]:
        theirs, names = np.isin(labels, (i, j)), (words[i].name, words[j].name)
        hmms = train_on_errors(
            (words[i].hmm, words[j].hmm), takes.select(theirs), labels[theirs] == i
        )
        pairs.append(Pair(*names, *hmms, checks=names))
    return tuple(pairs)
