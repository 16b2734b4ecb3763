"""The labels of takes, as the words that a listener with given settings would hear."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace

from recognizer.dataset import Take
from recognizer.dataset.labels import speller
from recognizer.decision.settings import ListenSettings
from recognizer.decision.typed import with_words
from recognizer.decision.vocabulary import Vocabulary
from recognizer.errors import RecognizerError
from recognizer.grammar import Meaning
from recognizer.lexicon import Lexicon
from recognizer.model import Model
from recognizer.training.spelling import typed_or_none
from recognizer.words import word_key

Words = tuple[str, ...]


class Transcripts:
    def __init__(self, model: Model, settings: ListenSettings, takes: Sequence[Take] = ()) -> None:
        try:
            vocabulary, self.only_recorded = Vocabulary(model, settings), set()
        except RecognizerError:  # the settings may name a word that only its takes can teach
            lexicon = Lexicon(settings.pronounce, settings.language or "en")
            self.only_recorded = {
                word
                for word in {word for take in takes for word in take.words}
                if not model.find_word(word) and not typed_or_none(model, word, lexicon)
            }
            stand_ins = (replace(model.words[0], name=word) for word in self.only_recorded)
            vocabulary = Vocabulary(with_words(model, stand_ins), settings)
        self._vocabulary, self.grammar = vocabulary, vocabulary.grammar
        self.listened = vocabulary.names(vocabulary.listened)
        self._numbers = {name: number for number, name in enumerate(vocabulary.model.word_names)}
        self.lexicon = Lexicon(settings.pronounce, vocabulary.language)
        # The model's words, and those that the settings type.
        self.words = {w.name: w for w in vocabulary.model.words if w.name not in self.only_recorded}
        self.wake = None if vocabulary.wake is None else vocabulary.names([vocabulary.wake])[0]
        self.stops = {*vocabulary.stop_phrases, *model.priority_words}
        self._spellings = {word_key(name): name for name in self._numbers}
        self._spell = speller(vocabulary.names({word for _, _, word, _ in vocabulary.phrases.arcs}))

    def of(self, take: Take) -> Take:
        """A folder named "Left" holds the model's "left", and "turn left" may hold two words."""
        if words := self._listened_words(" ".join(take.words)):
            return replace(take, words=words)
        spelt = (self._spellings.setdefault(word_key(word), word) for word in take.words)
        return replace(take, words=tuple(spelt))

    def words_said(self, text: str) -> Words:
        """Raises RecognizerError unless the text is a command, the wake word, or both."""
        if words := self._listened_words(text):
            return words
        raise RecognizerError(
            f"{text!r:.80} is not one of the commands; write it as it is said, or add it to them"
        )

    def _listened_words(self, text: str) -> Words:
        forms = [text]
        if not self._spell(forms):
            with contextlib.suppress(RecognizerError):  # "2 m" for a grammar's "two meters"
                forms += self.lexicon.spoken_forms(text)
        spelt = (self._spell([form]) for form in forms)
        return next((words for words in spelt if self.is_listened_for(words)), ())

    def is_listened_for(self, words: Words) -> bool:
        return bool(numbers := self._numbered(words)) and self._vocabulary.is_meant(numbers)

    def is_stop(self, words: Words) -> bool:
        return bool(numbers := self._numbered(words)) and self._vocabulary.is_priority(numbers)

    def meanings(self, words: Words) -> list[Meaning]:
        """A word that is not listened for yet will mean itself."""
        if self.is_listened_for(words):
            return self._vocabulary.phrases.meanings(self._numbered(words))
        return [Meaning(" ".join(words))]

    def _numbered(self, words: Words) -> tuple[int, ...]:
        is_known = all(word in self._numbers for word in words)
        return tuple(self._numbers[word] for word in words) if is_known else ()
