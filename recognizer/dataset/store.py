"""The data folder that takes are saved in. Only a take that its speaker redoes is replaced."""

import itertools
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from recognizer.arrays import Float32s
from recognizer.audio.wav_writer import wav_bytes
from recognizer.dataset import Take, read_takes
from recognizer.dataset.folder import find_word_list, is_visible, recordings_in, subfolders
from recognizer.dataset.labels import folder_name, label_of
from recognizer.errors import RecognizerError
from recognizer.storage.atomic import write_atomically
from recognizer.storage.word_list import WORD_LIST_NAME, WordList, format_word_list, read_word_list
from recognizer.words import tidy_word, word_key

_MAX_NAME_BYTES = 100
# What some file system refuses in a name, and what separates the cells of a word list.
_FORBIDDEN = '/\\:*?"<>|,;='
_UNPRINTABLE_CATEGORIES = ("Cc", "Cs")


class TakeStore:
    def __init__(self, root: Path, speaker: str) -> None:
        self.root = root
        self.speaker = tidy_word(speaker)
        _check_name("speaker", self.speaker, _FORBIDDEN + "_")
        if root.exists() and not root.is_dir():
            raise RecognizerError(f"{root}: is not a folder; name a new folder or a data set's")

    def known_words(self) -> WordList:
        """Those of the folder's word list, then those that only have a folder."""
        names = [label_of(folder) for folder in self._subfolders() if recordings_in(folder)]
        found = dict.fromkeys(name for name in names if not name.startswith("_"))
        return merge_word_lists(self._listed_words(), found)

    def remember(self, words: WordList) -> None:
        """Add to the folder's word list, from which recording resumes and training counts."""
        listed = self._listed_words()
        merged = merge_word_lists(listed, words)
        if merged != listed:
            write_atomically(self._word_list_path(), format_word_list(merged), private=True)

    def count_takes(self, word: str) -> int:
        """How many usable takes of the word this speaker has given."""
        takes = [Take(path, (word,), self.speaker) for path in self._own_recordings(word)]
        return sum(1 for _ in read_takes(takes))

    def save(self, label: str, samples: Float32s) -> Path:
        """Write a new file in the folder of this word, or of a label such as `_noise`."""
        folder = next(iter(self._folders_of(label)), self.root / folder_name(label))
        # Also avoids names that a case-blind file system would take for the same.
        taken = {word_key(path.stem) for path in self._own_recordings(label)}
        numbers = itertools.count(1)
        while True:
            path = folder / f"{self.speaker}_{next(numbers)}.wav"
            if word_key(path.stem) not in taken:
                try:
                    write_atomically(path, wav_bytes(samples), overwrite=False, private=True)
                    return path
                except FileExistsError:
                    continue

    def replace(self, path: Path, samples: Float32s) -> None:
        """Put a better take in place of one that `save` has just written."""
        write_atomically(path, wav_bytes(samples), private=True)

    def _own_recordings(self, label: str) -> list[Path]:
        prefix = f"{word_key(self.speaker)}_"
        paths = (path for folder in self._folders_of(label) for path in recordings_in(folder))
        return [path for path in paths if word_key(path.stem).startswith(prefix)]

    def _folders_of(self, label: str) -> list[Path]:
        return [
            folder for folder in self._subfolders() if word_key(label_of(folder)) == word_key(label)
        ]

    def _subfolders(self) -> list[Path]:
        return subfolders(self.root) if self.root.exists() else []

    def _word_list_path(self) -> Path:
        existing = find_word_list(self.root) if self.root.exists() else None
        return existing or self.root / WORD_LIST_NAME

    def _listed_words(self) -> WordList:
        path = self._word_list_path()
        return read_word_list(path) if path.exists() else {}


def merge_word_lists(*lists: WordList) -> WordList:
    """Each word once, with its first spelling and its last phoneme count."""
    merged: WordList = {}
    spellings: dict[str, str] = {}
    for words in lists:
        for written, count in words.items():
            word = spellings.setdefault(word_key(written), tidy_word(written))
            merged[word] = count or merged.get(word)
    return merged


def check_words(words: Iterable[str]) -> None:
    """Refuse a word that could not be the name of a folder inside the data set."""
    for word in words:
        _check_name("word", word, _FORBIDDEN)
        if not is_visible(word) or word.lower() == WORD_LIST_NAME:
            raise RecognizerError(f"the word {word!r} is a reserved file name; choose another")


def _check_name(kind: str, name: str, forbidden: str) -> None:
    unfit = [
        character
        for character in name
        if character in forbidden or unicodedata.category(character) in _UNPRINTABLE_CATEGORIES
    ]
    if unfit:
        remedy = f"leave out {unfit[0]!r}"
    elif not name[:1].isalnum():
        remedy = "start it with a letter or a digit"
    elif len(name.encode()) > _MAX_NAME_BYTES:
        remedy = f"shorten it to {_MAX_NAME_BYTES} bytes"
    else:
        return
    raise RecognizerError(f"the {kind} {name[:40]!r} cannot be part of a file name; {remedy}")
