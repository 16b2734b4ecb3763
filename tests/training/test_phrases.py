"""Training from transcribed phrases of synthetic speech, with no word boundaries given."""

import itertools
from pathlib import Path

import numpy as np
import pytest
import soundfile
from support.flite import RATE_HZ, stream

from recognizer import Recognizer
from recognizer.cli import main
from recognizer.dataset import Take
from recognizer.model_file import load_base
from recognizer.training.phrases import segment_phrases
from recognizer.training.utterances import Utterance

WORDS = ("open", "gripper", "slowly", "camera")


def test_boundaries_are_found_where_the_words_were_joined():
    base, phrases, truths = load_base(), [], []
    for number, words in enumerate(itertools.permutations(WORDS, 3)):
        samples, times = stream(0.4, words[0], 0.3 * (number % 2), words[1], words[2], 0.4)
        phrases.append(Utterance(Take(Path("synthetic"), words, "slt"), samples))
        truths.append(times)
    segmented = segment_phrases(phrases, [], base.front_end, base.filler)
    found = np.array([[word[1:] for word in each.spoken] for each in segmented]) / RATE_HZ
    assert np.abs(found - truths).mean() == pytest.approx(0, abs=0.07)


def test_a_model_from_phrases_hears_a_phrase_that_it_was_not_given(tmp_path):
    rows = ["path,text"]
    for number, words in enumerate(list(itertools.permutations(WORDS, 3))[1:]):
        soundfile.write(tmp_path / f"{number}.wav", stream(0.3, " ".join(words), 0.3)[0], RATE_HZ)
        rows.append(f"{number}.wav,{' '.join(words)}")
    (tmp_path / "phrases.csv").write_text("\n".join(rows))
    (tmp_path / "any.gram").write_text(f"#JSGF V1.0; grammar a; public <a> = ({'|'.join(WORDS)})+;")
    assert main(["train", str(tmp_path / "phrases.csv"), "-o", str(tmp_path / "model")]) == 0
    ears = Recognizer(tmp_path / "model", grammar=tmp_path / "any.gram")
    commands = ears.feed(stream(1.0, "open gripper slowly", 2.0)[0])
    assert [each.words for each in commands] == [("open", "gripper", "slowly")]
