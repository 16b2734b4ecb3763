"""What Arabic's spelling leaves open, and espeak-ng therefore gets wrong."""

from recognizer.lexicon.phones import VOWELS, Pronunciation, Variants

_LONG_VOWELS = {"W": "u", "Y": "i"}  # each is written with its consonant's letter
_COLLOQUIAL = {"JH": "ZH", "TH": "S", "DH": "Z"}


def as_spoken(word: str, read: Pronunciation) -> Variants:
    """From espeak-ng's reading: the word as it is usually said, as it is said with care before a
    pause, and a colloquial form."""
    if word.endswith("ة"):
        stem = read[:-1] if read[-1] in ("t", "HH") else read
        read = (*stem, "HH") if stem[-1:] == ("a",) else (*stem, "a", "HH")
    careful = _vowelled(read)
    if careful[0] == "ʔ" and careful[1:]:  # after a pause, it is only the start of the vowel
        careful = careful[1:]
    usual = careful[:-1] if careful[-1] in ("ʔ", "HH") and careful[1:] else careful
    *start, last = (_COLLOQUIAL.get(phone, phone) for phone in usual)
    if start and VOWELS.isdisjoint((start[-1], last)):
        start.append("e")
    return usual, careful, (*start, last)


def _vowelled(read: Pronunciation) -> Pronunciation:
    """Short vowels are not written, so espeak-ng has no vowel at all in a word that it does not
    know. No syllable begins with two consonants, and the commonest vowel is a."""
    said: list[str] = []
    room = 1  # for consonants before the next vowel
    for place, phone in enumerate(read):
        if place and VOWELS.isdisjoint((*said[-1:], *read[place + 1 : place + 2])):
            phone = _LONG_VOWELS.get(phone, phone)
        if phone not in VOWELS and not room:
            said, room = [*said, "a"], 2
        said.append(phone)
        room = 2 if phone in VOWELS else room - 1
    return tuple(said)
