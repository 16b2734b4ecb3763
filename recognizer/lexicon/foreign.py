"""From text in a language other than English to the words that espeak-ng is to read."""

import re
import unicodedata
from collections.abc import Iterator

from recognizer.lexicon.normalize import Forms, UnpronounceableError, numeral_forms, token_key
from recognizer.lexicon.numbers import numerals
from recognizer.lexicon.scripts import is_readable, language_of, mixes_look_alikes
from recognizer.words import plain_letters, primary_subtag

# The words for % and °, in the forms that follow a number. espeak-ng gives one form at best, and
# often silence or English. Model-written; no native speaker has checked them.
_SIGNS = """
    ar: بالمئة, في المئة; درجة, درجات | bg: процента, процент; градуса, градус
    ca: per cent; graus, grau | cmn: 百分之; 度 | cy: y cant; gradd | de: prozent; grad
    cs: procent, procenta, procento; stupňů, stupně, stupeň | da: procent; grader, grad
    el: τοις εκατό; μοίρες, βαθμούς, βαθμοί | es: por ciento; grados, grado | fa: درصد; درجه
    fi: prosenttia; astetta, aste | fr: pour cent; degrés | he: אחוז, אחוזים; מעלות
    hi: प्रतिशत, परसेंट; डिग्री | hr: posto; stupnjeva, stupnja, stupanj | hu: százalék; fok
    id: persen; derajat | it: per cento; gradi, grado | ja: パーセント; ど | ko: 퍼센트, 프로; 도
    lt: procentų, procentai, procentas; laipsnių, laipsniai, laipsnis | nb: prosent; grader, grad
    nl: procent; graden, graad | pl: procent; stopni, stopnie, stopień | pt: por cento; graus, grau
    ro: la sută; grade, de grade, grad | ru: процентов, процента, процент; градусов, градуса, градус
    sk: percent, percentá, percento; stupňov, stupne, stupeň | sr: посто; степени, степена, степен
    sv: procent; grader, grad | sw: asilimia; digrii | tr: yüzde; derece | vi: phần trăm; độ
    uk: відсотків, відсотки, відсоток; градусів, градуси, градус | yue: 百分之; 度
"""
_SIGNS_SAID_FIRST = {"tr": "%", "cmn": "%", "yue": "%", "sw": "%°"}
_PLAIN_SIGNS = str.maketrans({"٪": "%", "٫": ".", "٬": None, "℃": "°"})
# What follows the digits of an ordinal, as in 2ème, 1º and 5-й.
_ORDINAL_ENDINGS = {
    "fr": "e|er|re|[eè]re|[eè]me|nde?",
    "nl": "e|de|ste",
    "ru": "-[ыоиаую]?(?:й|я|е|ю|го|му?)",
    **dict.fromkeys(("es", "pt", "it"), r"\.?[ºª]"),
}
# Most Russians type е for ё, and espeak-ng then says е. These are the words that commands hold.
_WITH_YO = {
    word.replace("ё", "е"): word
    for word in (
        *("вперёд", "ещё", "её", "подъём", "взлёт", "идём", "пойдём"),
        *(
            stem + ending
            for stem in ("зелён", "жёлт", "чёрн", "тёмн", "тёпл", "четвёрт")
            for ending in ("ый", "ая", "ое", "ые", "ую", "ой", "ого", "ому", "ым", "ом")
        ),
    )
}
_PIECE = r"""
      (?P<numeral> (?:^-)? \d+ (?: [.,/] \d+ )* ) (?P<ordinal> (?: {ending} ) (?!\w) )?
    | (?P<sign>    % | (?<![^\W\d]) [°º] (?: [cfс] (?!\w) )? )
    | (?P<word>    (?: [^\d%°] | (?<=[^\W\d]) ° )+ )
"""


def in_spoken_order(text: str, language: str) -> str:
    """With "1 000" as one number, and each sign on the side of its number on which it is said."""
    text = re.sub(r"(?<=\d) (?=000\b)", "", plain_letters(text).translate(_PLAIN_SIGNS))
    if signs := _SIGNS_SAID_FIRST.get(primary_subtag(language)):
        return re.sub(rf"(\d+(?:[.,]\d+)?) ?([{signs}])(?:[cf]\b)?", r"\2\1", text)
    return re.sub(r"(?<!\S)(?<!\d )%(\d+(?:[.,]\d+)?)", r"\1%", text)


def foreign_forms(token: str, language: str) -> Iterator[Forms]:
    """For each piece of the token. Digits and signs become words; espeak-ng reads the rest."""
    code = primary_subtag(language)
    for piece in re.finditer(_PIECE.format(ending=_ORDINAL_ENDINGS.get(code, "(?!)")), token, re.X):
        if piece["numeral"]:
            yield from _number(piece, language)
        elif piece["sign"]:
            yield _sign(piece["sign"][0], code)
        elif _has_sound(word := piece["word"], language):
            yield [(_WITH_YO.get(token_key(word), word) if code == "ru" else word,)]


def _number(piece: re.Match[str], language: str) -> Iterator[Forms]:
    say, digits = (
        numerals(language),
        "".join(str(unicodedata.digit(c, c)) for c in piece["numeral"]),
    )
    if digits[0] == "-":
        if not say.minus:
            raise UnpronounceableError("-")
        yield say.minus
    digits = re.sub(r"[.,](?=000(?!\d))|-", "", digits).replace(",", ".")
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", digits) or not re.fullmatch(r"\d+(\.\d+)?", digits):
        raise UnpronounceableError(
            piece["numeral"], "can be read in several ways; write it in words, or as 1500 or 1.5"
        )
    forms = numeral_forms(digits, language)
    is_dotted = piece.string[piece.end() :] == "."  # the German "3. Stock", or a sentence's end
    ordinals = say.ordinal(int(digits)) if digits.isdigit() and len(digits) < 4 else []
    if not piece["ordinal"]:
        yield forms + ordinals * is_dotted
    elif ordinals:  # keyboards that have º often lack °
        units = _sign("°", primary_subtag(language))[:1] if piece["ordinal"] == "º" else []
        yield ordinals + [forms[0] + unit for unit in units]
    else:
        raise UnpronounceableError(piece[0], "is not an ordinal that we know; write it in words")


def _sign(sign: str, code: str) -> Forms:
    if not (found := re.search(rf"\b{re.escape(code)}: ([^|\n]+)", _SIGNS)):
        raise UnpronounceableError(sign)
    return [tuple(form.split()) for form in found[1].split(";")[sign != "%"].split(",")]


def _has_sound(word: str, language: str) -> bool:
    """False for punctuation. Raises for what espeak-ng would skip, or read as a letter's name."""
    for character in word:
        if re.fullmatch("S.|C[^f]|No", unicodedata.category(character)) or character in "&@#‰§":
            raise UnpronounceableError(character)
        if character.isalpha() and not is_readable(character, language):
            raise UnpronounceableError(
                character,
                f"is not a letter of the language {language}; "
                f"name its own, such as --language {language_of(character)}, "
                "or give its sound under `pronounce`",
            )
    if mixes_look_alikes(word):
        raise UnpronounceableError(
            word, "mixes Latin letters with their look-alikes; type it again"
        )
    return any(map(str.isalpha, word))
