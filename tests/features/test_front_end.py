import gc
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from support.random_parts import buzz_in_noise, floats, random_encoder

from recognizer.binding import KERNELS, lend, lib, owned, padded
from recognizer.features.front_end import Codebook
from recognizer.training.filter_bank import mfcc_front_end

SOUND = buzz_in_noise(12345)


def with_codebook(front_end):
    frames = front_end.extract(SOUND)[:, : front_end.dimension]
    return replace(front_end, codebook=Codebook(floats(frames[::5]), 1 / frames.std(axis=0)))


@pytest.fixture(params=["deltas", "encoder", "codebook"])
def front_end(request):
    if request.param == "encoder":
        encoder = random_encoder(np.random.default_rng(0), 14, 4, 48, [1, 2], 5, 24)
        return replace(mfcc_front_end(deltas=False), encoder=encoder)
    return with_codebook(mfcc_front_end()) if request.param == "codebook" else mfcc_front_end()


def streamed(front_end, blocks, kernels=KERNELS):
    state = lib.rec_front_end_create(kernels, front_end.native.pointer)
    state, pieces = owned(state, lib.rec_front_end_destroy), []
    for block in blocks:
        frames = np.empty((len(block) // 160 + 1, padded(front_end.dimension)), np.float32)
        count = lib.rec_front_end_process(state, lend(block), len(block), lend(frames))
        pieces.append(frames[:count])
    return np.concatenate(pieces)


@pytest.mark.parametrize("cut_count", [1, 40, 5000])
def test_streaming_equals_batch_to_the_bit(front_end, cut_count):
    cuts = np.sort(np.random.default_rng(cut_count).integers(len(SOUND), size=cut_count))
    frames = streamed(front_end, np.split(SOUND, cuts))
    np.testing.assert_array_equal(frames, front_end.extract(SOUND))


def test_vector_code_matches_the_portable_code(front_end):
    portable = lib.rec_kernels_select(True)
    if portable == KERNELS:
        pytest.skip("this processor has no vector path")
    frames = streamed(front_end, [SOUND], portable)
    np.testing.assert_allclose(frames, front_end.extract(SOUND), atol=2e-3)


@pytest.mark.parametrize("sample_count", [0, 1, 159, 160, 319, 320, 321])
def test_each_whole_hop_gives_one_frame(front_end, sample_count):
    frames = streamed(front_end, [SOUND[:sample_count]])
    assert len(frames) == sample_count // front_end.hop_samples
    np.testing.assert_array_equal(frames, front_end.extract(SOUND[:sample_count]))


def test_the_struct_outlives_the_objects_that_it_was_made_from():
    def make():
        encoder = random_encoder(np.random.default_rng(0), 14, 4, 48, [1, 2], 5, 24)
        return replace(mfcc_front_end(deltas=False), encoder=encoder)

    orphan = SimpleNamespace(native=make().native, dimension=24)
    gc.collect()
    _reuse_of_freed_memory = [np.ones(size, np.uint8) for size in range(64, 8000, 8)]
    np.testing.assert_array_equal(streamed(orphan, [SOUND]), make().extract(SOUND))


def test_a_frame_becomes_its_nearest_codeword():
    continuous = mfcc_front_end()
    discrete = with_codebook(continuous)
    frames, codebook = continuous.extract(SOUND)[:, None, :42], discrete.codebook
    distances = np.linalg.norm((frames - codebook.codewords) * codebook.scales, axis=2)
    np.testing.assert_array_equal(discrete.extract(SOUND)[:, 0], distances.argmin(axis=1))


@pytest.mark.parametrize("deltas", [False, True])
def test_a_click_shows_in_the_frame_that_the_delay_names(deltas):
    front_end, click = mfcc_front_end(deltas=deltas), np.zeros(8000, np.float32)
    click[4040] = 0.5
    loudest = front_end.extract(click)[:, 0].argmax()
    assert 0 <= 4040 - (loudest * front_end.hop_samples - front_end.delay_samples) < 160
