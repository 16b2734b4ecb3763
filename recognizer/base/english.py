"""The model `en`: typed words, of which the eight commands also learn from real takes in noise."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import combinations, cycle

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax

from recognizer.arrays import Float32s, Float64s, Int32s
from recognizer.base.labelled import Clip, Labelled
from recognizer.base.scenes import SHORTEST_CUT_HOPS, SceneMaker, cut
from recognizer.decision.typed import typed_word
from recognizer.features.front_end import HOP_SAMPLES
from recognizer.hmm.densities import Mixtures
from recognizer.hmm.scoring import Scorer, align
from recognizer.hmm.takes import Takes
from recognizer.hmm.word_loop import WordLoop
from recognizer.lexicon import Lexicon
from recognizer.lexicon.common_words import common_words
from recognizer.lexicon.dictionary import look_up
from recognizer.lexicon.distance import phonetic_distance
from recognizer.lexicon.languages import ENGLISH
from recognizer.model import Base, Model, Pair, Word
from recognizer.training.methods.pairs import fit_offset, train_on_errors

_log = logging.getLogger(__name__)

COMMANDS = ("go", "stop", "left", "right", "up", "down", "yes", "no")
DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_TAKES = 10_000  # for each of the two stages
_MOST_PAIRS = 20
_TAKES_A_SCENE = 10
_SLACK_S = 0.14
_SCORE_SCALE = 10.0  # the difference of scores that is worth one unit of log-odds
_NEAR = 1.5  # the phonetic distance within which a word may pass for a command
_PULL = 80.0  # on a mean, towards its tied state's


def build_english(base: Base, labelled: Labelled) -> Model:
    lexicon, random = Lexicon(), np.random.default_rng(2)
    commands = [typed_word(base, name, lexicon) for name in sorted(COMMANDS)]
    maker, said_alone = SceneMaker(labelled, random), labelled.clips("words")
    voices = partial(noisy_takes, base, maker, random)
    alone = voices([*_drawn(random, said_alone, _TAKES), *[None] * (_TAKES // 2)])
    in_talk = voices(_drawn(random, cut_from_sentences(labelled.clips("sentences")), _TAKES // 2))
    commands = with_own_gaussians(base, commands, [alone, in_talk])
    pairs = train_pairs(commands, *voices(_drawn(random, said_alone, _TAKES)))
    digits = [typed_word(base, name, lexicon) for name in DIGITS]
    words = tuple(sorted(commands + digits, key=lambda word: word.name))
    parts = base.front_end, base.filler, base.tuning, words, COMMANDS
    return Model(*parts, ("stop",), pairs, phones=base.phones)


def cut_from_sentences(clips: Sequence[Clip]) -> list[Clip]:
    """The commands, and the words that sound like them or begin as they do."""
    sounds = [look_up(name)[0] for name in COMMANDS]

    @cache
    def is_near(word: str) -> bool:
        ways = (phones[: len(own) + 1] for phones in look_up(word) for own in sounds)
        return any(phonetic_distance(a, b, _NEAR) <= _NEAR for a, b in zip(ways, cycle(sounds)))

    return [
        clip._replace(words=[(word, first, end)])
        for clip in clips
        for word, first, end in clip.words
        if end - first >= SHORTEST_CUT_HOPS and is_near(word)
    ]


def _drawn(random: np.random.Generator, clips: Sequence[Clip], count: int) -> list[Clip]:
    return [clips[index] for index in np.resize(random.permutation(len(clips)), count).tolist()]


def noisy_takes(
    base: Base, maker: SceneMaker, random: np.random.Generator, clips: Sequence[Clip | None]
) -> tuple[Takes, Int32s]:
    """Takes in other voices, rooms and noise, and each one's place in the sorted commands. Any
    other word has the place after them, and so has the bark or knock that None stands for."""
    front_end, slack = base.front_end, base.front_end.frames_in(_SLACK_S)
    takes = []
    for start in range(0, len(clips), _TAKES_A_SCENE):
        pieces = [
            maker.in_another_voice(cut(clip, *_bounds(clip)), 0.08) if clip else maker.event()
            for clip in clips[start : start + _TAKES_A_SCENE]
        ]
        sound = np.concatenate([np.pad(piece.samples, (30 * HOP_SAMPLES, 0)) for piece in pieces])
        sound = np.pad(sound, (0, 30 * HOP_SAMPLES))
        frames, hop = front_end.extract_take(maker.augmenter.distort(random, sound, 1.0)), 30
        for piece in pieces:
            sounding = np.flatnonzero(piece.classes if piece.classes.any() else piece.classes + 1)
            samples = (hop + sounding[[0, -1]]) * HOP_SAMPLES
            first, end = (samples + front_end.delay_samples) // front_end.hop_samples
            takes.append(frames[first - slack : end + slack])
            hop += len(piece.classes) + 30
    filler_scores = base.filler.beside_word(*base.filler.score(np.concatenate(takes)))
    places = {name: place for place, name in enumerate(sorted(COMMANDS))}
    labels = np.array(
        [places.get(c.words[0][0] if c else "", len(places)) for c in clips], np.int32
    )
    return Takes.pack(takes, filler_scores), labels


def _bounds(clip: Clip) -> tuple[int, int]:
    """The word, with up to 0.2 s of the quiet on each side."""
    _, first, end = clip.words[0]
    is_quiet = clip.classes == 0
    before, after = is_quiet[:first][::-1][:20], is_quiet[end:][:20]
    return first - int(before.cumprod().sum()), end + int(after.cumprod().sum())


def with_own_gaussians(
    base: Base, words: Sequence[Word], corpora: Sequence[tuple[Takes, Int32s]]
) -> list[Word]:
    """Moves the words' means so that each beats the others, and the language's other words, on its
    own takes alone. Each corpus has odds of its own for another word, or the means would learn the
    commands' microphones and manner, and then steal from typed words."""
    measured = [_measured(base, words, takes) for takes, _ in corpora]
    scores, counts, sums = (np.concatenate(part) for part in zip(*measured, strict=True))
    labels = np.concatenate([labels for _, labels in corpora])
    corpus_of = np.repeat(np.arange(len(corpora)), [len(takes) for takes, _ in corpora])
    sizes, size = [word.hmm.state_count for word in words], sums[0].size
    owners = np.repeat(np.eye(len(words), dtype=np.float32), sizes, axis=0)  # states x words
    by_state = np.ascontiguousarray(sums.swapaxes(0, 1))

    def cost(flat: Float64s) -> tuple[float, Float64s]:
        shifts = flat[:size].reshape(sums[0].shape).astype(np.float32)
        gains = (by_state @ shifts[..., None])[..., 0].T - counts * np.square(shifts).sum(1) / 2
        logits = (scores + np.c_[gains @ owners, np.zeros(len(gains))]) / _SCORE_SCALE
        logits[:, -1] += flat[size:][corpus_of]
        logs = log_softmax(logits, axis=1)
        errors = np.exp(logs) - np.eye(len(words) + 1)[labels]
        weights = (errors[:, :-1] @ owners.T / _SCORE_SCALE).astype(np.float32)
        slopes = (weights.T[:, None] @ by_state)[:, 0] - (weights * counts).sum(0)[:, None] * shifts
        loss = _PULL * np.square(shifts).sum() / 2 - logs[np.arange(len(labels)), labels].sum()
        return loss, np.r_[(slopes + _PULL * shifts).ravel(), np.bincount(corpus_of, errors[:, -1])]

    start = np.zeros(size + len(corpora))
    found = minimize(cost, start, jac=True, method="L-BFGS-B", options={"maxiter": 40}).x
    shifts = np.split(found[:size].reshape(sums[0].shape).astype(np.float32), np.cumsum(sizes))
    return [_shifted(word, shift) for word, shift in zip(words, shifts, strict=False)]


def _measured(base: Base, words: Sequence[Word], takes: Takes) -> tuple[Float32s, ...]:
    """For each take: the score over quiet of each word, and last of any other; and for each state
    of each word, the frames that it has and the sum of their errors."""
    assert base.phones
    loop = WordLoop(common_words(ENGLISH), base.phones, base.filler)
    banned = [loop.find(way.split()) for word in words for way in word.pronunciations]
    means = np.concatenate([_mixtures(word).means[:, 0] for word in words])
    firsts = np.cumsum([0, *(word.hmm.state_count for word in words)])
    scores = np.zeros((len(takes), len(words) + 1), np.float32)
    counts = np.zeros((len(takes), len(means)), np.float32)
    sums = np.zeros((*counts.shape, means.shape[1]), np.float32)
    all_quiet = base.filler.score(takes.frames)[0]
    for take in range(len(takes)):
        frames, quiet = takes.frames_of(take), all_quiet[takes.firsts[take] : takes.ends[take]]
        is_in = np.zeros((len(means), len(frames)), np.float32)
        for place, word in enumerate(words):
            path = align(word.hmm, frames, quiet)
            scores[take, place] = path.emissions.sum() - quiet.sum()
            inside = np.flatnonzero(path.states >= 0)
            is_in[firsts[place] + path.states[inside], inside] = 1
        scores[take, -1] = -loop.margins(frames, quiet, [(0, len(frames), 0.0)], banned)[0][0]
        counts[take], sums[take] = is_in.sum(axis=1), is_in @ frames
    sums -= counts[..., None] * means
    return scores, counts, sums


def _mixtures(word: Word) -> Mixtures:
    assert isinstance(word.hmm.densities, Mixtures)
    return word.hmm.densities


def _shifted(word: Word, shifts: Float32s) -> Word:
    mixtures = replace(_mixtures(word), means=_mixtures(word).means + shifts[:, None])
    return replace(word, hmm=replace(word.hmm, densities=mixtures))


def train_pairs(words: list[Word], takes: Takes, labels: Int32s) -> tuple[Pair, ...]:
    """For the words that stage one confuses most."""
    takes, labels = takes.select(labels < len(words)), labels[labels < len(words)]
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
        own, is_first = takes.select(theirs), labels[theirs] == i
        hmms = train_on_errors((words[i].hmm, words[j].hmm), own, is_first)
        offset, _ = fit_offset(Scorer(hmms).score(own) @ [1, -1], is_first, _SCORE_SCALE)
        pairs.append(Pair(*names, *hmms, offset, checks=names))
    return tuple(pairs)
