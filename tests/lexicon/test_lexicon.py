import logging
import random
import re

import pytest

from recognizer.errors import RecognizerError
from recognizer.lexicon import PHONES, Lexicon
from recognizer.lexicon.dic_file import read_dic
from recognizer.lexicon.lexicon import whole_pronunciations


def usual(text, pronounce={}):  # noqa: B006
    return " / ".join(" ".join(variants[0]) for variants in Lexicon(pronounce).pronounce(text))


def test_the_phones():
    assert len(set(PHONES)) == 40 and tuple(sorted(PHONES)) == PHONES and "AX" in PHONES


def test_variants_have_no_stress_and_are_distinct():
    assert Lexicon().pronounce("the gripper") == (
        (("DH", "AX"), ("DH", "AH"), ("DH", "IY")),
        (("G", "R", "IH", "P", "ER"),),
    )
    assert Lexicon().pronounce("insult") == ((("IH", "N", "S", "AH", "L", "T"),),)


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("25", "twenty five"),
        ("0", "zero"),
        ("110", "one hundred ten"),
        ("1,000", "one thousand"),
        ("2000013", "two million thirteen"),
        ("1,2", "one two"),
        ("007", "zero zero seven"),
        ("2.05", "two point zero five"),
        ("-5", "minus five"),
        ("21st 12th 40th 6th", "twenty first twelfth fortieth sixth"),
        ("2stop", "two stop"),
        ("50% 90°", "fifty percent ninety degrees"),
        ("r2d2", "r two dee two"),
        ("R2-D2", "r two dee two"),
        ("２５", "twenty five"),
        ("Don’t", "don't"),
        ("‘go’", "go"),
        ("Café NAÏVE", "cafe naive"),
        ("cafe\u0301", "cafe"),
        ("turn-left", "turn left"),
        ("turn_left", "turn left"),
        ("stop!", "stop"),
        ('"Go, go..." - (now)', "go go now"),
        ("stop&go", "stop and go"),
        ("for\u00adward\u00a0march", "forward march"),
    ],
)
def test_text_is_read_as_a_person_would(typed, said):
    assert usual(typed).replace("/ ", "") == usual(said).replace("/ ", "")
    assert Lexicon().source(typed) == "dictionary"


@pytest.mark.parametrize(
    ("typed", "ways"),
    [
        ("LED on", "led on, L E D on"),
        ("CO2 level", "C O two level"),
        ("HDMI 1", "H D M I one"),
        ("IMU mp3", "I M U M P three"),
        ("at 6 am", "at six A M"),
        ("Mark II", "mark two, mark the second"),
        ("up 5 mm", "up five millimeters"),
        ("1mm", "one millimeter"),
        ("5 min", "five minutes"),
        ("5 m/s", "five meters per second"),
        ("2 m", "two meters"),
        ("1/2 speed", "half speed, a half speed, one half speed"),
        ("¾", "three quarters, three fourths"),
        ("1½", "one and a half"),
        ("2/3", "two thirds"),
        ("24/7", "twenty four seven"),
        ("alarm 6:00", "alarm six o'clock, alarm six"),
        ("6:05", "six oh five"),
        ("18:30", "eighteen thirty, half past six"),
        ("12:45", "twelve forty five, quarter to one"),
        ("1420", "fourteen twenty, one thousand four hundred and twenty, one four two oh"),
        ("1500", "fifteen hundred, one thousand five hundred"),
        ("101", "one oh one, a hundred and one"),
        ("20°C", "twenty degrees celsius, twenty degrees, twenty degrees C"),
        ("0.5", "zero point five, point five, oh point five"),
        ("-5", "minus five, negative five"),
    ],
)
def test_shorthand_is_heard_in_each_usual_way(typed, ways):
    heard = whole_pronunciations(Lexicon().pronounce(typed), 1000)
    for way in ways.split(", "):
        assert way in Lexicon().spoken_forms(typed)
        plain = re.sub(r"([A-Z])", r"\1.", way)
        assert tuple(usual(plain).replace("/", "").split()) in heard, way


def test_plain_words_have_no_other_form():
    assert Lexicon().spoken_forms("Go in, I'm up") == ["go in i'm up"]


@pytest.mark.parametrize("sound", ["/ˈɹoʊboʊ/", "ˈroʊ.boʊ", "[roʊboʊ]", "/R OW B OW/"])
def test_a_sound_in_the_ipa(sound):
    assert usual("robbo", {"robbo": sound}) == "R OW B OW"


def test_a_dic_file(tmp_path):
    lines = [";;; words", "<sil> SIL", "ROBBO  R OW1 B OW0", "robbo(2)\tr aa b ow # New York", ""]
    lines += ["stop S T AA1 P", "the DH AH", "zzz Z"]
    (tmp_path / "my.dic").write_text("\r\n".join(lines), encoding="utf-8-sig")
    pronounce = read_dic(tmp_path / "my.dic")
    assert pronounce.keys() == {"robbo", "zzz"}  # the others stay the model's own
    assert Lexicon(pronounce).pronounce("Robbo zzz") == (
        (("R", "OW", "B", "OW"), ("R", "AA", "B", "OW")),
        (("Z",),),
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [("go G OW\nup U P", "line 2: 'U' is not a phone"), ("go", "has no phones"), ("", "no words")],
)
def test_a_bad_dic_file(tmp_path, text, cause):
    (tmp_path / "my.dic").write_text(text)
    with pytest.raises(RecognizerError, match=f"my.dic.*{cause}"):
        read_dic(tmp_path / "my.dic")


def test_letters():
    assert usual("a1") == "EY / W AH N"
    assert usual("pwm") == "P IY D AH B AX L Y UW EH M"
    assert Lexicon().pronounce("a") == ((("AX",), ("EY",)),)


@pytest.mark.parametrize(
    ("word", "phones"),
    [("robbo", "R AA B OW"), ("zorblat", "Z AO R B L AE T"), ("grippers", "G R IH P ER Z")],
)
def test_unknown_words_are_guessed(word, phones):
    assert tuple(phones.split()) in Lexicon().pronounce(word)[0]
    assert Lexicon().source(f"hey {word}") == "guessed"


def test_a_guess_is_logged_once(caplog):
    with caplog.at_level(logging.INFO):
        for text in ("go forwrad", "Forwrad", "go"):
            Lexicon().pronounce(text)
    (record,) = caplog.records
    assert record.levelno == logging.WARNING and "'forwrad'" in record.getMessage()


@pytest.mark.parametrize(
    ("pronounce", "text", "phones"),
    [
        ({"robbo": "R OW1 B OW0"}, "hey Robbo!", "HH EY / R OW B OW"),
        ({"Robbo": "r ow b ow"}, "robbo-two", "R OW B OW / T UW"),
        ({"robbo": "R AH0 B AH"}, "robbo", "R AX B AH"),
        ({"robbo": "row bow"}, "robbo", "R OW / B AW"),
        ({"led": "L E D"}, "led on", "EH L / IY / D IY / AA N"),
        ({"uav": "u a v"}, "uav", "Y UW / EY / V IY"),
        ({"oops": "uh oh"}, "oops", "AH / OW"),
        ({"hey robbo": "HH EY R OW", "hey": "hi"}, "hey robbo hey", "HH EY R OW / HH AY"),
        ({"left": "right", "right": "left"}, "left", "R AY T"),
        ({"стоп": "stop", "🛑": "halt"}, "Стоп 🛑", "S T AA P / HH AO L T"),
        ({"180": "one eighty"}, "180", "W AH N / EY T IY"),
    ],
)
def test_overrides(pronounce, text, phones):
    assert usual(text, pronounce) == phones
    assert Lexicon(pronounce).source(text) == "overridden"


def test_an_override_may_have_alternatives():
    assert Lexicon({"robbo": "R AA B OW | rue bee"}).pronounce("robbo") == (
        (("R", "AA", "B", "OW"), ("R", "UW", "B", "IY")),
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("стоп", "not an English letter; name its language with --language"),
        ("go 前进", "'前' is not an English letter"),
        ("🛑", "not a letter; write it in words"),
        ("go\0", "not a letter"),
        ("", "nothing to pronounce"),
        (" ?! ", "nothing to pronounce"),
        ("a" * 10**6, "longer than 200"),
        (True, "not text"),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_text_that_cannot_be_pronounced(text, cause):
    with pytest.raises(RecognizerError, match=cause):
        Lexicon().pronounce(text)


@pytest.mark.parametrize(
    ("pronounce", "cause"),
    [
        ({"robbo": "R OH B OW"}, "'robbo': 'OH' is not a phone; .* AA AE"),
        ({"robbo": "r oh b ow"}, "'OH' is not a phone"),
        ({"robbo": "R1 OW"}, "'R1' is not a phone"),
        ({"robbo": "ROW BOW"}, "in lower case"),
        ({"robbo": ""}, "nothing to pronounce"),
        ({"robbo": "row |"}, "nothing to pronounce"),
        ({"robbo": "робо"}, "not an English letter"),
        ({"robbo": None}, "not text"),
        ({True: "on"}, "not text"),
        ({" ": "on"}, "not a word"),
        ({"go": "goo", "Go": "gow"}, "twice"),
        (["robbo"], "not a mapping"),
    ],
)
def test_bad_overrides(pronounce, cause):
    with pytest.raises(RecognizerError, match=f"^pronounce: .*{cause}"):
        Lexicon(pronounce)


def test_any_text_gives_phones_or_one_line():
    rng = random.Random(0)
    scraps = [*"aeyhqxz019'’-.,:/°%#éßİж \n\u0301\u200d½", "th", "go", "🤖"]
    pronounced = 0
    for _ in range(400):
        text = "".join(rng.choices(scraps, k=rng.randint(1, 6)))
        try:
            words = Lexicon().pronounce(text)
        except RecognizerError as error:
            assert len(str(error).splitlines()) == 1
        else:
            assert words and all(words), text
            assert all(p and set(p) <= set(PHONES) for word in words for p in word), text
            pronounced += 1
    assert 150 < pronounced < 400
