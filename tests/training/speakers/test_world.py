"""How the shipped world is made."""

from pathlib import Path

import numpy as np
import pytest
from support.flite import said

from recognizer.dataset import Take
from recognizer.decision.voiceprint import POWER_FLOOR, band_filters, spectrogram
from recognizer.training.augment import Augmenter
from recognizer.training.speakers.crops import WARPS, Crops
from recognizer.training.speakers.world import load_world, make_world
from recognizer.training.utterances import Utterance


@pytest.fixture(scope="module")
def speech():
    return [
        Utterance(Take(Path(text), (text,), voice), said(text, voice))
        for voice in ("slt", "rms")
        for text in ("left", "a somewhat longer piece of ordinary talk")
    ]


def test_the_listener_computes_what_pytorch_learned(speech):
    torch = pytest.importorskip("torch")
    from recognizer.training.speakers.network import Network

    torch.manual_seed(0)
    crops, network = Crops(speech, Augmenter(), np.random.default_rng(0)), Network()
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
    assert (world.voiceprints @ own.T).argmax(axis=1).tolist() == [0, 1]


def test_the_world_holds_no_reserved_word_and_no_measured_speaker(speech_folder):
    from recognizer.training.speakers.corpus import split_speakers, world_takes

    takes = world_takes(speech_folder)
    assert all("train" in take.path.relative_to(speech_folder).parts for take in takes)
    assert not any("happy" in take.words or "_happy_" in take.path.name for take in takes)
    arabic, unheard = split_speakers(speech_folder, "commands-ar")
    assert len({take.words for take in arabic}) == 30
    assert {take.speaker for take in unheard}.isdisjoint(take.speaker for take in takes)
