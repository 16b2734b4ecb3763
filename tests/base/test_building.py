"""The parts of the base's builder that need neither recordings nor PyTorch."""

import numpy as np
import pytest
import soundfile

from recognizer.base.alignment import CONTEXT_SHAPE
from recognizer.base.confidence import Example, fit_confidence
from recognizer.base.corpora import read_corpus_list
from recognizer.base.effects import stretch
from recognizer.base.tying import ContextSums, tie_states
from recognizer.decision.evidence import SIGNS, Evidence
from recognizer.errors import RecognizerError
from recognizer.lexicon import PHONES
from recognizer.training.augment import change_speed
from recognizer.tuning import probability


def write(path, text=None):
    path.parent.mkdir(parents=True, exist_ok=True)
    if text is None:
        soundfile.write(path, np.zeros(160), 16000, format="WAV")
    else:
        path.write_text(text)


def test_each_layout_is_read_as_it_is_published(tmp_path):
    for name in ("7/1/7-1-0.flac", "8/1/8-1-0.flac"):
        write(tmp_path / "books" / name)
    write(tmp_path / "books/7/1/7-1.trans.txt", "7-1-0 A BOOK\n")
    write(tmp_path / "books/8/1/8-1.trans.txt", "8-1-0 SKIPPED\n")
    for name, line in {"text": "u HELLO", "utt2spk": "u ann", "wav.scp": "u WAVE/u.WAV"}.items():
        write(tmp_path / "kaldi/train" / name, line)
    for number in (12, 13, 14):
        write(tmp_path / f"voice/clips/{number}.mp3")
    write(tmp_path / "voice/validated.tsv", 'client_id\tpath\tsentence\nbob\t13.mp3\t"Hi\n')
    for name in ("words/go/cy_0.wav", "more/go/cy_nohash_1.wav", "more/go/stranger_nohash_0.wav"):
        write(tmp_path / name)
    write(
        tmp_path / "list.yaml",
        """corpora:
        - {layout: librispeech, folder: books, use: sentences, skip_speakers: [8]}
        - {layout: kaldi, folder: kaldi/train, use: sentences}
        - {layout: common-voice, folder: voice, use: sentences, skip_names: "2$"}
        - {layout: speech-commands, folder: words, use: words, copies: [more]}
        """,
    )
    corpora = read_corpus_list(tmp_path / "list.yaml", tmp_path).corpora
    assert [[one[1:3] for one in corpus.recordings()] for corpus in corpora] == [
        [("7", "A BOOK")],
        [("ann", "HELLO")],
        [("bob", '"Hi'), ("14", "")],
        [("cy", "go"), ("cy", "go")],
    ]


def test_an_unknown_layout_is_named(tmp_path):
    write(tmp_path / "list.yaml", "corpora: [{layout: timit, folder: x, use: words}]")
    with pytest.raises(RecognizerError, match=r"layout.*librispeech"):
        read_corpus_list(tmp_path / "list.yaml", tmp_path)


def test_the_tree_finds_the_context_that_matters_and_extends_it_to_unheard_ones():
    heard, random = ContextSums(2), np.random.default_rng(0)
    for right in ("M", "N", "S", "T", "IY"):
        for left in ("B", "S"):
            context = np.ravel_multi_index(
                (4, PHONES.index(left), PHONES.index(right)), CONTEXT_SHAPE
            )
            frames = random.normal(3 * (right in "MN"), 1, (400, 2))
            heard.add(np.full(400, context), frames)
    table = tie_states(heard, CONTEXT_SHAPE[0] + 1)
    nasal, other = ({*table[4][:, PHONES.index(p)]} for p in ("M", "Z"))
    assert nasal == {*table[4][:, PHONES.index("N")]} != other and len(nasal) == len(other) == 1
    assert len(np.unique(table)) == CONTEXT_SHAPE[0] + 1


@pytest.mark.parametrize("factor", [0.8, 2.5])
def test_stretching_keeps_the_pitch(factor):
    longer = stretch(np.sin(2 * np.pi * 220 * np.arange(16000) / 16000).astype(np.float32), factor)
    assert len(longer) == pytest.approx(16000 * factor, abs=160)
    assert np.abs(np.fft.rfft(longer)).argmax() * 16000 / len(longer) == pytest.approx(220, abs=2)


def test_the_confidence_recovers_known_odds_but_never_a_wrong_sign():
    random = np.random.default_rng(0)
    evidence, too_long = random.normal(0, 1, (4000, len(SIGNS))), 12
    is_right = random.random(4000) < [probability(2 * row[0] + row[too_long]) for row in evidence]
    examples = list(map(Example, evidence, is_right))
    model = fit_confidence(examples, units=2, least={})
    steps = np.eye(len(SIGNS))
    assert model.log_odds(steps[0]) - model.log_odds(-steps[0]) == pytest.approx(3.4, abs=0.6)
    assert model.log_odds(steps[too_long]) <= model.log_odds(-steps[too_long]) + 1e-6
    floored = fit_confidence(examples, units=2, least={"faintness": 0.5})
    assert floored.weights[Evidence._fields.index("faintness")] <= -0.499


def test_an_empty_list_is_named(tmp_path):
    write(tmp_path / "list.yaml", "")
    with pytest.raises(RecognizerError, match=r"list.yaml: it lists no corpus"):
        read_corpus_list(tmp_path / "list.yaml", tmp_path)


@pytest.mark.parametrize("factor", [1.01, 1.2])
def test_a_change_of_speed_keeps_the_treble(factor):
    tone = np.sin(2 * np.pi * 7200 / factor * np.arange(16000) / 16000).astype(np.float32)
    assert change_speed(tone, factor).std() == pytest.approx(tone.std(), rel=0.1)
