"""Corrections to the IPA that espeak-ng writes. Each rule is a regular expression and what it
becomes. They are model-written; no native speaker has checked them."""

import re

_LANGUAGE_SWITCH = re.compile(r"\([a-z-]+\)")
# Where a voice writes a name of its own in place of the IPA, or the letter of another sound.
_CORRECTIONS = {
    "": "tS→tʃ dZ→dʒ S→ʃ Z→ʒ N→ŋ A→ɑ E→ɛ O→ɔ I→ɪ U→ʊ X→χ Φ→ɸ ε→ɛ",
    "de": "[?][?]→ʊɐ ɜ→ɐ r→ʁ ɾ(?=[ˈˌ]?[aɑeɛəɐiɪoɔuʊyøœ])→ʁ ɾ→ɐ ɑ→a",
    "sv": "sx→x",
    "da": "ʔ→",
    "ru": 'y→ɨ u"→u ɵ→o ɑ→a ɭʲ→ʎ ɭ→ɫ ɪ\\^→ʲ ʑ→zʲ tʃʲ→tʃ sʲʌ→sʌ',
    "uk": "ɭ→ɫ ʌ→o y→ɪ ɕ→ʃtʃ",  # its voice speaks with a Russian accent
    "bg": "ʂ→sʲ ʐ→zʲ",
    "mk": "k\\^→c",
    "sk": "dʑ→dz",
    "lt": "ʂ→sʲ ʐ→zʲ l̩→ɫ",
    "lv": "l→ɫ",
    "nb": "a$→ə x→ç",
    "ur": "ʂ→s ʐ→z",
    "pt-br": "y→i æ→ɐ x→h ɾə→ɾ lj→ʎ ŋ(?=[td])→n",
    "tr": "ø→y",
    "ar": "i[.]→i",
    "cmn": "ts[.]h→tʃ ts[.]→tʃ s[.]→ʃ i[.]→ɨ tɕh→tʃ tsh→ts ph→pʰ th→tʰ kh→kʰ ɜ→ nɡ→ŋ ʐ→ɻ",
    "yue": "ph→pʰ th→tʰ kh→kʰ ɜ→ nɡ→ŋ",
    "ko": "tʃh→tʃ ph→pʰ th→tʰ kh→kʰ q(?=-|$)→k q→ɡ",
    "vi": "ɜ→ c→k ɲ$→n",  # ɜ is the third tone
    "th": "ɜ→",
}
_ALSO_SAID = {
    "fr": "(?<=[pbtdkɡfvslʁ][pbtdkɡfvszʃʒmnlʁ])$→ə (?<=[sʁk]t)(?=t)→ə",  # a mute e parts consonants
    "hi": "pʰ→f",
    "nl": "(?<=ə)n$→",
    "pl": "dʑ(?!ˈ?i)→dz",  # its voice writes dz and dź alike
    "ar": "ħ→x ʕ→ʁ",  # or so it sounds to the base, which has heard few pharyngeals
}


def corrected(ipa: str, voice: str) -> str:
    rules = _CORRECTIONS.get(voice) or _CORRECTIONS.get(voice.partition("-")[0], "")
    ipa = _rewritten(_LANGUAGE_SWITCH.sub("", ipa), f"{rules} {_CORRECTIONS['']}")
    return re.sub("[A-Z]", lambda letter: letter[0].lower(), ipa)


def also_said(ipa: str, voice: str) -> str:
    """A second way to say a corrected word, or else the same."""
    return _rewritten(ipa, _ALSO_SAID.get(voice.partition("-")[0], ""))


def _rewritten(ipa: str, rules: str) -> str:
    for rule in rules.split():
        ipa = re.sub(rule.partition("→")[0], rule.partition("→")[2], ipa)
    return ipa
