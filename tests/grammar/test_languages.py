import functools
import shutil

import pytest

from recognizer.errors import RecognizerError
from recognizer.grammar import Meaning, grammar_source, load_grammar, same_sounding
from recognizer.lexicon import Lexicon, espeak
from recognizer.lexicon.languages import stop_words

needs_espeak = pytest.mark.skipif(not shutil.which("espeak-ng"), reason="needs espeak-ng")
MEANINGS = [
    Meaning("forward", {"amount": "1.5", "unit": "meters"}),
    Meaning("back", {"amount": "21", "unit": "centimeters"}),
    Meaning("left", {"amount": "180", "unit": "degrees"}),
    Meaning("right", {"amount": "1", "unit": "seconds"}),
]
PHRASES = {
    "es": "avanza uno coma cinco metros, atrás veintiún centímetros, "
    "gira a la izquierda ciento ochenta grados, derecha durante un segundo",
    "fr": "avance d'un mètre et demi, recule de vingt et un centimètres, "
    "tourne à gauche de cent quatre vingts degrés, à droite pendant une seconde",
    "de": "fahre anderthalb meter vorwärts, zurück ein und zwanzig zentimeter, "
    "dreh dich um hundert achtzig grad nach links, rechts eine sekunde lang",
    "pt": "em frente um metro e meio, recue vinte e um centímetros, "
    "vire à esquerda cento e oitenta graus, direita por um segundo",
    "it": "avanti di uno virgola cinque metri, indietro vent un centimetri, "
    "gira a sinistra di cent ottanta gradi, destra per un secondo",
    "pl": "naprzód półtora metra, do tyłu dwadzieścia jeden centymetrów, "
    "skręć w lewo o sto osiemdziesiąt stopni, w prawo przez jedną sekundę",
    "ru": "вперёд на полтора метра, назад двадцать один сантиметр, "
    "поверни налево на сто восемьдесят градусов, направо одну секунду",
}


@functools.cache
def drive(language):
    return load_grammar("drive", [], str, language)


@pytest.mark.parametrize("language", PHRASES)
def test_drive_has_the_same_commands_and_slots(language):
    grammar = drive(language)
    assert [grammar.interpret(said.split()) for said in PHRASES[language].split(", ")] == MEANINGS
    assert grammar.command_names == drive("en").command_names
    assert all(grammar.interpret(word.split()) == Meaning("stop") for word in stop_words(language))


@needs_espeak
@pytest.mark.parametrize("language", PHRASES)
def test_no_two_phrases_of_drive_clash(language):
    lexicon = Lexicon(language=language)
    lexicon.prefetch(drive(language).words)
    assert all(map(lexicon.pronounce, drive(language).words))
    assert same_sounding(drive(language), lexicon) == []


def test_the_header_sets_the_language_of_numbers_and_imports():
    text = "#JSGF V1.0 UTF-8 de_DE;\nimport <drive.*>; public <a> = <drive> | stufe <1..3> {n=$};"
    grammar = load_grammar(text, [], str)
    assert grammar.language == "de-de"
    assert grammar.interpret(["stufe", "zwei"]).slots == {"n": "2"}
    assert grammar.interpret(["links"]) == Meaning("left")
    assert "gauche" in load_grammar(text, [], str, "fr").words
    assert load_grammar("#JSGF V1.0 UTF-8;\npublic <a> = go;", [], str).language is None


def test_words_and_tags_in_any_script():
    grammar = load_grammar("public <आदेश> = आगे {चलो} (बाएँ | दाएँ) {दिशा=$};", [], str, "hi")
    assert grammar.interpret(["आगे", "बाएँ"]) == Meaning("चलो", {"दिशा": "बाएँ"})


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("arm", "arm is not shipped in 'nl', only in en; translate"),
        ("drive", "only in en, de, es, fr, it, pl, pt, ru"),
        ("public <a> = <letter>;", "column 14: <letter> is built in only for English"),
    ],
)
def test_what_a_language_lacks(source, cause):
    with pytest.raises(RecognizerError, match=cause):
        load_grammar(grammar_source(source), [], str, "nl")


@needs_espeak
def test_one_run_of_espeak_reads_a_vocabulary_and_english_needs_none(monkeypatch):
    Lexicon(language="it")  # which lists the voices, once
    runs, run = [], espeak.run_espeak
    monkeypatch.setattr(espeak, "run_espeak", lambda *given: runs.append(given) or run(*given))
    for language, count in (("en-GB", 0), ("it", 1)):
        lexicon = Lexicon({"robbo": "/robo/"}, language)
        lexicon.prefetch(["ciao robbo", "stanza 21"])
        load_grammar("drive", [], lexicon.pronounce, language, lexicon.prefetch)
        assert lexicon.pronounce("ciao robbo") and lexicon.pronounce("stanza 21")
        assert len(runs) == count


@needs_espeak
def test_typed_text_in_another_language():
    spanish = Lexicon({"wifi": "güifi", "robbo": "ˈroβo"}, "Spanish")
    assert spanish.spoken_forms("sala 21") == ["sala veintiuno", "sala veintiún", "sala veintiuna"]
    assert spanish.spoken_forms("-2,5")[0] == "menos dos coma cinco"
    assert spanish.pronounce("¡Wifi!") == spanish.pronounce("güifi")
    assert spanish.pronounce("robbo") == ((("r", "o", "β", "o"),),)
    assert [spanish.source(text) for text in ("sala", "sala wifi")] == ["rules", "overridden"]
    assert Lexicon(language="ar").spoken_forms("٣") == ["ثلاثة"]
    with pytest.raises(RecognizerError, match="'€' is not a letter; write it in words"):
        spanish.pronounce("50 €")
    with pytest.raises(RecognizerError, match=r"^language: 'frnch' .* fr \(French\)"):
        Lexicon(language="frnch")


def test_turkish_capitals_in_a_grammar():
    grammar = load_grammar("public <a> = (IŞIĞI | Kırmızı) İNDİR | Işın;", ["Işın"], str, "tr")
    assert {*grammar.words} == {"ışığı", "kırmızı", "indir", "Işın"}
    assert grammar.interpret(["ışığı", "indir"]) == Meaning("ışığı indir")


@pytest.mark.parametrize(
    ("language", "rule", "said", "value"),
    [
        ("ko", "<1..30>", "두", "2"),
        ("hu", "<1..30>", "két", "2"),
        ("he", "<1..30>", "שניים", "2"),
        ("es", "<1st..5th>", "tercer", "3"),
        ("fr", "<1st..5th>", "premier", "1"),
    ],
)
def test_a_number_has_the_form_that_stands_before_a_noun(language, rule, said, value):
    grammar = load_grammar(f"public <a> = {rule} {{n=$}};", [], str, language)
    assert grammar.interpret(said.split()).slots == {"n": value}


@needs_espeak
@pytest.mark.parametrize("language", ["cmn", "yue", "be", "ko", "ar", "hi", "sr", "el", "tr"])
def test_every_word_of_a_number_can_be_said(language):
    lexicon = Lexicon(language=language)
    text = "public <a> = <0..120> {n=$};"
    grammar = load_grammar(text, [], lexicon.pronounce, language, lexicon.prefetch)
    assert grammar.interpret(lexicon.spoken_forms("0")[0].split()).slots == {"n": "0"}


@pytest.mark.parametrize(
    ("header", "language"), [("fr", "fr"), ("pt_BR ", "pt-br"), ("UTF-8", None), ("GBK", None)]
)
def test_a_header_may_leave_out_the_encoding(header, language):
    assert load_grammar(f"#JSGF V1.0 {header};\npublic <a> = a;", [], str).language == language


def test_marks_of_direction_and_a_range_in_other_digits():
    text = "public <a> = سر <١..٩> {n=$} \u200f| قف\u200f;\u200f\n"
    grammar = load_grammar(text, [], str, "ar")
    assert grammar.interpret(["سر", "ثلاثة"]).slots == {"n": "3"}
    assert grammar.interpret(["قف"]) == Meaning("قف")


def test_a_range_may_have_decimal_commas():
    grammar = load_grammar("public <a> = <0,5..9,5> {n=$};", [], str, "de")
    assert grammar.interpret(["zwei", "komma", "fünf"]).slots == {"n": "2.5"}


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("（前进｜后退）;", r"'（' is not a symbol of JSGF; write '\('"),
        ("前进；", "'；' is not a symbol of JSGF; write ';'"),
        ("قف؛", "write ';'"),
        ("سر، قف;", "commas between choices"),
    ],
)
def test_another_keyboards_symbols_are_named(rule, cause):
    with pytest.raises(RecognizerError, match=cause):
        load_grammar(f"public <a> = {rule}", [], str, "cmn")
