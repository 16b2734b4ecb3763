"""A stand-in recognizer whose words are tones, so that every right answer is known exactly."""

from dataclasses import dataclass, field, replace
from types import SimpleNamespace

import numpy as np
import soundfile

from recognizer.decision.detection import Command
from recognizer.errors import RecognizerError
from recognizer.grammar import Grammar, load_grammar
from recognizer.words import word_key

RATE_HZ = 16_000
DELAY_S = 0.2
_FRAME = 160


def tone(hz, length_s=0.4, before_s=0.3, after_s=0.3, level=0.1):
    sound = level * np.sin(2 * np.pi * hz * np.arange(round(length_s * RATE_HZ)) / RATE_HZ)
    return np.pad(sound, (round(before_s * RATE_HZ), round(after_s * RATE_HZ))).astype(np.float32)


def save(path, samples):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, samples, RATE_HZ)


@dataclass
class ToneModel:
    """Its words are at 500, 700, 900 ... Hz."""

    word_names: tuple
    default_words: tuple
    priority_words: tuple = ()
    training: dict = field(default_factory=dict)
    takes_typed_words: bool = False

    def hz(self, word):
        return 500 + 200 * self.word_names.index(word)

    def resolve_word(self, text):
        for word in self.word_names:
            if word_key(word) == word_key(text):
                return word
        raise RecognizerError(f"the model lacks {text!r}")


class ToneVocabulary:
    """A typed word gets the next free tone."""

    def __init__(self, model, settings):
        known = {word_key(word) for word in model.word_names}
        if settings.grammar:
            check = str if model.takes_typed_words else None
            self.grammar = load_grammar(settings.grammar, model.word_names, check)
        else:
            self.grammar = Grammar.of_words(
                word
                if model.takes_typed_words and word_key(word) not in known
                else model.resolve_word(word)
                for word in settings.words or model.default_words
            )
        typed = [word for word in self.grammar.words if word not in model.word_names]
        self.model = replace(model, word_names=(*model.word_names, *typed))


class ToneClassifier:
    def __init__(self, model, settings):
        self.words = settings.words or model.word_names
        self._tones_hz = np.array([model.hz(word) for word in self.words])

    def classify(self, samples):
        hz = np.abs(np.fft.rfft(samples)).argmax() * RATE_HZ / len(samples)
        scores = -np.abs(self._tones_hz - hz)
        best = self.words[scores.argmax()]
        confidence = float(np.exp(scores.max() / 100))
        return SimpleNamespace(
            words=self.words,
            scores=scores,
            stage_one=best,
            best=best,
            pair_distances={},
            votes=None,
            command=best if confidence > 0.5 else None,
            confidence=confidence,
        )


class ToneListener:
    """Reports each burst of sound DELAY_S after its end."""

    def __init__(self, model, settings):
        self._classifier = ToneClassifier(model, settings)
        self._blocks = []

    def feed(self, samples):
        self._blocks.append(samples)
        return []

    def finish(self):
        samples = np.concatenate(self._blocks)
        frames = samples[: len(samples) // _FRAME * _FRAME].reshape(-1, _FRAME)
        edges = np.flatnonzero(np.diff(frames.std(axis=1) > 0.02, prepend=False, append=False))
        commands = []
        for start, end in edges.reshape(-1, 2) * _FRAME:
            if word := self._classifier.classify(samples[start:end]).command:
                start_s, end_s = start / RATE_HZ, end / RATE_HZ
                commands.append(Command(word, (word,), 0.9, start_s, end_s, end_s + DELAY_S))
        return commands
