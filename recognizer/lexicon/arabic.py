"""What Arabic's spelling leaves open, and espeak-ng therefore gets wrong."""

from recognizer.lexicon.phones import VOWELS, Pronunciation, Variants

_LONG_VOWELS = {"W": "u", "Y": "i"}  # each is written with its consonant's letter
_COLLOQUIAL = {"JH": "ZH", "TH": "S", "DH": "Z"}


def as_spoken(word: str, read: Pronunciation) -> Variants:
    """From espeak-ng's reading, the standard way to say the word and a colloquial one."""
    if word.endswith("ة") and read[-1] in ("t", "HH"):
        read = read[:-1] if read[-2:-1] == ("a",) else (*read[:-1], "a")
    standard = _vowelled(read)
    if standard[0] == "ʔ" and standard[1:]:  # after a pause, it is only the start of the vowel
        standard = standard[1:]
    if standard[-1] == "ʔ" and standard[1:]:
        standard = standard[:-1]
    *start, last = (_COLLOQUIAL.get(phone, phone) for phone in standard)
    if start and VOWELS.isdisjoint((start[-1], last)):
        start.append("e")
    colloquial = tuple(start) if last == "HH" and start[1:] else (*start, last)
    return standard, colloquial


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
