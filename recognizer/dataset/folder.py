"""A data set laid out as one folder for each word."""

import logging
from collections.abc import Iterator
from pathlib import Path

from recognizer.dataset.labels import (
    NOISE_LABEL,
    OTHER_LABEL,
    PHRASES_LABEL,
    WAKE_LABEL,
    label_of,
    merge_spellings,
    require_a_usable_take_of_each_word,
    words_of,
)
from recognizer.dataset.takes import Dataset, Take
from recognizer.errors import RecognizerError
from recognizer.storage.word_list import WORD_LIST_NAME, read_word_list
from recognizer.words import tidy_word, word_key

logger = logging.getLogger(__name__)

_PLAIN_SUFFIXES = ".wav .wave .flac .ogg .oga .opus .mp3 .aif .aiff .aifc .au .caf .w64 .sph"
# Listed even where they cannot be read, to be named when skipped and not passed over.
_PHONE_SUFFIXES = ".m4a .mp4 .aac .3gp .amr .wma .webm"
_AUDIO_SUFFIXES = frozenset(f"{_PLAIN_SUFFIXES} {_PHONE_SUFFIXES}".split())
_SYSTEM_FOLDERS = {"__macosx", "@eadir", "$recycle.bin", "system volume information", "lost+found"}
_CUT_NAME_LENGTH = 60  # the listener cuts a clip's label here, perhaps inside a word
_LAYOUT = "the layout is one folder for each word, such as left/anna_1.wav"


def scan_folder(root: Path) -> Dataset:
    raw = Dataset([])
    empty_folders = []
    for folder in subfolders(root):
        label = word_key(folder.name)
        if label == OTHER_LABEL:
            raw.other.extend(_non_commands(folder))
        elif label == NOISE_LABEL:
            raw.noise.extend(_non_commands(folder))
        elif label == PHRASES_LABEL:
            raw.phrases.extend(_phrase_clips(folder))
        elif label == WAKE_LABEL:
            raw.phrases.extend(
                take for inner in subfolders(folder) for take in _takes_of_word(inner)
            )
        elif label.startswith("_") or not label:
            logger.warning(
                "skipped %s: it is not a word, %s or %s", folder, OTHER_LABEL, NOISE_LABEL
            )
        elif takes := _takes_of_word(folder):
            raw.takes.extend(takes)
        else:
            empty_folders.append(folder)
    recorded = {word_key(word) for word in {take.words[0] for take in raw.takes}}
    for folder in empty_folders:
        if word_key(label_of(folder)) not in recorded:
            raise _no_recordings(folder)
    if not (raw.takes or raw.other or raw.noise or raw.phrases):
        raise RecognizerError(f"{root}: holds no word folders; {_LAYOUT}, or name a CSV file")
    if loose := recordings_in(root):
        logger.warning("skipped %s and any others outside a word's folder", loose[0])
    if word_list := find_word_list(root):
        listed = read_word_list(word_list)
        raw.phoneme_counts.update({word: count for word, count in listed.items() if count})
        if unrecorded := [word for word in listed if word_key(word) not in recorded]:
            logger.warning("%s: not recorded yet: %s", word_list, ", ".join(unrecorded))
    dataset = merge_spellings(raw)
    require_a_usable_take_of_each_word(dataset.takes, root)
    return dataset


def subfolders(folder: Path) -> list[Path]:
    return [path for path in _visible_entries(folder) if path.is_dir()]


def recordings_in(folder: Path) -> list[Path]:
    return [
        path
        for path in _visible_entries(folder)
        # A link to nothing is kept, to be named as a bad take. A pipe would block its reader.
        if path.suffix.lower() in _AUDIO_SUFFIXES and (path.is_file() or not path.exists())
    ]


def find_word_list(root: Path) -> Path | None:
    lists = [path for path in _visible_entries(root) if path.name.lower() == WORD_LIST_NAME]
    return lists[-1] if lists else None


def is_visible(name: str) -> bool:
    return not name.startswith(".") and name.lower() not in _SYSTEM_FOLDERS


def _speaker_of(path: Path) -> str:
    """What precedes the first underscore, unless that is only the word again (left/left_1.wav)."""
    name, underscore, _ = path.stem.partition("_")
    repeats_word = word_key(path.stem).startswith(f"{word_key(path.parent.name)}_")
    return name if underscore and not repeats_word else ""


def _takes_of_word(folder: Path) -> list[Take]:
    takes = [Take(path, (label_of(folder),), _speaker_of(path)) for path in recordings_in(folder)]
    if takes:
        if any("\ud800" <= character <= "\udfff" for character in folder.name):
            raise RecognizerError(f"{str(folder)!a}: the name is not UTF-8; rename the folder")
        for inner in subfolders(folder):
            logger.warning("skipped %s: folders inside a word's folder are not read", inner)
    return takes


def _phrase_clips(top: Path) -> Iterator[Take]:
    for folder in subfolders(top):
        words = words_of(tidy_word(label_of(folder)))
        if words := words[:-1] if len(folder.name) == _CUT_NAME_LENGTH else words:
            yield from (Take(path, words, "") for path in recordings_in(folder))


def _no_recordings(folder: Path) -> RecognizerError:
    if subfolders(folder):
        return RecognizerError(f"{folder}: holds folders but no recordings; {_LAYOUT}")
    return RecognizerError(
        f"{folder}: the word {folder.name!r} has no usable recording; "
        "add WAV, FLAC, Ogg or MP3 files, or remove the folder"
    )


def _non_commands(top: Path) -> Iterator[Take]:
    return (Take(path, (), _speaker_of(path)) for path in recordings_under(top))


def recordings_under(folder: Path, visited: set[Path] | None = None) -> Iterator[Path]:
    visited = set() if visited is None else visited
    if folder.resolve() not in visited:  # links can form a loop
        visited.add(folder.resolve())
        yield from recordings_in(folder)
        for inner in subfolders(folder):
            yield from recordings_under(inner, visited)


def _visible_entries(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if is_visible(path.name))
