"""Text in other languages, as people type it."""

import shutil

import pytest

from recognizer.errors import RecognizerError
from recognizer.lexicon import Lexicon
from recognizer.lexicon.languages import stop_words

pytestmark = pytest.mark.skipif(not shutil.which("espeak-ng"), reason="espeak-ng is missing")


@pytest.mark.parametrize(
    ("language", "text", "said"),
    [
        ("fr", "80\u202f%", "quatre vingts pour cent"),
        ("de", "20 °C", "zwanzig grad"),
        ("ko", "20℃", "이십 도"),
        ("de", "90º", "neunzig grad"),
        ("es", "90º", "noventa grados"),
        ("ru", "на 2°", "на два градуса"),
        ("ru", "5%", "пять процентов"),
        ("tr", "%80", "yüzde seksen"),
        ("tr", "80 %", "yüzde seksen"),
        ("zh", "音量５０％", "音量 百分之 五十"),
        ("ar", "٪٨٠", "ثمانون بالمئة"),
        ("ar", "١٫٥", "واحد فاصل خمسة"),
        ("fr", "2 000", "deux mille"),
        ("es", "1.000.000", "un millón"),
        ("fr", "1er étage", "premier étage"),
        ("es", "2ª planta", "segunda planta"),
        ("de", "3. Stock", "dritter stock"),
        ("ru", "5-й этаж", "пятый этаж"),
        ("ru", "ВПЕРЕД!", "вперёд"),
        ("ru", "зеленый перед", "зелёный перед"),
        ("tr", "IŞIĞI İNDİR", "ışığı indir"),
        ("ar", "\ufe97\ufeee\ufed7\ufed2", "توقف"),
        ("ar", "توقـــف", "توقف"),
        ("nl", "ĳs", "ijs"),
        ("th", "ทำ", "ทำ"),
        ("zh", "打开LED", "打开led"),
    ],
)
def test_it_is_said_as_people_say_it(language, text, said):
    lexicon = Lexicon(language=language)
    assert said in lexicon.spoken_forms(text)
    assert lexicon.pronounce(text)


@pytest.mark.parametrize(
    ("language", "text", "cause"),
    [
        ("fr", "вперёд", "'в' is not a letter of the language fr; .*--language ru"),
        ("ko", "とまれ", "--language ja"),
        ("en", "前进", "--language zh"),
        ("ru", "cтоп", "mixes Latin letters"),
        ("de", "1.500 Meter", "'1.500' can be read in several ways"),
        ("de", "1/2 Meter", "'1/2' can be read in several ways"),
        ("de", "1½ Meter", "'½' is not a letter"),
        ("fr", "salle n°5", "'°' is not a letter"),
        ("eo", "80 %", "'%' is not a letter; write it in words"),
        ("ja", "1.5", "'1.5' needs a word that is not known in this language"),
        ("fr", "arr\udceate", "is not UTF-8; set your terminal"),
    ],
)
def test_what_would_be_misread_is_refused_with_its_cause(language, text, cause):
    with pytest.raises(RecognizerError, match=cause):
        Lexicon(language=language).pronounce(text)


def test_a_refused_word_can_be_given_a_sound():
    assert Lexicon({"вперёд": "/fa/"}, "fr").pronounce("вперёд") == ((("F", "a"),),)


@pytest.mark.parametrize("language", ["ja", "he", "be"])
def test_stop_in_latin_letters_is_not_spelt_out(language):
    lexicon = Lexicon(language=language)
    assert lexicon.pronounce("Stop!") == Lexicon().pronounce("stop")
    assert [lexicon.source(word) for word in ("robbo", stop_words(language)[0])] == [
        "guessed",
        "rules",
    ]
