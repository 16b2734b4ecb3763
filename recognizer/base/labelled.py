"""All the corpora, decoded and with a model-labelled class for every 10 ms."""

import logging
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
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
    Aligned,
    Aligner,
    classes_by_context,
    evened,
    pronunciations,
    spoken_words,
)
from recognizer.base.cache import Int16s, cached, cached_audio
from recognizer.base.corpora import Corpus, CorpusList, Recording
from recognizer.base.foreign import States, Utterance, with_foreign_states
from recognizer.base.synthetic import short_texts, speak_all
from recognizer.base.transcription import transcribe
from recognizer.errors import RecognizerError
from recognizer.hmm.phones import STATES_PER_PHONE
from recognizer.lexicon import Lexicon
from recognizer.lexicon.distance import nearest_phone
from recognizer.lexicon.languages import ENGLISH, resolve_language
from recognizer.lexicon.phones import Variants
from recognizer.model import Base

_log = logging.getLogger(__name__)

# Of each language, those that fit their text worst.
_DROPPED_PERCENT = {
    "sentences": 3,
    "words": 4,
    "synthetic": 8,
    "foreign-sentences": 8,
    "foreign-words": 4,
}
_DROPPED_TRANSCRIBED_PERCENT = 15


class Clip(NamedTuple):
    samples: Int16s
    classes: Int32s  # one for each hop
    words: list[tuple[str, int, int]]  # each with its first and end hop
    speaker: str
    language: str = ENGLISH  # from `resolve_language`; for talk that has no text, the corpus's name


@dataclass
class Labelled:
    states: States  # their means are those from which training starts
    reserved_words: frozenset[str]
    # By use, each corpus's weight and clips.
    training: dict[str, list[tuple[float, list[Clip]]]] = field(default_factory=dict)
    held_out: dict[str, list[tuple[float, list[Clip]]]] = field(default_factory=dict)

    @cached_property
    def phone_of_class(self) -> NDArray[np.int64]:
        """Quiet counts as one more phone."""
        names, tying, means = self.states
        phones = np.full(len(means), len(names))
        phones[tying + 1] = np.arange(len(tying))[:, None, None] // STATES_PER_PHONE
        return phones

    @cached_property
    def languages(self) -> dict[str, NDArray[np.bool_]]:
        """Those that training hears, English first, each with a mask of its phones."""
        count = len(self.states.names) + 1
        masks = {ENGLISH: np.zeros(count, bool)}
        for clip in (clip for use in _DROPPED_PERCENT for clip in self.clips(use)):
            mask = masks.setdefault(clip.language, np.zeros(count, bool))
            mask[self.phone_of_class[clip.classes]] = mask[-1] = True
        return masks

    def reserved_phones(self, languages: Iterable[str]) -> list[list[int]]:
        """The reserved words as they are read in those languages, numbered as `phone_of_class`."""
        names = self.states.names
        return [
            [names.index(nearest_phone(phone, names)) for phone in phones]
            for language in languages
            for variants in pronunciations(self.reserved_words, language).values()
            for phones in variants
        ]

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
    listed: CorpusList, work: Path, earlier: Base, realigner: Base | None = None
) -> Labelled:
    """Resumes from the files in `work`. The `earlier` base aligns the words, and its English states
    stay as they are. A `realigner` has the states of the result, and aligns foreign words anew."""
    decoded = [_decode(corpus, work, earlier) for corpus in listed.corpora]
    if listed.synthetic_texts:
        decoded.append(_synthesise(decoded, listed, work))
    foreign = [part for part in decoded if part.corpus.use.startswith("foreign")]
    states = cached(work / "states", partial(_first_states, foreign, earlier))
    labelled = Labelled(states, listed.reserved_words)
    class_of, first_aligner = classes_by_context(states.tying), states.put_into(earlier)

    def add(use: str, part: _Decoded, labels: Sequence[Aligned | None]) -> None:
        for side, is_held_out in ((labelled.training, False), (labelled.held_out, True)):
            clips = [
                Clip(
                    samples,
                    class_of[evened(label.contexts)] if label.words else label.contexts,
                    label.words,
                    f"{part.corpus.name}/{recording.speaker}",
                    _language_of(recording),
                )
                for recording, samples, label in zip(*part[1:], labels, strict=True)
                if label and recording.is_held_out == is_held_out
            ]
            side.setdefault(use, []).append((part.corpus.weight, clips))

    unlabelled = Aligned(np.zeros(0, np.int32), [], 0)
    for part in decoded:
        name, use = part.corpus.name, part.corpus.use
        if realigner and use.startswith("foreign"):
            add(use, part, cached(work / f"{name}.realigned", partial(_align, part, realigner)))
        elif use in _DROPPED_PERCENT:
            add(use, part, cached(work / f"{name}.labels", partial(_align, part, first_aligner)))
        if use == "foreign-sentences" or use not in _DROPPED_PERCENT:
            whole = [unlabelled if len(samples) else None for samples in part.audio]
            add("talk" if use in _DROPPED_PERCENT else use, part, whole)
    return labelled


def _language_of(recording: Recording) -> str:
    named = recording.language or ENGLISH
    return resolve_language(named) if recording.text else named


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
        write = partial(
            transcribe, audio, corpus.transcribe, earlier, work / f"{corpus.name}.whisper"
        )
        texts = cached(work / f"{corpus.name}.texts", write)
        recordings = [one._replace(text=text) for one, text in zip(recordings, texts, strict=True)]
    return _Decoded(corpus, recordings, audio)


def _synthesise(decoded: Sequence[_Decoded], listed: CorpusList, work: Path) -> _Decoded:
    sentences = (spoken_words(one.text) for one in decoded[0].recordings)
    texts = cached(
        work / "synthetic.texts",
        lambda: short_texts(sentences, listed.reserved_words, listed.synthetic_texts),
    )
    audio = cached_audio(
        work / "synthetic.pcm", lambda: speak_all(tqdm(texts), listed.piper_voices)
    )
    recordings = [Recording(work, "", text) for text in texts]
    return _Decoded(Corpus("synthetic", "files", work, "synthetic"), recordings, audio)


def _utterances(part: _Decoded) -> list[Utterance]:
    languages = list(map(_language_of, part.recordings))
    texts: dict[str, list[str]] = {language: [] for language in languages}
    for language, one in zip(languages, part.recordings, strict=True):
        texts[language].append(one.text)
    said = {language: pronunciations(some, language) for language, some in texts.items()}
    return [
        Utterance(samples, one.text if len(samples) else "", said[language])
        for language, one, samples in zip(languages, *part[1:], strict=True)
    ]


def _first_states(foreign: Sequence[_Decoded], earlier: Base) -> States:
    """A corpus of single words says the same few very often, so only a part of it is heard."""
    utterances = [
        utterance
        for part in foreign
        for number, utterance in enumerate(_utterances(part))
        if utterance.text and not part.recordings[number].is_held_out
        if part.corpus.use == "foreign-sentences" or number % 4 == 0
    ]
    return with_foreign_states(earlier, utterances)


def _align(part: _Decoded, base: Base) -> list[Aligned | None]:
    corpus, aligner = part.corpus, Aligner(base)
    found = [
        aligner.align(aligner.features(samples), text, said) if text else None
        for samples, text, said in tqdm(_utterances(part), corpus.name, mininterval=10)
    ]
    dropped = _DROPPED_TRANSCRIBED_PERCENT if corpus.transcribe else _DROPPED_PERCENT[corpus.use]
    misfits: dict[str, list[float]] = {}
    for recording, one in zip(part.recordings, found, strict=True):
        if one:
            misfits.setdefault(recording.language or ENGLISH, []).append(one.misfit)
    limits = {language: np.percentile(some, 100 - dropped) for language, some in misfits.items()}
    return [
        one if one and one.misfit <= limits[recording.language or ENGLISH] else None
        for recording, one in zip(part.recordings, found, strict=True)
    ]
