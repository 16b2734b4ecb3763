"""Gathers labelled files into a data set in which each word and speaker has one spelling."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path
from urllib.parse import unquote

from recognizer.dataset.takes import Dataset, Take, read_take
from recognizer.errors import RecognizerError
from recognizer.words import tidy_word, word_key

OTHER_LABEL = "_other"
NOISE_LABEL = "_noise"
PHRASES_LABEL, WAKE_LABEL = "_phrases", "_wake"
_PUNCTUATION = '.,;:!?¡¿"„“”«»…،؟。、'


def words_of(text: str) -> tuple[str, ...]:
    return tuple(bare for part in text.split() if (bare := part.strip(_PUNCTUATION)))


def speller(names: Iterable[str]) -> Callable[[Iterable[str]], tuple[str, ...]]:
    """Gives the `names` that make up a transcript, or none if they cannot.

    A folder's name may hold spaces ("turn left"), and so may one of the names ("zoom in").
    """
    spellings = {words_of(word_key(name)): name for name in names}
    # A Turkish capital I or İ has another small letter than the one that `word_key` gives it.
    spellings = {_dotted(keys): name for keys, name in spellings.items()} | spellings
    longest = max(map(len, spellings), default=0)

    def spell(words: Iterable[str]) -> tuple[str, ...]:
        keys = words_of(word_key(" ".join(words)))
        endings: dict[int, tuple[str, ...]] = {len(keys): ()}
        for start in reversed(range(len(keys))):
            for end in range(start + 1, min(start + longest, len(keys)) + 1):
                name = spellings.get(keys[start:end]) or spellings.get(_dotted(keys[start:end]))
                if end in endings and name:
                    endings[start] = (name, *endings[end])
        return endings.get(0, ())

    return spell


def _dotted(keys: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(key.replace("ı", "i").replace("i\u0307", "i") for key in keys)


def folder_name(label: str) -> str:
    """What a file system refuses, or would hide, is percent-encoded, as in "1%2F2 speed"."""
    if label in (OTHER_LABEL, NOISE_LABEL):
        return label
    unfit = r'^[._]|[\x00-\x1f/\\:*?"<>|]|%(?=[0-9A-Fa-f]{2})'
    return re.sub(unfit, lambda found: f"%{ord(found[0]):02X}", label)


def label_of(folder: Path) -> str:
    return unquote(folder.name)


def merge_spellings(raw: Dataset) -> Dataset:
    """The same files, sorted, with "Left" and "left" as one word and "Anna" and "anna" as one."""
    everything = raw.takes + raw.other + raw.noise
    words = _choose_spellings(word for take in raw.takes for word in take.words)
    speakers = _choose_spellings(take.speaker for take in everything)

    def respell(takes: list[Take]) -> list[Take]:
        respelled = (
            Take(take.path, tuple(words[word] for word in take.words), speakers[take.speaker])
            for take in takes
        )
        return sorted(respelled, key=_order)

    counts = {word_key(word): count for word, count in raw.phoneme_counts.items()}
    return Dataset(
        respell(raw.takes),
        respell(raw.other),
        respell(raw.noise),
        {word: counts[key] for word in sorted(words.values()) if (key := word_key(word)) in counts},
        raw.phrases,
    )


def require_a_usable_take_of_each_word(takes: list[Take], source: Path) -> None:
    """Otherwise a model would quietly lack the word. Usually reads one take of each."""
    by_word: dict[tuple[str, ...], list[Take]] = defaultdict(list)
    for take in takes:
        by_word[take.words].append(take)
    for words, candidates in by_word.items():
        problems = []
        for take in candidates:
            try:
                read_take(take)
                break
            except RecognizerError as error:
                problems.append(error)
        else:
            raise RecognizerError(
                f"{source}: the word {' '.join(words)!r} has no usable recording: {problems[0]}"
            )


def _choose_spellings(written: Iterable[str]) -> dict[str, str]:
    """Map each spelling to the one, among its equals, with the fewest capitals."""
    keys = {text: word_key(text) for text in set(written)}
    chosen: dict[str, str] = {}
    for text in sorted(keys, key=lambda text: (sum(map(str.isupper, text)), tidy_word(text))):
        chosen.setdefault(keys[text], tidy_word(text))
    return {text: chosen[key] for text, key in keys.items()}


def _order(take: Take) -> tuple[tuple[str, ...], str, str, str]:
    # Keys first, so that the order is the same whichever way a file system spells the names.
    return take.words, take.speaker, word_key(str(take.path)), str(take.path)
