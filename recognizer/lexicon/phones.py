"""The sounds of English: ARPAbet without stress, and AX for the unstressed AH of "sofa"."""

VOWELS = frozenset(
    {"AA", "AE", "AH", "AO", "AW", "AX", "AY", "EH", "ER", "EY", "IH", "IY", "OW", "OY", "UH", "UW"}
)
_CONSONANTS = "B CH D DH F G HH JH K L M N NG P R S SH T TH V W Y Z ZH"
PHONES = tuple(sorted([*VOWELS, *_CONSONANTS.split()]))

Pronunciation = tuple[str, ...]  # of PHONES
Variants = tuple[Pronunciation, ...]  # the ways to say one word, the usual one first


def phone_named(name: str) -> str | None:
    """The phone that an ARPAbet name stands for. A vowel may carry a stress digit."""
    if name == "AH0":
        return "AX"
    if name[:-1] in VOWELS and name[-1] in "012":
        return name[:-1]
    return name if name in PHONES else None
