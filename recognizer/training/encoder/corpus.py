"""The encoder's training speech, with a model-labelled class for every 10 ms."""

import csv
import pickle
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar, cast

import numpy as np

from recognizer.arrays import Float32s, Int32s
from recognizer.audio.files import read_audio
from recognizer.features.front_end import HOP_SAMPLES
from recognizer.training.encoder.phones import PhoneAligner, TimedWord
from recognizer.training.encoder.word_states import align_word_states
from recognizer.training.endpoints import word_span
from recognizer.training.filter_bank import mfcc_front_end
from recognizer.training.split import held_out_speakers
from recognizer.training.synthetic import speak

COMMANDS = ("go", "stop", "left", "right", "up", "down", "yes", "no")
DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
# Never trained on, so that they can stand for new words when measuring.
RESERVED_ENGLISH = "happy"
RESERVED_ARABIC = frozenset(
    "cancel direction enable forward left move open rotate seven three".split()  # noqa: SIM905
)
_SOUND_ALIKE = {"know": "no", "write": "right", "won": "one", "ate": "eight", "too": "two"}
_NEAR_MISSES = """top stock step stuff shop drop lift laughed let less light white ride night town
    gown done dawn guess yet chess so low though slow goal cup app now not new nope hello okay
    robot please back forward start wait""".split()  # noqa: SIM905
_SHORTEST_CLEAR_WORD_HOPS = 24

QUIET, ANY_PHONE, PHONE_OR_QUIET = 0, -1, -2
Value = TypeVar("Value")


@dataclass
class Piece:
    samples: Float32s
    classes: Int32s  # one per hop


@dataclass
class Corpus:
    # A class is ("quiet",), ("phone", phone, state), (word, place, phone, state) or ("ar", ...).
    classes: dict[tuple[str | int, ...], int] = field(default_factory=lambda: {("quiet",): QUIET})
    pieces: dict[str, list[Piece]] = field(default_factory=dict)
    noises: list[Float32s] = field(default_factory=list)

    def class_of(self, *name: str | int) -> int:
        return self.classes.setdefault(name, len(self.classes))

    def add(self, kind: str, samples: Float32s, classes: Int32s) -> None:
        hops = min(len(classes), len(samples) // HOP_SAMPLES)
        if (classes[:hops] != QUIET).sum() > 8:
            piece = Piece(samples[: hops * HOP_SAMPLES], classes[:hops])
            self.pieces.setdefault(kind, []).append(piece)


def cached(path: Path, make: Callable[[], Value]) -> Value:
    """Work files are our own and never shipped, so pickle is safe here."""
    if not path.exists():
        draft = path.with_suffix(".part")
        draft.write_bytes(pickle.dumps(make()))
        draft.replace(path)
    return cast(Value, pickle.loads(path.read_bytes()))


def voiced(pieces: list[Piece]) -> list[Piece]:
    """Without the clips that hold only noise: the aligner finds a word in anything."""
    front_end = mfcc_front_end(deltas=False)

    def has_vowel(piece: Piece) -> bool:
        measures = front_end.extract(piece.samples)
        energy, periodicity = measures[:, 0], measures[:, front_end.mfcc_count]
        loud = energy > np.percentile(energy[3:], 10) + 2
        return bool((loud & (periodicity > 0.6) & (piece.classes != QUIET)).sum() >= 3)

    return list(filter(has_vowel, pieces))


class CorpusBuilder:
    def __init__(self, speech: Path, work: Path) -> None:
        self._speech = speech
        self._work = work
        self._corpus = Corpus()
        self._aligner = PhoneAligner()

    def build(self) -> Corpus:
        self._add_transcribed("read-en")
        self._add_transcribed("connected-en")
        self._add_english_commands()
        self._add_synthetic()
        self._add_arabic_commands()
        self._corpus.noises = list(self._audio("noise").values())
        return self._corpus

    def _audio(self, name: str) -> dict[str, Float32s]:
        paths = sorted((self._speech / name / "train").rglob("*.opus"))
        return cached(
            self._work / f"{name}_train.pkl",
            lambda: {str(path.relative_to(self._speech)): read_audio(path) for path in paths},
        )

    def _clips(self, name: str) -> dict[str, Float32s]:
        audio = self._audio(name)
        speakers = {key: Path(key).name.split("_")[0] for key in audio}
        held_out = held_out_speakers(speakers.values())
        return {key: audio[key] for key in audio if speakers[key] not in held_out}

    def _aligned(
        self, name: str, audio: dict[str, Float32s], texts: dict[str, str]
    ) -> dict[str, list[TimedWord] | None]:
        return cached(
            self._work / f"{name}_phones.pkl",
            lambda: {key: self._aligner.align(audio[key], text) for key, text in texts.items()},
        )

    def _label(self, samples: Float32s, words: list[TimedWord], own: tuple[str, ...]) -> Int32s:
        """Words in `own` get classes of their own, and all others their phones."""
        classes = np.zeros(len(samples) // HOP_SAMPLES, np.int32)
        for word in words:
            text = _SOUND_ALIKE.get(word.text, word.text)
            for index, (phone, state, first, count) in enumerate(word.states):
                name = (text, index // 3, phone) if text in own else ("phone", phone)
                # PocketSphinx's window is centred a hop after the frame's start.
                classes[first + 1 : first + 1 + count] = self._corpus.class_of(*name, state)
        return classes

    def _add_transcribed(self, name: str) -> None:
        audio = self._audio(name)
        with (self._speech / name / "train.csv").open(encoding="utf-8") as file:
            rows = {f"{name}/{row['path']}": row for row in csv.DictReader(file)}
        held_out = held_out_speakers(row["speaker"] for row in rows.values())
        timed = self._aligned(name, audio, {k: r["text"] for k, r in rows.items() if r["text"]})
        for key, row in rows.items():
            if row["speaker"] in held_out or RESERVED_ENGLISH in row["text"].split():
                continue
            samples, words = audio[key], timed.get(key)
            if words:
                self._corpus.add(name, samples, self._label(samples, words, (*DIGITS, "stop")))
                self._add_cut_words(name, samples, words)
                if all(word.text in DIGITS for word in words):
                    self._corpus.add("digit strings", samples, self._label(samples, words, DIGITS))
            elif name == "read-en":
                hops = samples[: len(samples) // HOP_SAMPLES * HOP_SAMPLES].reshape(-1, HOP_SAMPLES)
                level = hops.std(axis=1)
                loud = level > 0.15 * np.percentile(level, 90)
                classes = np.where(loud, ANY_PHONE, PHONE_OR_QUIET).astype(np.int32)
                self._corpus.add("untranscribed", samples, classes)

    def _add_cut_words(self, name: str, samples: Float32s, words: list[TimedWord]) -> None:
        """Single words cut from talk, so that quiet on both sides does not imply a command."""
        classes = self._label(samples, words, COMMANDS + DIGITS)
        for word in words:
            first, end = word.states[0][2] + 1, sum(word.states[-1][2:]) + 1
            if end - first >= _SHORTEST_CLEAR_WORD_HOPS:
                text = _SOUND_ALIKE.get(word.text, word.text)
                kind = f"cut {text}" if text in DIGITS else f"cut from {name}"
                cut = samples[first * HOP_SAMPLES : end * HOP_SAMPLES].copy()
                self._corpus.add(kind, cut, classes[first:end])

    def _add_english_commands(self) -> None:
        audio = self._clips("commands-en")
        texts = {key: Path(key).parent.name for key in audio}
        texts |= {key: Path(key).name.split("_")[1] for key in audio if texts[key] == "_other"}
        texts = {key: text for key, text in texts.items() if text != RESERVED_ENGLISH}
        for key, words in self._aligned("commands-en", audio, texts).items():
            if words:
                self._add_single("commands-en", audio[key], words)
        self._corpus.pieces["commands-en"] = voiced(self._corpus.pieces["commands-en"])

    def _add_single(self, kind: str, samples: Float32s, words: list[TimedWord]) -> None:
        classes = self._label(samples, words, COMMANDS + DIGITS)
        # The aligner lets a word's first and last states swallow silence.
        first, end = word_span(samples)
        inside = classes[max(0, first // HOP_SAMPLES - 3) : end // HOP_SAMPLES + 3]
        if len(set(inside.tolist()) - {QUIET}) < 0.6 * len(words[0].states):
            return
        classes[: max(0, first // HOP_SAMPLES - 3)] = classes[end // HOP_SAMPLES + 3 :] = QUIET
        self._corpus.add(kind, samples, classes)

    def _add_synthetic(self) -> None:
        random = np.random.default_rng(0)
        texts = [*(COMMANDS * 16), *(DIGITS * 24), *["zero"] * 40, *(_NEAR_MISSES * 6)]
        audio = cached(
            self._work / "synthetic_train.pkl",
            lambda: {
                f"{i} {text}": np.pad(speak(random, text), 2400) for i, text in enumerate(texts)
            },
        )
        for key, samples in audio.items():
            audio[key] = samples + random.normal(0, 3e-4, len(samples)).astype(np.float32)
        timed = self._aligned("synthetic", audio, {key: key.split()[1] for key in audio})
        for key, words in timed.items():
            if words:
                self._add_single("synthetic", audio[key], words)

    def _add_arabic_commands(self) -> None:
        takes: dict[str, list[Float32s]] = {}
        for key, samples in self._clips("commands-ar").items():
            if Path(key).parent.name not in RESERVED_ARABIC:
                takes.setdefault(Path(key).parent.name, []).append(samples)
        for word, paths in align_word_states(takes).items():
            count = max(path.max() for path in paths) + 1
            table = [*(self._corpus.class_of("ar", word, state) for state in range(count)), QUIET]
            for samples, path in zip(takes[word], paths, strict=True):
                self._corpus.add("commands-ar", samples, np.array(table, np.int32)[path])
