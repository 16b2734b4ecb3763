"""The encoder in C against plain numpy, and against the PyTorch network that it comes from."""

from dataclasses import replace

import numpy as np
import pytest
from support.random_parts import buzz_in_noise, random_encoder

from recognizer.model_file import load_base, load_model
from recognizer.training.filter_bank import mfcc_front_end

SOUND = buzz_in_noise(16000)
SILENT_HOPS = 400  # longer than any memory here, because a stream starts as if after silence


def measures_after_silence(front_end):
    cepstra = replace(front_end, encoder=None)
    samples = np.concatenate([np.zeros(160 * SILENT_HOPS, np.float32), SOUND])
    return cepstra.extract(samples)[:, : cepstra.dimension]


def encode_in_numpy(encoder, measures):
    def apply(layer, inputs):
        weights = layer.weights[:, : inputs.shape[1]].astype(np.float64)
        return inputs @ weights.T * layer.scales + layer.biases

    def earlier(rows, age):
        return np.roll(rows, age, axis=0)  # what wraps round is cut off with the silence

    scaled = (measures - encoder.input_means) * encoder.input_scales
    stacked = np.hstack([earlier(scaled, age) for age in reversed(range(encoder.stacked_frames))])
    first, *middle, last = encoder.layers
    state = apply(first, stacked[1::2])
    for layer, taps, dilation in zip(middle, encoder.depthwise, encoder.dilations, strict=True):
        mixed = sum(tap * earlier(state, age * dilation) for age, tap in enumerate(taps[::-1]))
        state = state + np.maximum(apply(layer, mixed), 0)
    return apply(last, state)[SILENT_HOPS // 2 :]


def relative_error(frames, expected):
    assert frames.shape == expected.shape
    return np.abs(frames - expected).max() / expected.std(axis=0).mean()


@pytest.mark.parametrize(
    ("stacked_frames", "channels", "dilations", "taps", "dimension"),
    [
        (1, 16, [1], 1, 8),
        (4, 48, [1, 2, 16], 5, 40),
        (3, 160, [1, 3], 16, 64),
        (32, 512, [2], 2, 256),
    ],
)
def test_random_encoders_match_numpy(stacked_frames, channels, dilations, taps, dimension):
    random = np.random.default_rng(channels)
    encoder = random_encoder(random, 14, stacked_frames, channels, dilations, taps, dimension)
    front_end = replace(mfcc_front_end(deltas=False), encoder=encoder)
    expected = encode_in_numpy(encoder, measures_after_silence(front_end))
    assert relative_error(front_end.extract(SOUND), expected) < 0.005


def test_the_shipped_encoder_matches_numpy():
    front_end = load_model("en").front_end
    expected = encode_in_numpy(front_end.encoder, measures_after_silence(front_end))
    assert relative_error(front_end.extract(SOUND), expected) < 0.02


def test_an_exported_network_computes_what_pytorch_does():
    torch = pytest.importorskip("torch")
    from recognizer.base.network import EncoderModule

    torch.manual_seed(0)
    torch.set_num_threads(1)
    cepstra = mfcc_front_end(40, 39, deltas=False)
    measures = measures_after_silence(cepstra)
    sounding = measures[SILENT_HOPS:]
    network = EncoderModule(sounding.mean(axis=0), 1 / (sounding.std(axis=0) + 1))
    with torch.no_grad():
        for _ in range(20):  # gives the normalisation layers statistics to fold in
            network(torch.from_numpy(sounding)[None])
        outputs = network.eval()(torch.from_numpy(measures)[None])[0, SILENT_HOPS // 2 :].numpy()
    frames = replace(cepstra, encoder=network.export()).extract(SOUND)
    assert (frames - outputs).std() < 0.03 * outputs.std(axis=0).mean()  # the weights have 8 bits


@pytest.mark.parametrize(("left_out", "tolerance"), [((), 0.03), ((1, 8), 0.6)])
def test_training_goes_on_from_an_exported_encoder_even_a_smaller_one(left_out, tolerance):
    torch = pytest.importorskip("torch")
    from recognizer.base.network import EncoderModule

    shipped = load_base().front_end
    whole, cepstra = shipped.encoder, replace(shipped, encoder=None)
    encoder = replace(
        whole,
        dilations=np.delete(whole.dilations, list(left_out)),
        depthwise=np.delete(whole.depthwise, list(left_out), axis=0),
        layers=tuple(one for i, one in enumerate(whole.layers, -1) if i not in left_out),
    )
    measures = torch.from_numpy(measures_after_silence(cepstra))[None]
    with torch.no_grad():
        outputs = EncoderModule.continuing(encoder, measures)(measures)[0, SILENT_HOPS // 2 :]
    frames = replace(shipped, encoder=encoder).extract(SOUND)
    assert (frames - outputs.numpy()).std() < tolerance * frames.std(axis=0).mean()
