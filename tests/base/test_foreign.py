"""States for foreign sounds, from synthetic speech whose vowels are known."""

import shutil
import subprocess

import numpy as np
import pytest

from recognizer.audio.files import read_audio
from recognizer.base import foreign
from recognizer.base.alignment import Aligner, class_means, pronunciations, spoken_words
from recognizer.base.corpora import read_corpus_list
from recognizer.lexicon.phones import PHONES
from recognizer.model import Base
from recognizer.model_file import load_base
from recognizer.storage.container import read_container, write_container


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("« L’eau, s'il vous plaît ! »", ["l'eau", "s'il", "vous", "plaît"]),
        ("रुको, किताब।", ["रुको", "किताब"]),
        ("向前走。", ["向前", "走"]),
    ],
)
def test_words_keep_their_marks_and_lose_their_punctuation(text, words):
    assert spoken_words(text) == words


def test_a_held_out_language_is_held_out_whole_and_an_unlisted_one_has_no_text(tmp_path):
    for language in ("fr", "nl", "br", "lg"):
        (tmp_path / language / "clips").mkdir(parents=True)
        (tmp_path / language / "clips/1.mp3").touch()
        table = f"client_id\tpath\tsentence\tlocale\n{language}1\t1.mp3\tHo\t{language}\n"
        (tmp_path / language / "validated.tsv").write_text(table)
    (tmp_path / "list.yaml").write_text(
        "corpora: [{layout: common-voice, folder: ., use: foreign-sentences, "
        "languages: [fr], held_out_languages: [nl], read_as: {lg: sw}}]"
    )
    (corpus,) = read_corpus_list(tmp_path / "list.yaml", tmp_path).corpora
    found = {one.language: (one.text, one.is_held_out) for one in corpus.recordings()}
    assert found == {
        "fr": ("Ho", False),
        "nl": ("Ho", True),
        "br": ("", False),
        "sw": ("Ho", False),
    }


@pytest.mark.skipif(not shutil.which("espeak-ng"), reason="espeak-ng is missing")
def test_a_common_sound_gets_states_that_fit_it_and_a_rare_one_backs_off(tmp_path, monkeypatch):
    monkeypatch.setattr(foreign, "_FEWEST_TIMES", 4)
    shipped = load_base()
    tying = shipped.phones.tying[: 3 * len(PHONES)]
    english = foreign.States(PHONES, tying, class_means(shipped)[: tying.max() + 2])
    english, texts = english.put_into(shipped), ["su fut", "vu chut", "jus su", "sous"]
    said, utterances = pronunciations(texts, "fr"), []
    for text in texts:
        subprocess.run(["espeak-ng", "-v", "fr", "-w", tmp_path / "a.wav", text], check=True)
        samples = np.pad(read_audio(tmp_path / "a.wav") * 30_000, 4000).astype(np.int16)
        utterances.append(foreign.Utterance(samples, text, said))
    states = foreign.with_foreign_states(english, utterances)
    write_container(states.put_into(english), tmp_path / "base.bin")
    wider = read_container(Base, tmp_path / "base.bin", "base", "")

    def misfit(base):
        aligner, (samples, text, _) = Aligner(base), utterances[0]
        return aligner.align(aligner.features(samples), text, said).misfit

    assert wider.phones.names == (*PHONES, "y")
    assert min(wider.phones.tied_states(["y"])) > tying.max()
    for phones in (["S", "T", "AA", "P"], ["S", "u"]):
        assert wider.phones.tied_states(phones) == english.phones.tied_states(phones)
    assert misfit(wider) < misfit(english)
    again = foreign.with_foreign_states(wider, utterances)
    assert again.names == states.names and again.means.shape == states.means.shape
