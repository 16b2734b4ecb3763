"""Feature frames for every take of every word, with augmented copies."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s, Int32s
from recognizer.audio.levels import rms
from recognizer.features.front_end import FrontEnd
from recognizer.hmm.filler import Filler
from recognizer.hmm.takes import Takes
from recognizer.training.augment import Augmenter, Random, change_speed
from recognizer.training.endpoints import word_span
from recognizer.training.parallel import in_parallel
from recognizer.training.utterances import Spoken, Utterance

_CONTEXT_S = 0.3  # kept on each side of a word, unless another word comes first
_WANTED_COPIES_A_WORD = 50
_FEWEST_COPIES, _MOST_COPIES = 2, 14
_RUN_ON_SHARE = 0.25
_SPEED_SPREAD = 0.07
_LOWEST_SNR_DB = 5


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """The arrays have one entry per take."""

    names: tuple[str, ...]
    takes: Takes  # each word with some of what surrounds it
    cut: Takes  # the same frames, cut roughly to the word
    labels: Int32s  # index into the names
    speakers: Int32s
    sources: Int32s  # index of the recording; augmented copies share it
    is_original: NDArray[np.bool_]
    is_held_out: NDArray[np.bool_]

    def __len__(self) -> int:
        return len(self.labels)

    def select(self, chosen: NDArray[Any]) -> "TrainingSet":
        """Some of the takes, by index or mask. No frame is copied."""
        arrays = (self.labels, self.speakers, self.sources, self.is_original, self.is_held_out)
        takes, cut = self.takes.select(chosen), self.cut.select(chosen)
        return TrainingSet(self.names, takes, cut, *(array[chosen] for array in arrays))

    def of_word(self, label: int) -> "TrainingSet":
        return self.select(self.labels == label)

    def with_filler(self, filler: Filler) -> "TrainingSet":
        """Lets the filler explain the frames around each word."""
        parts = np.array_split(self.takes.frames, 1 + len(self.takes.frames) // 20_000)
        filler_scores = in_parallel(lambda part: filler.beside_word(*filler.score(part)), parts)
        return replace(self, takes=replace(self.takes, filler_scores=np.concatenate(filler_scores)))


class _Example(NamedTuple):
    word: str
    frames: Float32s
    first: int
    end: int
    source: int
    is_original: bool


def build_training_set(
    utterances: Sequence[Utterance],
    names: Sequence[str],
    front_end: FrontEnd,
    augmenter: Augmenter | None = None,
    held_out: frozenset[str] = frozenset(),
    seed: int = 0,
) -> TrainingSet:
    """Words that are not among the `names` are left out."""
    label_of = {name: label for label, name in enumerate(names)}
    counts = Counter(word.word for utterance in utterances for word in utterance.spoken)

    def examples_of(source: int) -> list[_Example]:
        utterance = utterances[source]
        wanted = [word for word in utterance.spoken if word.word in label_of]
        versions = [(utterance.samples, utterance.spoken)] if wanted else []
        if augmenter and wanted:
            random = np.random.default_rng([seed, source])
            copies = math.ceil(_WANTED_COPIES_A_WORD / min(counts[word.word] for word in wanted))
            for _ in range(min(max(copies, _FEWEST_COPIES), _MOST_COPIES)):
                version = utterance.samples, utterance.spoken
                if len(utterance.spoken) == 1 and random.random() < _RUN_ON_SHARE:
                    version = _run_on(random, utterance, utterances)
                versions.append(distorted(random, augmenter, *version))
            # A word of a phrase must also be known when it is said alone.
            for word, first, end in wanted if len(utterance.spoken) > 1 else []:
                alone = [Spoken(word, 0, end - first)]
                versions.append(distorted(random, augmenter, utterance.samples[first:end], alone))
        return [
            _Example(word, frames, first, end, source, version == 0)
            for version, (samples, spoken) in enumerate(versions)
            for word, frames, first, end in _cut_words(samples, spoken, front_end)
            if word in label_of
        ]

    groups = in_parallel(examples_of, range(len(utterances)), "Features")
    examples = [example for group in groups for example in group]
    takes = Takes.pack([example.frames for example in examples])
    firsts, ends = np.array([(e.first, e.end) for e in examples], np.int32).T + takes.firsts
    speakers = [utterances[example.source].take.speaker for example in examples]
    return TrainingSet(
        tuple(names),
        takes,
        Takes(takes.frames, None, firsts.copy(), ends.copy()),
        np.array([label_of[example.word] for example in examples], np.int32),
        np.unique(speakers, return_inverse=True)[1].astype(np.int32),
        np.array([example.source for example in examples], np.int32),
        np.array([example.is_original for example in examples]),
        np.array([speaker in held_out for speaker in speakers]),
    )


def distorted(
    random: Random, augmenter: Augmenter, samples: Float32s, spoken: Sequence[Spoken]
) -> tuple[Float32s, tuple[Spoken, ...]]:
    """The utterance at another speed, in another place, and where its words then lie."""
    level = rms(samples[spoken[0].first : spoken[-1].end] - samples.mean())
    factor = float(np.exp(np.clip(random.normal(0, _SPEED_SPREAD), -0.16, 0.16)))
    margin = int(_CONTEXT_S * SAMPLE_RATE_HZ)
    before = max(0, margin + 1600 - round(spoken[0].first / factor))
    after = max(0, margin - round((len(samples) - spoken[-1].end) / factor))
    padded = np.pad(change_speed(samples - samples.mean(), factor), (before, after))
    moved = tuple(
        Spoken(word, before + round(first / factor), before + round(end / factor))
        for word, first, end in spoken
    )
    return augmenter.distort(random, padded, level, lowest_snr_db=_LOWEST_SNR_DB), moved


def _run_on(
    random: Random, utterance: Utterance, others: Sequence[Utterance]
) -> tuple[Float32s, tuple[Spoken, ...]]:
    """The word straight after another, as in "left stop": its features depend on what precedes."""
    ((word, first, end),), other = utterance.spoken, others[int(random.integers(len(others)))]
    lead = other.samples[other.spoken[0].first : other.spoken[0].end]
    lead = lead[: word_span(lead)[1]] - lead.mean()
    rest = utterance.samples[first:] - utterance.samples.mean()
    lead = lead * (rms(rest[: end - first]) / rms(lead))
    spoken = Spoken("", 0, len(lead)), Spoken(word, len(lead), len(lead) + end - first)
    return np.concatenate([lead, rest]), spoken


def _cut_words(
    samples: Float32s, spoken: Sequence[Spoken], front_end: FrontEnd
) -> list[tuple[str, Float32s, int, int]]:
    frames = front_end.extract_take(samples)
    bounds = np.array([word[1:] for word in spoken]) + front_end.delay_samples
    firsts, ends = np.round(bounds / front_end.hop_samples).astype(int).T.tolist()
    # The encoder has already found the word. Given more, a model would learn the quiet after
    # it, whose features still echo the word, and so end late.
    context = 1 if front_end.encoder else front_end.frames_in(_CONTEXT_S)
    lows, highs = [0, *ends[:-1]], [*firsts[1:], len(frames)]
    words = []
    for word, first, end, low, high in zip(spoken, firsts, ends, lows, highs, strict=True):
        end = max(end, first + 1)
        low, high = max(min(low, first), first - context), min(max(high, end), end + context)
        words.append((word.word, frames[low:high].copy(), first - low, end - low))
    return words
