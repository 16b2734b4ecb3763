"""The parts of the base's builder that need neither recordings nor PyTorch."""

import numpy as np
import pytest
import soundfile

from recognizer.audio.levels import rms
from recognizer.base.alignment import evened
from recognizer.base.calibration.fit import Example, fit_confidence
from recognizer.base.corpora import read_corpus_list
from recognizer.base.effects import servos, stretch
from recognizer.base.transcription import said_once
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
        - {layout: common-voice, folder: voice, use: sentences, skip_names: "2$", transcribe: 9}
        - {layout: speech-commands, folder: words, use: words, copies: [more]}
        """,
    )
    corpora = read_corpus_list(tmp_path / "list.yaml", tmp_path).corpora
    assert [[one[1:3] for one in corpus.recordings()] for corpus in corpora] == [
        [("7", "A BOOK")],
        [("ann", "HELLO")],
        [("bob", '"Hi')],
        [("14", "")],
        [("cy", "go"), ("cy", "go")],
    ]


def test_an_unknown_layout_is_named(tmp_path):
    write(tmp_path / "list.yaml", "corpora: [{layout: timit, folder: x, use: words}]")
    with pytest.raises(RecognizerError, match=r"layout.*librispeech"):
        read_corpus_list(tmp_path / "list.yaml", tmp_path)


def test_the_tree_finds_the_context_that_matters_and_extends_it_to_unheard_ones():
    heard, random = ContextSums(6, 2), np.random.default_rng(0)
    for right in ("M", "N", "S", "T", "IY"):
        for left in ("B", "S"):
            context = np.ravel_multi_index(
                (4, PHONES.index(left), PHONES.index(right)), heard.shape
            )
            frames = random.normal(3 * (right in "MN"), 1, (400, 2))
            heard.add(np.full(400, context), frames)
    table = tie_states(heard, 7)
    nasal, other = ({*table[4][:, PHONES.index(p)]} for p in ("M", "Z"))
    assert nasal == {*table[4][:, PHONES.index("N")]} != other and len(nasal) == len(other) == 1
    assert len(np.unique(table)) == 7


@pytest.mark.parametrize("factor", [0.8, 2.5])
def test_stretching_keeps_the_pitch(factor):
    longer = stretch(np.sin(2 * np.pi * 220 * np.arange(16000) / 16000).astype(np.float32), factor)
    assert len(longer) == pytest.approx(16000 * factor, abs=160)
    assert np.abs(np.fft.rfft(longer)).argmax() * 16000 / len(longer) == pytest.approx(220, abs=2)


def test_the_confidence_recovers_known_odds_but_never_a_wrong_sign():
    random = np.random.default_rng(0)
    evidence, talk_after = (
        random.normal(0, 1, (4000, len(SIGNS))),
        Evidence._fields.index("talk_after"),
    )
    for name in ("faintness", "adjoining_words", "talk_before"):  # these have least weights
        evidence[:, Evidence._fields.index(name)] = 0
    is_right = random.random(4000) < [probability(2 * row[0] + row[talk_after]) for row in evidence]
    examples = list(map(Example, evidence[:, None], is_right))
    model = fit_confidence(examples, units=2)
    steps = np.eye(len(SIGNS))
    assert model.log_odds(steps[0]) - model.log_odds(-steps[0]) == pytest.approx(3.4, abs=0.6)
    assert model.log_odds(steps[talk_after]) <= model.log_odds(-steps[talk_after]) + 1e-6
    assert model.weights[Evidence._fields.index("faintness")] <= -0.999


def test_the_confidence_learns_that_good_evidence_cannot_make_up_for_bad():
    evidence = np.zeros((4000, len(SIGNS)))
    evidence[:, :2] = np.random.default_rng(0).normal(0, 1, (4000, 2))
    model = fit_confidence([Example([row], row[:2].min() > 0) for row in evidence], units=4)
    both, one = (np.r_[pair, [0] * (len(SIGNS) - 2)] for pair in ([1, 1], [6, -2]))
    assert model.log_odds(both) > 2 and model.log_odds(one) < -2


def test_the_confidence_learns_to_wait_where_waiting_tells_talk_from_commands():
    def seen(**evidence):
        return Evidence(*[0] * len(SIGNS))._replace(**evidence)

    at_first, alone, in_talk = seen(), seen(heard_after=1), seen(heard_after=1, talk_after=1)
    examples = [Example([at_first, alone], True)] * 900 + [
        Example([at_first, in_talk], False)
    ] * 600
    model = fit_confidence(examples, units=2)
    # At first, 900 delays that each cost 0.3 of a miss stand against 600 false commands.
    assert model.log_odds(at_first) == pytest.approx(np.log(0.3 * 900 / 600), abs=0.1)
    assert model.log_odds(in_talk) < -1 < 2 < model.log_odds(alone)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (" It is a suburb.", "it is a suburb"),
        ("The cat saw the dog. The cat saw the dog. The cat", "the cat saw the dog"),
        ("They left early. They left", "they left early"),
        ("", ""),
    ],
)
def test_a_sentence_that_whisper_repeats_is_kept_once(text, expected):
    assert said_once(text) == expected


def test_servos_have_the_level_and_length_that_mixing_relies_on():
    sounds = [servos(np.random.default_rng(seed), 32000) for seed in range(20)]
    assert [rms(sound) for sound in sounds] == pytest.approx([1] * 20, abs=1e-3)
    assert all(sound.dtype == np.float32 and len(sound) == 32000 for sound in sounds)


def test_an_empty_list_is_named(tmp_path):
    write(tmp_path / "list.yaml", "")
    with pytest.raises(RecognizerError, match=r"list.yaml: it lists no corpus"):
        read_corpus_list(tmp_path / "list.yaml", tmp_path)


@pytest.mark.parametrize("factor", [1.01, 1.2])
def test_a_change_of_speed_keeps_the_treble(factor):
    tone = np.sin(2 * np.pi * 7200 / factor * np.arange(16000) / 16000).astype(np.float32)
    assert change_speed(tone, factor).std() == pytest.approx(tone.std(), rel=0.1)


def test_evened_labels_keep_each_phones_bounds_and_lengthen_its_shortest_states():
    contexts = np.repeat([-1, 5, 6, 7, 8, 9, 10, -1, 5, 6, 7], [3, 1, 7, 1, 1, 1, 1, 2, 10, 1, 1])
    expected = np.repeat([-1, 5, 6, 7, 8, 9, 10, -1, 5, 6, 7], [3, 2, 5, 2, 1, 1, 1, 2, 7, 3, 2])
    assert evened(contexts.astype(np.int32)).tolist() == expected.tolist()
