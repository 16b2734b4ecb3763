"""Pronouncing dictionaries as CMUdict and PocketSphinx write them."""

import re
from pathlib import Path

from recognizer.errors import RecognizerError
from recognizer.lexicon.dictionary import look_up
from recognizer.lexicon.normalize import token_key, tokens_of
from recognizer.lexicon.phones import PHONES, Pronunciation, phone_named
from recognizer.storage.text import read_text

MAX_BYTES = 10_000_000  # so that all of CMUdict, with a few words added, will do
MAX_ENTRIES = 5000  # that differ from the built-in dictionary
_NOT_SPEECH = re.compile(r"<.*>|\[.*\]|\+\+.*\+\+")  # Sphinx's silences and noises


def read_dic(path: Path) -> dict[str, str]:
    """What `pronounce` takes, from lines such as "robbo(2) R OW1 B OW0".

    An entry that adds nothing to the built-in dictionary is left out, because an override would
    replace a word that was learnt from recordings. Raises RecognizerError with the line.
    """
    entries: dict[str, dict[Pronunciation, None]] = {}
    for number, line in enumerate(read_text(path, MAX_BYTES).splitlines(), 1):
        word, *names = re.split(r";;|(?:^|\s)#(?:\s|#|$)|^#", line)[0].split() or [""]
        if not word or _NOT_SPEECH.fullmatch(word):
            continue
        phones = tuple(filter(None, (phone_named(name.upper()) for name in names)))
        if not names or len(phones) < len(names):
            wrong = next((name for name in names if not phone_named(name.upper())), None)
            fault = f"{wrong!r:.20} is not a phone" if wrong else f"{word!r:.40} has no phones"
            raise RecognizerError(
                f'{path}, line {number}: {fault}; write one word a line, as "robbo R OW B OW", '
                f"with these phones: {' '.join(PHONES)}"
            )
        entries.setdefault(re.sub(r"\(\d+\)$", "", word).lower(), {})[phones] = None
    own: dict[str, dict[Pronunciation, None]] = {}
    for word, variants in sorted(entries.items()):
        known = {_unstressed(phones) for phones in look_up(word)}
        if not known.issuperset(map(_unstressed, variants)):
            own.setdefault(" ".join(map(token_key, tokens_of(word))), {}).update(variants)
        if len(own) > MAX_ENTRIES:
            raise RecognizerError(
                f"{path}: has over {MAX_ENTRIES:,} words that the built-in dictionary lacks or "
                "says otherwise; keep only the words of your commands"
            )
    if not entries:
        raise RecognizerError(f'{path}: has no words; write one a line, as "robbo R OW B OW"')
    return {word: " | ".join(f"/{' '.join(way)}/" for way in ways) for word, ways in own.items()}


def _unstressed(phones: Pronunciation) -> Pronunciation:
    return tuple("AH" if phone == "AX" else phone for phone in phones)
