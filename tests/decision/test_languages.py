"""Typed commands in other languages. The speech is synthetic, from espeak-ng's own voices."""

import subprocess

import numpy as np
import pytest

from recognizer import Recognizer, RecognizerError
from recognizer.audio.files import read_audio
from recognizer.decision.settings import ListenSettings
from recognizer.lexicon.common_words import common_words, list_path
from recognizer.lexicon.phones import ALL_PHONES, VOWELS
from recognizer.service.config import Config
from recognizer.service.loading import load_vocabularies


@pytest.fixture
def heard(tmp_path):
    def commands(voice, texts, **settings):
        ears, found = Recognizer(**settings), []
        for text in texts:
            path = tmp_path / "said.wav"
            subprocess.run(["espeak-ng", "-v", voice, "-s", "140", "-w", path, text], check=True)
            sound = np.pad(0.3 * read_audio(path), 24_000)
            found += ears.feed(sound + np.random.default_rng(0).normal(0, 3e-4, len(sound)))
        return [(each.command, each.slots, each.priority) for each in found]

    return commands


def test_a_list_is_heard_and_its_stop_word_has_priority(heard):
    words = ["avance", "recule", "tourne à gauche", "arrête"]
    found = heard("fr", [*words, "bonjour tout le monde"], words=words, language="fr")
    assert found == [(word, {}, word == "arrête") for word in words]


def test_talk_is_not_pieced_together_from_commands_and_the_word_for_and(heard):
    words = ["sube", "baja", "diez", "treinta", "derecha", "izquierda", "adelante", "recoger"]
    talk = [
        "mi hermana siempre decide tarde si quiere viajar a la sierra en diciembre",
        "la estación de trenes quedaba bastante lejos de la tienda de su tía",
        "aquella tarde nadie recordaba dónde habían dejado las llaves del coche viejo",
        "el alcalde anunció ayer que la biblioteca abrirá también durante el verano",
    ]
    found = heard("es", [*talk, "adelante y derecha"], words=words, language="es")
    assert [command for command, *_ in found] == ["adelante", "derecha"]


def test_drive_gives_the_same_commands_and_slots(heard):
    found = heard(
        "es", ["gira a la izquierda noventa grados", "alto"], grammar="drive", language="es"
    )
    assert found == [("left", {"amount": "90", "unit": "degrees"}, False), ("stop", {}, True)]


def test_a_grammars_header_sets_the_language_and_its_stop_is_heard_beside_it(heard):
    grammar = "#JSGF V1.0 UTF-8 it;\ngrammar casa;\npublic <a> = accendi la luce;"
    found = heard("it", ["accendi la luce", "spegni la luce", "ferma"], grammar=grammar)
    assert found == [("accendi la luce", {}, False), ("stop", {}, True)]


def test_a_language_without_a_word_list_competes_with_its_syllables(heard):
    assert not list_path("sw").exists()
    syllables = common_words("sw")
    assert 200 < len(syllables.rarities) < 20_000 and VOWELS & {*syllables.phone_names}
    words = ["fungua mlango", "washa taa"]
    found = heard("sw", [*words, "habari za asubuhi"], words=words, language="sw")
    assert [command for command, *_ in found] == words


def test_every_shipped_list_holds_words_of_known_phones():
    paths = sorted(list_path("en").parent.glob("*.bin"))
    assert len(paths) > 40
    for listed in (common_words(path.stem) for path in paths):
        assert len(listed.spellings.split()) == len(listed.rarities) > 4000
        assert {*listed.phone_names} <= {*ALL_PHONES}


def test_the_english_default_words_are_not_read_in_another_language():
    with pytest.raises(RecognizerError, match=r"language: .*--words"):
        Recognizer(language="de")


def test_turkish_capitals_and_persian_joiners(heard):
    found = heard("tr", ["ışığı indir"], words=["IŞIĞI İNDİR"], language="tr")
    assert found == [("ışığı indir", {}, False)]
    Recognizer(words=["می\u200cروم"], language="fa")


def test_a_stop_keeps_its_language_after_a_switch(tmp_path):
    first = ListenSettings(("вперёд", "остановись"), language="ru")
    vocabularies = load_vocabularies(Config(listening=first))
    vocabularies.choose({"words": ("avance",), "language": "fr"})
    listener = vocabularies.choose({"words": ("yes",), "language": "en"})
    path = tmp_path / "said.wav"
    subprocess.run(["espeak-ng", "-v", "ru", "-s", "140", "-w", path, "остановись"], check=True)
    found = listener.feed(np.pad(0.3 * read_audio(path), 24_000)) + listener.finish()
    assert [(each.command, each.priority) for each in found] == [("остановись", True)]
