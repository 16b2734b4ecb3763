"""From text as people type it to the words that they would say."""

import itertools
import re
import unicodedata
from collections.abc import Iterator

from recognizer.lexicon.numbers import Words, fraction_forms, numerals
from recognizer.lexicon.scripts import language_of
from recognizer.words import tidy_word, word_key

Forms = list[Words]  # the ways to say one piece of text, the most usual first

_PUNCTUATION = str.maketrans(dict.fromkeys("‘’‛ʼ´`′", "'") | dict.fromkeys("‐‑‒–—−", "-"))
# The Latin letters that Unicode does not take apart into a plain letter and an accent.
_LETTERS = str.maketrans(
    {"æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "th", "þ": "th", "ı": "i", "ħ": "h"}
    | {"⁄": "/"}
)


def _table(text: str) -> dict[str, Forms]:
    """From "SHORTHAND = FORM | FORM, ...", in which "(s)" stands for a plural and a singular."""
    entries = (entry.split("=") for entry in text.split(","))
    return {
        short.strip(): [
            tuple(spelt.split())
            for form in forms.split("|")
            for spelt in dict.fromkeys([form.replace("(s)", "s"), form.replace("(s)", "")])
        ]
        for short, forms in entries
    }


_SHORTHAND: dict[str, Forms] = {"=": [("equals",)]}
_SHORTHAND |= _table("""
    & = and, + = plus, - = minus | negative, % = percent, @ = at, # = number, ° = degree(s),
    °c = degree(s) celsius | degrees | degrees c. | degrees centigrade,
    °f = degree(s) fahrenheit | degrees | degrees f., deg = degree(s),
    mm = millimeter(s) | m. m., cm = centimeter(s) | c. m., km = kilometer(s) | k. m.,
    km/h = kilometer(s) per hour | kilometers an hour, m/s = meter(s) per second,
    mph = mile(s) per hour | miles an hour | m. p. h., ft = feet | foot,
    kg = kilogram(s) | kilo(s), mg = milligram(s), lb = pound(s), lbs = pounds, oz = ounce(s) | oz,
    ml = milliliter(s) | m. l., ms = millisecond(s) | m. s. | miz, sec = second(s) | sec,
    secs = seconds | secs, min = minute(s) | min | minimum, mins = minutes | mins, hr = hour(s),
    hrs = hours, hz = hertz, khz = kilohertz, mhz = megahertz, ghz = gigahertz,
    db = decibel(s) | d. b., vs = versus | v. s., max = max | maximum, leds = l. e. dees | leds,
    ii = two | the second | i. i., iii = three | the third, iv = four | the fourth | i. v.,
    vi = six | the sixth | v. i. | vi, vii = seven | the seventh, viii = eight | the eighth,
    ix = nine | the ninth, xi = eleven | xi, xii = twelve""")
# These are units only after a number. A grammar's words come one at a time, so there too.
_UNITS = _table("""
    m = m. | meter(s), s = s. | second(s), h = h. | hour(s), g = g. | gram(s), l = l. | liter(s),
    v = v. | volt(s), w = w. | watt(s), am = am | a. m.""")
_AFTER_A_NUMBER = _UNITS | _table("in = in | inches | inch, x = x. | times, k = k. | thousand")
# The dictionary has these as words, but they are often said letter by letter.
_INITIALISM = re.compile("abs|ac|ai|api|ar|co|ev|eta|i[cdopr]|led|os|pa|ph|ros|sos|ups|us|uv")
_ENGLISH_PIECE = re.compile(
    r"""
      (?P<clock>    (?:[01]?\d|2[0-4]) : [0-5]\d (?![\d:]) )
    | (?P<fraction> [1-9]\d{0,2} / [1-9]\d{0,2} (?![\d/]) )
    | (?P<ordinal>  [1-9]\d{0,8} (?:st|nd|rd|th) (?![a-z]) )
    | (?P<numeral>  (?: \d{1,3} (?:,\d{3})+ (?!\d) | \d+ ) (?: \.\d+ )? | ^\.\d+ )
    | (?P<word>     (?: km/h | m/s | °[cf] ) (?![a-z]) | [&+=%°@] | ^-(?=\d) | \#(?=\d)
                    | [a-z]+ (?: ['-][a-z]+ )* )
    | (?P<other>    . )
    """,
    re.VERBOSE | re.ASCII,
)
_MOST_DIGITS = 9
_MOST_SPELT_LETTERS = 4


class UnpronounceableError(ValueError):
    """A part of a text has no sound in the language. `fault` says why, and what to do."""

    def __init__(
        self,
        part: str,
        fault: str = "is not a letter; write it in words, or give its sound under `pronounce`",
    ) -> None:
        if re.search("[\udc80-\udcff]", part):  # as Python keeps the bytes that it cannot decode
            fault = "is not UTF-8; set your terminal and its locale to UTF-8"
        super().__init__(f"{part!r:.40} {fault}")


def tokens_of(text: str) -> tuple[str, ...]:
    """What stands between spaces, whatever its letter case, and with one kind of apostrophe."""
    spaced = re.sub("(?<=[0-9])(?=[¼-¾⅐-⅞])", " ", text).replace("_", " ")
    lower = tidy_word(spaced).lower().replace("i\u0307", "i")  # from the Turkish İ
    return tuple(lower.translate(_PUNCTUATION).split())


def token_key(token: str) -> str:
    """The token with no quotation marks, commas and the like at its ends."""
    marks = {c for c in token if unicodedata.category(c)[0] == "P" and c not in _SHORTHAND}
    return word_key(token.strip("".join(marks)) or token)


def english_forms(token: str, before: str | None) -> Iterator[Forms]:
    """For each piece of the token. `before` is the token before it, or None if it stands alone.

    Words are of a to z, with apostrophes and hyphens inside. "a." is the letter, not the article.
    """
    letters = unicodedata.normalize("NFKD", token.casefold()).lower().translate(_LETTERS)
    plain = "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))
    is_code = bool(re.search(r"[a-z]-?\d|\d[a-z]", plain))
    for piece in _ENGLISH_PIECE.finditer(plain):
        text = piece[0]
        follows_number = (plain[: piece.start()] or before or "")[-1:].isdigit()
        match piece.lastgroup:
            case "clock":
                yield _clock(*map(int, text.split(":")))
            case "fraction":
                yield _fraction(text, follows_number)
            case "ordinal":
                yield numerals("en").ordinal(int(text[:-2]))
            case "numeral":
                yield numeral_forms(text.replace(",", ""), "en")
            case "word":
                units = _AFTER_A_NUMBER if follows_number else {}
                if before is None and text == plain:
                    units = _UNITS
                if text in units or text in _SHORTHAND:
                    yield units.get(text) or _SHORTHAND[text]
                elif len(text) == 1:
                    is_letter = text != token_key(plain) or plain == f"{text}."
                    yield [(text + "." * is_letter,)]
                elif _INITIALISM.fullmatch(text) or (is_code and len(text) < _MOST_SPELT_LETTERS):
                    yield [(text,), spelt_out(text)]
                else:
                    yield [(text,)]
            case _ if text.isalpha():
                raise UnpronounceableError(
                    text,
                    "is not an English letter; name its language with --language, such as "
                    f"--language {language_of(text) or 'fr'} "
                    "(in a configuration or in Python: `language`)",
                )
            case _ if unicodedata.category(text)[0] not in "PZ":
                raise UnpronounceableError(text)


def spelt_out(word: str) -> Words:
    return tuple(f"{letter}." for letter in word if letter.isalpha())


def unlisted_forms(forms: Forms) -> Forms:
    """For a word that the dictionary lacks: "imu" may be an initialism, and "hdmi" must be one."""
    word = forms[0][0]
    if len(word) > _MOST_SPELT_LETTERS or not word.isalpha():
        return forms
    if not has_vowel(word):
        return forms[-1:]  # alone, it stays a guess and is logged, since it may be a slip
    must_be_spelt = not has_vowel(word[:3]) and word[0] != "s"
    return [spelt_out(word)] if must_be_spelt else [(word,), spelt_out(word)]


def has_vowel(word: str) -> bool:
    return not set(word).isdisjoint("aeiouy")


def numeral_forms(numeral: str, language: str) -> Forms:
    say = numerals(language)
    whole, _, decimals = numeral.partition(".")
    if len(whole) > _MOST_DIGITS or whole[:1] in ("", "0"):
        forms = say.one_by_one(whole) + [()] * (say.is_english and whole == "0" != numeral)
        forms = forms[:1] if numeral == "0" else forms
    else:
        number = int(whole)
        forms = say.cardinal(number)
        if say.is_english and 100 < number < 10_000 and not decimals:
            others = say.in_pairs(number) + say.in_hundreds(number) * (number > 1000)
            forms = forms[:2] if number > 1100 else forms  # few say "a thousand" in these
            forms = [
                forms[0],
                *others,
                *forms[1:],
                *say.one_by_one(whole)[-1:] * bool(number % 100),
            ]
    if decimals:
        if not (endings := say.decimals(decimals)):
            raise UnpronounceableError(
                numeral, "needs a word that is not known in this language; write it in words"
            )
        forms = [first + last for first, last in itertools.product(forms, endings)]
    return list(dict.fromkeys(forms))


def _fraction(text: str, follows_number: bool) -> Forms:
    numerator, denominator = map(int, text.split("/"))
    top, bottom = (numerals("en").cardinal(n)[0] for n in (numerator, denominator))
    if numerator >= denominator:
        return [top + bottom, (*top, "over", *bottom)]  # as in 24/7
    forms = fraction_forms(numerator, denominator)
    return [("and", *form) for form in forms if form[1:]] if follows_number else forms


def _clock(hour: int, minute: int) -> Forms:
    say = numerals("en")
    hours, on_the_dial = say.cardinal(hour)[0], say.cardinal((hour - 1) % 12 + 1)[0]
    if not minute:
        others = [(*hours, "hundred"), (*on_the_dial, "p.", "m.")] if hour > 12 else [hours]
        return [(*on_the_dial, "o'clock"), *others]
    forms = [hours + ("oh",) * (minute < 10) + say.cardinal(minute)[0]]
    if minute in (15, 30):
        forms.append(("half" if minute == 30 else "quarter", "past", *on_the_dial))
    if minute == 45:
        forms.append(("quarter", "to", *say.cardinal(hour % 12 + 1)[0]))
    return forms
