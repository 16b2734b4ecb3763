import random
import shutil

import pytest

from recognizer.errors import RecognizerError
from recognizer.lexicon.arabic import as_spoken
from recognizer.lexicon.distance import nearest_phone
from recognizer.lexicon.espeak import pronounce_words
from recognizer.lexicon.hebrew import read_hebrew
from recognizer.lexicon.ipa import phones_of
from recognizer.lexicon.languages import is_tonal, resolve_language, stop_words
from recognizer.lexicon.phones import ALL_PHONES, FOREIGN_PHONES, PHONES, VOWELS
from recognizer.model_file import load_base

needs_espeak = pytest.mark.skipif(not shutil.which("espeak-ng"), reason="espeak-ng is missing")


@pytest.mark.parametrize(
    ("ipa", "language", "phones"),
    [
        ("/a.vɑ̃s/", "fr", "a V ɑ̃ S"),
        ("[ˈkalje]", "", "k a l Y e"),
        ("ˈvaɪ̯tɐ", "de", "V AY T AH"),
        ("t͡ʃaːo", "it", "CH a o"),
        ("ˈpʲatʲ", "ru", "p Y a c"),
        ("ma˥˩", "cmn", "M a"),
        ("ˈkʰæt", "en", "K AE T"),
        ("ˈɹoʊbɑt", "en", "R OW B AA T"),
    ],
)
def test_ipa_is_read_as_dictionaries_print_it(ipa, language, phones):
    assert phones_of(ipa, language) == tuple(phones.split())


def test_a_letter_outside_the_ipa_is_named():
    with pytest.raises(RecognizerError, match="'ж'"):
        phones_of("aжa")


def test_every_foreign_phone_is_its_own_spelling_and_english_needs_none():
    for phone in FOREIGN_PHONES:
        assert phones_of(phone) == (phone,)
        assert {*phones_of(phone, "en")} < {*PHONES}


def test_a_phone_backs_off_to_its_own_kind():
    nearest = {phone: nearest_phone(phone, PHONES) for phone in FOREIGN_PHONES}
    assert all((phone in VOWELS) == (other in VOWELS) for phone, other in nearest.items())
    assert [nearest[phone] for phone in "iuptklrɲx"] == "IY UW P T K L R N HH".split()  # noqa: SIM905


def test_a_model_of_english_alone_takes_any_phones_as_the_nearest_english_ones():
    shipped, rng = load_base().phones, random.Random(0)
    english = type(shipped)(**{**vars(shipped), "names": PHONES, "tying": shipped.tying[:120]})
    for _ in range(50):
        phones = rng.choices(ALL_PHONES, k=5)
        nearest = [nearest_phone(phone, PHONES) for phone in phones]
        assert english.tied_states(phones) == shipped.tied_states(nearest)


@needs_espeak
@pytest.mark.parametrize(
    ("code", "texts"),
    [
        ("fr", ["fr", "FR", " fr-FR", "fr_FR.UTF-8", "fr_CA", "French", "Français"]),
        ("pt-br", ["pt-BR", "pt_br"]),
        ("es", ["es-MX", "Spanish", "español"]),
        ("cmn", ["zh", "zh-CN", "Chinese"]),
        ("yue", ["zh-HK", "zh-Hant-HK", "Chinese (Cantonese)"]),
        ("pt-br", ["Portuguese (Brazil)", "Brazilian Portuguese"]),
        ("el", ["Ελληνικά", "ΕΛΛΗΝΙΚΑ"]),
        ("ko", ["한국어", "ｋｏ"]),
        ("ar", ["العربية", "\u200far"]),
        ("en", ["en-GB", "en_US", "English"]),
    ],
)
def test_a_language_is_found_as_people_type_it(code, texts):
    assert {resolve_language(text) for text in [*texts, code]} == {code}


@needs_espeak
def test_an_unknown_language_lists_near_ones():
    with pytest.raises(RecognizerError, match=r"near ones are fr \(French\)"):
        resolve_language("frnch")
    with pytest.raises(RecognizerError, match=r"near ones are da \(Danish\), and"):
        resolve_language("dk")
    for text in ("", "--help", "../en", "x" * 100_000):
        with pytest.raises(RecognizerError, match="--voices"):
            resolve_language(text)


def test_english_needs_no_program_and_others_name_it(monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert resolve_language("en-US") == "en"
    with pytest.raises(RecognizerError, match="apt install espeak-ng"):
        pronounce_words(["avance"], "fr")


@needs_espeak
def test_words_are_said_in_their_language():
    assert pronounce_words(["Gauche", "les"], "fr") == [
        (("ɡ", "o", "SH"),),
        (("l", "e"), ("l", "e", "Z")),
    ]
    assert {way[0] for way in pronounce_words(["cinco"], "es")[0]} == {"S", "TH"}
    assert ("S", "i") in pronounce_words(["six"], "fr")[0]
    assert ("V",) in pronounce_words(["в"], "ru")[0]
    assert pronounce_words(["kurz"], "de") == [(("K", "UH", "AH", "T", "S"),)]
    assert pronounce_words(["drei"], "de") == [(("D", "ʁ", "AY"),)]
    with pytest.raises(RecognizerError, match="kana"):
        pronounce_words(["止まれ"], "ja")


@needs_espeak
@pytest.mark.parametrize(
    ("language", "word", "ways"),
    [
        ("ar", "تقوم", ["t a q u M"]),  # espeak-ng gives it no vowel
        ("ar", "خمسة", ["x a M S a", "x a M S a HH"]),
        ("ar", "بناء", ["b i N a", "b i N a ʔ"]),
        ("ar", "أمر", ["a M r", "a M e r"]),
        ("ar", "ثمانية", ["TH a M a N i Y a", "TH a M a N i Y a HH", "S a M a N i Y a"]),
        ("ar", "خارج", ["x a r i JH", "x a r i ZH"]),
        ("ar", "بحر", ["b a ħ r", "b a ħ e r", "b a x r", "b a x e r"]),
        ("fr", "quatre", ["k a t ʁ", "k a t ʁ AX"]),
        ("fr", "ferme", ["F EH ʁ M", "F EH ʁ M AX"]),
        ("fr", "porte-t-il", ["p ɔ ʁ t i l", "p ɔ ʁ t AX t i l"]),
        ("nl", "gaten", ["x a t AX N", "x a t AX"]),
        ("hr", "nama", ["N a M a"]),
        ("sr", "mene", ["M e N e"]),
        ("sr", "tiho", ["t i x o"]),
        ("ru", "дверь", ["d V e r"]),
        ("ru", "здесь", ["Z ɟ e S"]),
        ("pt-br", "porta", ["p ɔ ɾ t AH"]),
        ("pt-br", "velho", ["V EH ʎ u"]),
        ("tr", "düz", ["d y Z"]),
        ("cmn", "人", ["R AX N"]),
        ("vi", "khác", ["x a k"]),
        ("uk", "вікно", ["V i k N o"]),
        ("uk", "ще", ["SH CH e"]),
        ("bg", "всяка", ["F S Y a k a"]),
        ("mk", "врата", ["V r a t a"]),
        ("sk", "medzi", ["M e d Z i"]),
        ("cs", "tři", ["t SH i"]),
        ("pl", "bardzo", ["b a r JH ɔ", "b a r d Z ɔ"]),
        ("lt", "visi", ["V IH S i"]),
        ("lt", "daryti", ["d a r i t i"]),
        ("nb", "side", ["S i d AX"]),
        ("ur", "صرف", ["S IH r F"]),
        ("ko", "가격", ["ɡ a ɡ Y AH k"]),
    ],
)
def test_a_word_has_the_ways_in_which_people_say_it(language, word, ways):
    assert list(map(" ".join, pronounce_words([word], language)[0])) == ways


@needs_espeak
@pytest.mark.parametrize(
    ("pointed", "plain", "said"),
    [
        ("עֲצוֹר", "עצור", "a t S o ʁ"),
        ("קָדִימָה", "קדימה", "k a d i M a"),
        ("אֲחוֹרָה", "אחורה", "a x o ʁ a"),
        ("לֵךְ", "לך", "l e x"),
        ("פְּתַח", "פתח", "p t a x"),
        ("הַדְלֵק", "הדלק", "HH a d l e k"),
        ("סְטוֹפּ", "סטופ", "S t o p"),
        ("גִּ׳יפּ", "ג׳יפ", "JH i p"),
        ("וְחָמֵשׁ", "וחמש", "V e x a M e SH"),
        ("שְׂמֹאלָה", None, "S M o l a"),
        ("תַּפּוּחַ", None, "t a p u a x"),
        ("מִצְווֹת", None, "M i t S V o t"),
    ],
)
def test_hebrew_has_its_vowels_with_or_without_points(pointed, plain, said):
    for ways in pronounce_words([pointed, plain or pointed], "he"):
        assert tuple(said.split()) in ways


def test_any_hebrew_word_can_be_said():
    rng, points = random.Random(0), ["", *map(chr, range(0x5B0, 0x5BD))]
    for _ in range(2000):
        letters = rng.choices("אבגהוחיכפץ", k=rng.randint(2, 6))
        assert read_hebrew("".join(letter + rng.choice(points) for letter in letters))
        assert all(VOWELS & {*phones_of(way)} for way in read_hebrew("".join(letters)))


def test_any_arabic_reading_can_be_said():
    rng = random.Random(0)
    for _ in range(2000):
        read = tuple(rng.choices(["a", "i", "ʔ", "HH", "t", "W", "Y", "JH"], k=rng.randint(1, 6)))
        for way in as_spoken(rng.choice(["ة", "ب"]), read):
            kinds = "".join("v" if phone in VOWELS else "c" for phone in way)
            assert way and "ccc" not in kinds and not kinds.startswith("cc")


@needs_espeak
def test_markup_is_text_and_no_word_disturbs_the_next():
    odd = ["[[a:]]", "<break/>", "--version", "a. b! c", "", "…", "\x01 50S", "x\n\ny", "9" * 90]
    said = pronounce_words([word for one in odd for word in (one, "links")], "de")
    assert set(said[1::2]) == {(("l", "IH", "NG", "K", "S"),)}
    assert said[:6:2] == pronounce_words(["a", "break", "version"], "de")
    assert said[8] == said[10] == ()
    with pytest.raises(RecognizerError, match="too long"):
        pronounce_words(["a" * 5000], "de")


@needs_espeak
@pytest.mark.parametrize("language", ["es", "fr-be", "de", "pt-br", "it", "pl", "ru", "ar", "cmn"])
def test_stop_can_be_said(language):
    said = pronounce_words(stop_words(language), language)
    assert said and all(len(variants[0]) >= 2 for variants in said)
    assert is_tonal(language) == (language == "cmn")
    assert stop_words("jbo") == ()
