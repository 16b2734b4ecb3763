"""All the corpora, decoded and with a model-labelled class for every 10 ms."""

import logging
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from recognizer.arrays import Float32s, Int32s
from recognizer.audio.files import read_audio
from recognizer.base.alignment import (
    QUIET,
    Aligned,
    Aligner,
    classes_by_context,
    evened,
    spoken_words,
)
from recognizer.base.cache import Int16s, as_floats, cached, cached_audio
from recognizer.base.corpora import Corpus, CorpusList, Recording
from recognizer.base.synthetic import short_texts, speak_all
from recognizer.base.transcription import transcribe
from recognizer.base.tying import ContextSums, tie_states
from recognizer.base.word_states import align_word_states
from recognizer.errors import RecognizerError
from recognizer.features.front_end import HOP_SAMPLES
from recognizer.hmm.phones import STATES_PER_PHONE
from recognizer.lexicon import Lexicon
from recognizer.lexicon.phones import Variants
from recognizer.model import Base
from recognizer.training.filter_bank import mfcc_front_end

_log = logging.getLogger(__name__)

TIED_STATES = 880
_SYNTHETIC_TEXTS = 7000
_DROPPED_PERCENT = {"sentences": 3, "words": 4, "synthetic": 8}  # those that fit their text worst
_DROPPED_TRANSCRIBED_PERCENT = 15
_TYING_CEPSTRA = 12


class Clip(NamedTuple):
    samples: Int16s
    classes: Int32s  # one for each hop
    words: list[tuple[str, int, int]]  # each with its first and end hop
    speaker: str


@dataclass
class Labelled:
    tying: Int32s
    reserved_words: frozenset[str]
    class_count: int
    # By use, each corpus's weight and clips.
    training: dict[str, list[tuple[float, list[Clip]]]] = field(default_factory=dict)
    held_out: dict[str, list[tuple[float, list[Clip]]]] = field(default_factory=dict)

    @cached_property
    def english_classes(self) -> int:
        return int(self.tying.max()) + 2

    @cached_property
    def phone_of_class(self) -> NDArray[np.int64]:
        """Quiet counts as one more phone."""
        phones = np.full(self.english_classes, len(self.tying) // STATES_PER_PHONE)
        phones[self.tying + 1] = np.arange(len(self.tying))[:, None, None] // STATES_PER_PHONE
        return phones

    def clips(self, use: str, *, held_out: bool = False) -> list[Clip]:
        corpora = (self.held_out if held_out else self.training).get(use, [])
        return [clip for _, clips in corpora for clip in clips]

    def common_words(
        self, count: int, lexicon: Lexicon, *, without: Collection[str]
    ) -> dict[str, Variants]:
        """Of the `count` commonest words, those that the dictionary has, the commonest first."""
        counts = Counter(word for clip in self.clips("sentences") for word, _, _ in clip.words)
        return {
            word: lexicon.pronounce(word)[0]
            for word, _ in counts.most_common(count)
            if word.isalpha() and word.isascii() and word not in without
            if lexicon.source(word) == "dictionary"
        }


class _Decoded(NamedTuple):
    corpus: Corpus
    recordings: list[Recording]
    audio: list[Int16s]


def label_corpora(
    listed: CorpusList,
    work: Path,
    earlier: Base,
    piper_voices: Sequence[Path] = (),
    *,
    ties_afresh: bool = False,
) -> Labelled:
    """Resumes from the files in `work`. The `earlier` base aligns the words, and its states stay
    tied as they are unless `ties_afresh`."""
    decoded = [_decode(corpus, work, earlier) for corpus in listed.corpora]
    decoded.append(_synthesise(decoded, listed, work, piper_voices))
    aligned = {
        part.corpus.name: cached(
            work / f"{part.corpus.name}.labels", partial(_align, part, earlier)
        )
        for part in decoded
        if part.corpus.use in _DROPPED_PERCENT
    }
    assert earlier.phones
    tying = earlier.phones.tying.astype(np.int32)
    if ties_afresh:
        tying = cached(work / "tying", partial(_tied_afresh, decoded, aligned, earlier))
    labelled = Labelled(tying, listed.reserved_words, int(tying.max()) + 2)
    class_of = classes_by_context(tying)
    for part in decoded:
        corpus = part.corpus
        labels: list[tuple[Int32s, list[tuple[str, int, int]]] | None]
        if corpus.name in aligned:
            labels = [
                one and (class_of[evened(one.contexts)], one.words) for one in aligned[corpus.name]
            ]
        elif corpus.use == "foreign-words":
            states = cached(work / f"{corpus.name}.labels", partial(_foreign_states, part))
            labels = [
                (np.where(s < 0, QUIET, s + labelled.class_count), [(one.text, *_bounds(s >= 0))])
                if (s >= 0).any()
                else None
                for one, s in zip(part.recordings, states, strict=True)
            ]
            labelled.class_count += max(int(s.max()) for s in states) + 1
        else:
            labels = [(np.zeros(0, np.int32), []) if len(one) else None for one in part.audio]
        for side, is_held_out in ((labelled.training, False), (labelled.held_out, True)):
            clips = [
                Clip(samples, *label, f"{corpus.name}/{recording.speaker}")
                for recording, samples, label in zip(*part[1:], labels, strict=True)
                if label and recording.is_held_out == is_held_out
            ]
            side.setdefault(corpus.use, []).append((corpus.weight, clips))
    return labelled


def _bounds(is_spoken: NDArray[np.bool_]) -> tuple[int, int]:
    hops = np.flatnonzero(is_spoken)
    return int(hops[0]), int(hops[-1]) + 1


def _decode(corpus: Corpus, work: Path, earlier: Base) -> _Decoded:
    def read(path: Path) -> Float32s:
        try:
            return read_audio(path)
        except RecognizerError as error:  # large corpora always hold a few bad files
            _log.warning("left out: %s", error)
            return np.zeros(0, np.float32)

    recordings = cached(work / f"{corpus.name}.list", corpus.recordings)
    audio = cached_audio(
        work / f"{corpus.name}.pcm", lambda: (read(one.path) for one in tqdm(recordings))
    )
    if corpus.transcribe:
        write = partial(transcribe, audio, earlier, work / f"{corpus.name}.whisper")
        texts = cached(work / f"{corpus.name}.texts", write)
        recordings = [one._replace(text=text) for one, text in zip(recordings, texts, strict=True)]
    return _Decoded(corpus, recordings, audio)


def _synthesise(
    decoded: Sequence[_Decoded], listed: CorpusList, work: Path, piper_voices: Sequence[Path]
) -> _Decoded:
    sentences = (spoken_words(one.text) for one in decoded[0].recordings)
    texts = cached(
        work / "synthetic.texts",
        lambda: short_texts(sentences, listed.reserved_words, _SYNTHETIC_TEXTS),
    )
    audio = cached_audio(work / "synthetic.pcm", lambda: speak_all(tqdm(texts), piper_voices))
    recordings = [Recording(work, "", text) for text in texts]
    return _Decoded(Corpus("synthetic", "files", work, "synthetic"), recordings, audio)


def _align(part: _Decoded, earlier: Base) -> list[Aligned | None]:
    corpus, aligner = part.corpus, Aligner(earlier)
    recordings = tqdm(part.recordings, corpus.name, mininterval=10)
    found = [
        aligner.align(aligner.features(samples), one.text) if one.text else None
        for one, samples in zip(recordings, part.audio, strict=True)
    ]
    dropped = _DROPPED_TRANSCRIBED_PERCENT if corpus.transcribe else _DROPPED_PERCENT[corpus.use]
    limit = np.percentile([one.misfit for one in found if one], 100 - dropped)
    return [one if one and one.misfit <= limit else None for one in found]


def _tied_afresh(
    decoded: Sequence[_Decoded], aligned: Mapping[str, Sequence[Aligned | None]], earlier: Base
) -> Int32s:
    sentences = [
        (samples, one.contexts)
        for corpus, _, audio in decoded
        if corpus.use == "sentences" and not corpus.transcribe
        for samples, one in zip(audio, aligned[corpus.name], strict=True)
        if one
    ]
    # The earlier encoder may have learnt to ignore context, which the cepstra still show.
    cepstra, aligner = mfcc_front_end(cepstra=_TYING_CEPSTRA, voicing=False), Aligner(earlier)
    lag, shown = cepstra.delay_frames, 2 * (1 + _TYING_CEPSTRA)
    sample = as_floats(np.concatenate([samples for samples, _ in sentences[::200]]))
    scales = 2 / cepstra.extract(sample).std(axis=0)[:shown]
    heard = ContextSums(earlier.front_end.dimension + shown)
    for samples, contexts in tqdm(sentences, "tying", mininterval=10):
        frames = aligner.features(samples)
        plain = cepstra.extract_take(as_floats(samples))[lag : lag + len(frames), :shown]
        heard.add(contexts, np.hstack([frames, (plain - plain.mean(axis=0)) * scales]))
    return tie_states(heard, TIED_STATES)


def _foreign_states(part: _Decoded) -> list[Int32s]:
    """For each recording, the state of every hop, numbered through all the words; -1 outside."""
    takes: dict[str, list[Float32s]] = {}
    for one, samples in zip(part.recordings, part.audio, strict=True):
        takes.setdefault(one.text, []).append(as_floats(samples))
    paths, first = align_word_states(takes), 0
    numbered = {}
    for word, states in paths.items():
        numbered[word] = iter([np.where(path < 0, -1, path + first) for path in states])
        first += max(int(path.max()) for path in states) + 1
    return [
        next(numbered[one.text])[: len(samples) // HOP_SAMPLES].astype(np.int32)
        for one, samples in zip(part.recordings, part.audio, strict=True)
    ]
