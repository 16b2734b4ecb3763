"""From the International Phonetic Alphabet to phones. Stress, length and tones are ignored."""

import re
import unicodedata
from functools import cache

from recognizer.errors import RecognizerError
from recognizer.lexicon.distance import nearest_phone
from recognizer.lexicon.phones import PHONES, VOWELS, Pronunciation


def _table(text: str) -> dict[str, Pronunciation]:
    """From "SPELLING SPELLING = PHONE PHONE, ..."."""
    rules = (rule.split("=") for rule in text.split(",") if rule)
    return {
        unicodedata.normalize("NFD", spelling): tuple(phones.split())
        for spellings, phones in rules
        for spelling in spellings.split()
    }


_ANY_LANGUAGE = """
    a ɐ ɶ ɑ = a, e = e, i ɪ = i, o = o, u ʊ = u, ɔ = ɔ, y ʏ ʉ = y, ø œ ɵ ɞ = ø, ɨ ɯ ɤ ᵻ = ɨ,
    ɛ = EH, æ = AE, ɒ = AA, ʌ = AH, ə ɘ ɜ = AX, ɚ ɝ = ER,
    ɑ̃ ã ɐ̃ ʌ̃ ə̃ = ɑ̃, ɛ̃ ẽ œ̃ æ̃ = ɛ̃, ɔ̃ õ = ɔ̃,
    p = p, t ʈ = t, k = k, b ɓ = b, d ɖ ɗ = d, ɡ g ɢ ɠ = ɡ, c tʲ kʲ = c, ɟ ʄ dʲ ɡʲ = ɟ, q = q,
    ʔ ʡ = ʔ, pʰ = P, tʰ ʈʰ t̪ʰ = T, kʰ qʰ = K, tʃ tɕ ʈʂ tʂ cʰ ʧ ʨ = CH, dʒ dʑ ɖʐ dʐ ʤ ʥ = JH,
    ʦ = t S, ʣ = d Z, f ɸ = F, v ʋ ⱱ = V, β = β, θ = TH, ð = DH, s = S, z = Z, ʃ ʂ ɕ ɬ = SH,
    ʒ ʐ ʑ ɮ r̝ = ZH, r̝̊ = SH, ç xʲ = ç, x χ ɧ = x, ɣ ɰ = ɣ, ħ ʜ = ħ, ʕ ʢ = ʕ, h ɦ = HH,
    m ɱ = M, n ɳ = N, ŋ ɴ = NG, ɲ nʲ = ɲ, l ɭ ɺ = l, ɫ ʟ = L, ʎ lʲ ɭʲ = ʎ,
    ɾ ɽ = ɾ, r ʙ = r, ʁ ʀ = ʁ, ɹ ɻ = R, j ʝ = Y, w ʍ = W, ɥ = y"""
# What the same letters stand for in some languages.
_DIALECTS = (
    ("en de sv nb da is lb cy ga gd fa tr az ku", "p = P, t = T, k = K"),
    ("en de da is lb cy ga gd", "b = B, d = D, ɡ g = G"),
    ("en de nl af sv nb da is lb cy ga gd hi ur pa cs lt", "ɪ = IH, ʊ = UH"),
    ("en de lb", "aɪ = AY, aʊ = AW, ɔɪ ɔø ɔʏ = OY"),
    ("en de pt ca lb", "ɐ = AH"),
    ("en nl af sv nb da fr fa uz", "ɑ = AA"),
    ("es eu sr hr bs id ms tr", "ɛ = e, ɔ = o"),  # they have one vowel of each pair
    ("hr bs mk", "æ = a"),
    ("sr hr bs mk sl", "h = x"),
    ("lt", "tʲ = t, dʲ = d"),  # they are softened only a little
    ("mt pt ta ml", "ɹ = ɾ"),
    ("ta", "ʉ = ɨ"),
    ("ru", "ɵ = o"),
    ("nl af", "ɣ = x"),
    ("ar fa", "ɣ = ʁ"),
    ("en", "eɪ = EY, oʊ əʊ = OW, ɜ ɜː ɜr ɜːr ɜɹ ɜːɹ = ER, r = R, ɾ = T, ɔ = AO"),
)
_PALATAL = "ʲ"
_IGNORED = ("Mn", "Lm", "Sk", "Nd", "No", "Zs", "Po", "Pd", "Ps", "Pe", "Pc", "Pf", "Sm", "So")
_TIE_BARS = dict.fromkeys(map(ord, "\u0361\u035c\u200d"))


def phones_of(ipa: str, language: str = "") -> Pronunciation:
    """The `language` settles what a letter leaves open, such as whether p is aspirated. Raises
    RecognizerError for a letter that the IPA lacks."""
    table, spellings = _rules(language.partition("-")[0])
    phones: list[str] = []
    is_palatal = False
    for spelling in spellings.findall(unicodedata.normalize("NFD", ipa).translate(_TIE_BARS)):
        if spelling not in table and unicodedata.category(spelling) not in _IGNORED:
            raise RecognizerError(
                f"{ipa!r:.60} holds {spelling!r}, which is not a sound that we know in the IPA; "
                "write the nearest that is"
            )
        for phone in table.get(spelling, ()):
            if is_palatal and phone in VOWELS and phone not in ("i", "e", "IH", "EH"):
                phones.append("Y")
            if [phone] != phones[-1:]:  # a long sound stays longer in its states
                phones.append(phone)
            is_palatal = False
        is_palatal |= spelling == _PALATAL
    return tuple(phones)


@cache
def _rules(language: str) -> tuple[dict[str, Pronunciation], re.Pattern[str]]:
    table = _table(_ANY_LANGUAGE)
    for languages, rules in _DIALECTS:
        if language in languages.split():
            table |= _table(rules)
    if language == "en":
        table = {
            spelling: tuple(nearest_phone(phone, PHONES) for phone in phones)
            for spelling, phones in table.items()
        }
    return table, re.compile("|".join([*sorted(table, key=len, reverse=True), "."]))
