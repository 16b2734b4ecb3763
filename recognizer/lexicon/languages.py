"""The languages in which words can be typed, and what we know of each."""

import difflib
import re
import unicodedata
from functools import cache

from recognizer.errors import RecognizerError
from recognizer.words import tidy_word

ENGLISH = "en"
_OTHER_NAMES = """
    zh=cmn zh-hk=yue chinese=cmn mandarin=cmn cantonese=yue no=nb nn=nb norwegian=nb iw=he farsi=fa
    irish=ga français=fr deutsch=de español=es castellano=es português=pt italiano=it polski=pl
    русский=ru nederlands=nl svenska=sv türkçe=tr fr=fr fr-fr=fr fra=fr deu=de
    ger=de spa=es por=pt chr=chr chr-us-qaaa-x-west=chr zh-hant-hk=yue brazilian=pt-br
    ελληνικά=el 日本語=ja 中文=cmn 한국어=ko العربية=ar فارسی=fa עברית=he हिन्दी=hi हिंदी=hi
    українська=uk български=bg српски=sr srpski=sr hrvatski=hr čeština=cs lietuvių=lt magyar=hu
    română=ro suomi=fi norsk=nb dansk=da cymraeg=cy kiswahili=sw"""
# Countries' codes that people give for their language. Some are other languages' codes, so they
# are only suggested.
_COUNTRIES = "br=pt-br cn=cmn cz=cs dk=da gr=el jp=ja kr=ko mx=es rs=sr se=sv tw=cmn ua=uk vn=vi"
_TONAL = ("cmn", "yue", "hak", "vi", "th", "shn", "my", "pa", "tn")
# What people shout to halt something. Model-written; no native speaker has checked it.
_STOP_WORDS = """
    af: stop, halt | am: ቁም, አቁም | ar: توقف, قف | az: dayan, dur, stop | be: стоп, стой, спыніся
    bg: стоп, спри, стой | bn: থামো, থাম, থামুন | bs: stop, stani, stoj, zaustavi
    ca: para, atura, atura't, stop, prou | cmn: 停, 停止, 停下 | cs: stop, stůj, zastav
    cy: stop, stopia, aros | da: stop, stands, holdt | de: stopp, stop, halt, anhalten
    el: σταμάτα, στοπ, σταμάτησε | en: stop | eo: haltu, ĉesu
    es: para, alto, detente, parar, detener, pare, stop | et: stopp, seis, peatu
    eu: gelditu, geldi, stop | fa: ایست, توقف, بایست, وایسا | fi: seis, pysähdy, stop, lopeta
    fr: arrête, stop, arrêtez, arrêter, arrêt, halte, arrête-toi | ga: stad, stop
    gu: રોકો, થોભો | he: עצור, עצרי, סטופ | hi: रुको, रुक, रोको, रुकिए, स्टॉप
    hr: stop, stani, stoj, zaustavi | hu: állj, stop, megállj | hy: կանգնիր, ստոպ, կանգ
    id: berhenti, stop, setop | is: stopp, stoppaðu, stansaðu
    it: ferma, fermati, fermo, stop, alt | ja: とまれ, とまって, ストップ
    ka: გაჩერდი, სდექ, სტოპ | kk: тоқта, стоп | kn: ನಿಲ್ಲು, ನಿಲ್ಲಿಸು | ko: 멈춰, 정지, 그만, 스톱
    ky: токто, стоп | lt: stop, stok, sustok | lv: stop, stāt, apstājies
    mk: стоп, застани, стој | ml: നിർത്തുക, നിർത്തൂ | mr: थांब, थांबा | ms: berhenti, stop
    mt: ieqaf, waqqaf, stop | nb: stopp, stans, stop | ne: रोक, रोक्नुहोस् | nl: stop, halt, stoppen
    pa: ਰੁਕੋ, ਰੋਕੋ | pl: stop, stój, zatrzymaj, zatrzymaj się | pt: pare, para, parar, stop, alto
    ro: stop, oprește, stai, oprește-te | ru: стоп, стой, остановись, стоять
    sk: stop, stoj, zastav | sl: stop, stoj, ustavi | sq: ndalo, ndal, stop
    sr: стоп, стани, стој, заустави, stop, stani, stoj, zaustavi | sv: stopp, stanna, stop
    sw: simama, acha | ta: நில், நிறுத்து | te: ఆగు, ఆపు | th: หยุด | tr: dur, durdur, stop
    uk: стоп, стій, зупинись | ur: رکو, روکو | uz: to'xta, stop | vi: dừng, dừng lại | yue: 停, 停止
"""


def resolve_language(text: str) -> str:
    """The code of a language that is given by a code, a locale or a name: "fr" for FR, fr_CA.UTF-8
    or French. A region stays only where espeak-ng has its accent, as in "pt-br"."""
    name = _plain(text[:60])
    first = re.split("[- ]", name)[0]
    if first in (ENGLISH, "eng", "english"):
        return ENGLISH
    known = _languages()
    if code := known.get(name) or known.get(first):
        return code
    near = dict.fromkeys(known[one] for one in difflib.get_close_matches(name, known, 6, 0.5))
    if of_country := _pairs(_COUNTRIES).get(name):
        near = {of_country: None}
    names = {code: name for name, code in reversed(known.items()) if name != code}
    choices = ", ".join(f"{code} ({names[code].title()})" for code in near if code in names)
    raise RecognizerError(
        f"{text!r:.60} is not a language that espeak-ng reads; "
        f"{f'near ones are {choices}, and ' if choices else ''}`espeak-ng --voices` lists them all"
    )


def stop_words(language: str) -> tuple[str, ...]:
    """The usual one first; none where we do not know them."""
    found = re.search(rf"\b{re.escape(language.partition('-')[0])}: ([^|\n]+)", _STOP_WORDS)
    return tuple(found[1].strip().split(", ")) if found else ()


def is_tonal(language: str) -> bool:
    """Whether tones tell its words apart. We ignore them."""
    return language.partition("-")[0] in _TONAL


@cache
def _languages() -> dict[str, str]:
    """The code for each code and name."""
    from recognizer.lexicon.espeak import run_espeak  # English starts no program

    rows = [line.lower().split() for line in run_espeak(["--voices"]).splitlines()[1:]]
    other = _pairs(_OTHER_NAMES)
    known = {"english": ENGLISH, ENGLISH: ENGLISH}
    for _, code, _, name, *_ in sorted(rows, key=lambda row: other.get(row[1], row[1])):
        for one in (name.partition("_(")[0], name):  # "Chinese (Cantonese)" is not "Chinese"
            known.setdefault(_plain(one.replace("_", " ")), other.get(code, code))
        known[code] = ENGLISH if code.startswith("en-") else code
    return known | other


def _pairs(text: str) -> dict[str, str]:
    return {_plain(name): code for name, _, code in (one.partition("=") for one in text.split())}


def _plain(name: str) -> str:
    """Without capitals, accents, or a locale's encoding."""
    decomposed = unicodedata.normalize("NFD", tidy_word(name).lower().replace("_", "-"))
    return re.sub("[\u0300-\u036f]|[.@].*", "", decomposed)
