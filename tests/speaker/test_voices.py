"""How the shipped world is made."""

from pathlib import Path

import numpy as np
import pytest
from support.flite import said

from recognizer.base.corpora import Corpus
from recognizer.dataset import Take
from recognizer.speaker.enrollment import load_world
from recognizer.speaker.voiceprint import POWER_FLOOR, band_filters, spectrogram
from recognizer.speaker.voices.corpus import unheard_speakers, voice_takes
from recognizer.speaker.voices.crops import WARPS, Crops
from recognizer.speaker.voices.world import make_world
from recognizer.training.augment import Augmenter
from recognizer.training.utterances import Utterance


@pytest.fixture(scope="module")
def speech():
    return [
        Utterance(Take(Path(text), (text,), voice), said(text, voice))
        for voice in ("slt", "rms")
        for text in ("left", "a somewhat longer piece of ordinary talk")
    ]


@pytest.fixture(scope="module")
def crops(speech):
    return Crops(speech, Augmenter(), np.random.default_rng(0))


def test_the_listener_computes_what_pytorch_learned(crops):
    torch = pytest.importorskip("torch")
    from recognizer.speaker.voices.fit import TrainableVoiceEncoder

    torch.manual_seed(0)
    network = TrainableVoiceEncoder()
    inputs, classes = crops.batch(64)
    assert set(classes) == set(range(2 * len(WARPS)))
    with torch.no_grad():
        network.attention.normal_(0, 0.05)
        for _ in range(20):  # lets the batch normalisation find its statistics
            network(torch.from_numpy(inputs))
        powers = spectrogram(said("seven")) @ band_filters()
        values = torch.from_numpy(np.log(powers / powers.mean() + np.float32(POWER_FLOOR)))
        expected = network.eval()(values[None])[0].numpy()
    assert network.export().voiceprint(said("seven")) @ expected > 0.995


def test_every_speaker_is_in_the_world(speech):
    encoder = load_world().encoder
    world = make_world(encoder, speech, Augmenter(), np.random.default_rng(0))
    own = np.array([encoder.voiceprint(said("left", voice)) for voice in ("slt", "rms")])
    first, second = (
        world.voiceprints @ (own[0] - own[1]) / np.linalg.norm(world.voiceprints, axis=1)
    )
    assert first > second


def test_training_can_go_on_from_the_shipped_weights(crops):
    torch = pytest.importorskip("torch")
    from recognizer.speaker.voices.fit import TrainableVoiceEncoder

    encoder, model = load_world().encoder, TrainableVoiceEncoder()
    powers = spectrogram(said("seven")) @ band_filters()
    word = np.log(powers / powers.mean() + np.float32(POWER_FLOOR))
    batch = torch.from_numpy(np.concatenate([word[None, :20], crops.batch(200)[0][:, :20]]))
    model.start_from(encoder, batch)
    expected = encoder.voiceprint(said("seven")[: 513 + 19 * 320])
    assert model(batch)[0].detach().numpy() @ expected > 0.97


def test_no_reserved_word_and_no_measured_speaker_is_learnt_from(tmp_path):
    speakers = [f"s{number}" for number in range(20)]
    for word in ("up", "left"):
        (tmp_path / word).mkdir()
        for speaker in speakers:
            (tmp_path / word / f"{speaker}_1.wav").touch()
    corpus = Corpus("arabic", "speech-commands", tmp_path, "foreign-words", skip_words=("left",))
    takes, unheard = list(voice_takes([corpus])), unheard_speakers("arabic", speakers)
    assert (len(takes), len(unheard)) == (11, 9)
    assert {take.words for take in takes} == {("up",)}
    assert unheard.isdisjoint(take.speaker.removeprefix("arabic/") for take in takes)
