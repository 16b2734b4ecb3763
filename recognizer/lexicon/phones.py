"""The sounds of speech. Those of English have ARPAbet's names, without stress, and AX for the
unstressed AH of "sofa". Those that English lacks have the IPA's."""

_ENGLISH_VOWELS = "AA AE AH AO AW AX AY EH ER EY IH IY OW OY UH UW"
_ENGLISH_CONSONANTS = "B CH D DH F G HH JH K L M N NG P R S SH T TH V W Y Z ZH"
_FOREIGN_VOWELS = "a e i o u ɔ y ø ɨ ɑ̃ ɛ̃ ɔ̃"
# p, t and k are unaspirated; b, d and ɡ are fully voiced; l is clear.
_FOREIGN_CONSONANTS = "p t k b d ɡ c ɟ q ʔ β x ɣ ç ħ ʕ ɲ ʎ l ɾ r ʁ"

PHONES = tuple(sorted(f"{_ENGLISH_VOWELS} {_ENGLISH_CONSONANTS}".split()))  # of English
FOREIGN_PHONES = tuple(f"{_FOREIGN_VOWELS} {_FOREIGN_CONSONANTS}".split())
ALL_PHONES = PHONES + FOREIGN_PHONES
VOWELS = frozenset(f"{_ENGLISH_VOWELS} {_FOREIGN_VOWELS}".split())

Pronunciation = tuple[str, ...]  # of ALL_PHONES
Variants = tuple[Pronunciation, ...]  # the ways to say one word, the usual one first


def phone_named(name: str) -> str | None:
    """The phone that an ARPAbet name stands for. A vowel may carry a stress digit."""
    if name == "AH0":
        return "AX"
    if name[:-1] in VOWELS and name[-1] in "012":
        name = name[:-1]
    return name if name in PHONES else None
