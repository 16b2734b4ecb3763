"""Model files: whole, damaged, newer, oversized and fuzzed."""

import json
import os
import random
import struct
import zlib
from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest
from support.flite import stream
from support.random_parts import floats

from recognizer.decision.classifier import Classifier
from recognizer.decision.detection import Command
from recognizer.decision.listener import Listener
from recognizer.decision.settings import ListenSettings
from recognizer.errors import RecognizerError
from recognizer.features.front_end import Codebook
from recognizer.hmm.densities import Histograms, Mixtures
from recognizer.hmm.filler import Filler
from recognizer.hmm.topology import build_hmm
from recognizer.model import Pair, Word
from recognizer.model_file import SHIPPED, load_model, save_model
from recognizer.storage.container import FORMAT_VERSION, MAX_FILE_BYTES
from recognizer.training.filter_bank import mfcc_front_end

SOUND = stream(0.55, "go", 0.6)[0]
FUZZ_ROUNDS = int(os.environ.get("RECOGNIZER_FUZZ_ROUNDS", "250"))
ODD_NUMBERS = [0, 1, -1, 2, 3, 7, 255, 257, 2**15, 2**31 - 1, -(2**31), 2**31, 2**64, 10**400]
ODD_NUMBERS += [0.0, 0.5, 1e-320, 1e-30, 1e7, -1e7, 1e308, -1e308, float("nan"), float("inf")]
ODD_VALUES = [None, True, False, "", "go", "<i4", "\ud800", "a\nb", [], [0], {}, {"type": "Hmm"}]
ODD_FLOATS = [0, 1, -1, 1e-45, 1e-38, 2e-8, 9e7, -9e7, 3e38, np.nan, np.inf]


def small_model(kind):
    """Two words and a pair. The shipped ones, or else cut from SOUND to fit other front ends."""
    model = load_model("en")
    words = [word for word in model.words if word.name in ("go", "stop")]
    if kind != "encoder":
        front_end = mfcc_front_end(12, 3, deltas=kind == "discrete")
        frames = front_end.extract(SOUND)[:, : front_end.dimension]
        first = np.flatnonzero(frames[:, 0] > frames[:, 0].max() - 5)[0]
        parts = [frames[first + 6 * i :][:6] for i in range(4)]
        codebook = Codebook(floats(frames[::4]), 1 / frames.std(axis=0))

        def chain(groups):
            if kind == "discrete":
                gaps = [(group[:, None] - codebook.codewords) * codebook.scales for group in groups]
                nearest = [np.linalg.norm(gap, axis=2).argmin(axis=1) for gap in gaps]
                counts = [
                    np.bincount(n, minlength=len(codebook.codewords)) / len(n) for n in nearest
                ]
                return build_hmm(Histograms(floats(counts)), "bakis-end")
            means = floats([[group.mean(axis=0)] for group in groups])
            spreads = floats([[np.cov(group.T) + 0.1 * np.eye(len(group.T))] for group in groups])
            return build_hmm(Mixtures(np.ones((len(groups), 1), np.float32), means, spreads))

        words = [Word("go", chain(parts), 24), Word("stop", chain(parts[::-1]), 24)]
        model = replace(
            model,
            front_end=replace(front_end, codebook=codebook if kind == "discrete" else None),
            filler=Filler(chain([frames[: first - 5]]), chain([frames]), 3),
            words=tuple(words),
            default_words=("go",),
            pairs=(),
            forward=True,
            phones=None,
            tuning=replace(model.tuning, threshold=-50.0),  # its confidence suits other features
        )
    go, stop = words
    pair = Pair(go.name, stop.name, go.hmm, stop.hmm, 0.5, (go.name, stop.name))
    words = (replace(go, world=stop.hmm), stop)
    return replace(model, words=words, default_words=("go", "stop"), pairs=(pair,), training={})


def unpack(raw):
    (header_size,) = struct.unpack_from("<I", raw, 8)
    header = json.loads(zlib.decompress(raw[12 : 12 + header_size]))
    return header, bytearray(raw[12 + header_size : -4])


def pack(header, arrays=b"", version=FORMAT_VERSION):
    packed = zlib.compress(header if isinstance(header, bytes) else json.dumps(header).encode(), 1)
    body = b"RCGN" + struct.pack("<II", version, len(packed)) + packed + arrays
    return body + struct.pack("<I", zlib.crc32(body))


def assert_one_line(error, path):
    assert str(error).startswith(f"{path}: ") and str(error).isprintable()
    assert len(str(error)) < len(str(path)) + 250


def refusal(path, raw=None):
    if raw is not None:
        path.write_bytes(raw)
    with pytest.raises(RecognizerError) as caught:
        load_model(path)
    assert_one_line(caught.value, path)
    return str(caught.value)


def assert_same(loaded, original):
    if is_dataclass(original):
        for field in fields(original):
            assert_same(getattr(loaded, field.name), getattr(original, field.name))
    elif isinstance(original, tuple):
        for both in zip(loaded, original, strict=True):
            assert_same(*both)
    else:
        np.testing.assert_array_equal(loaded, original)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.bin"


@pytest.fixture
def raw(path):
    save_model(small_model("encoder"), path)
    return path.read_bytes()


@pytest.mark.parametrize("kind", ["encoder", "full", "discrete"])
def test_a_saved_model_comes_back_the_same(kind, path):
    model = small_model(kind)
    save_model(model, path)
    assert_same(load_model(path), model)


def test_any_cut_or_flipped_bit_is_noticed(raw, path):
    places = [*range(16), *random.Random(0).sample(range(len(raw)), 20), len(raw) - 1]
    for place in places:
        refusal(path, raw[:place])
        refusal(path, raw[:place] + bytes([raw[place] ^ 4]) + raw[place + 1 :])
    assert "damaged" in refusal(path, raw + b"\n")


def test_other_files_are_told_apart(raw, path):
    assert "not a model" in refusal(path, b"")
    assert "not a model" in refusal(path, b"version https://git-lfs.github.com/spec/v1\n")
    assert "another kind" in refusal(SHIPPED / "base" / "base.bin")
    assert "upgrade" in refusal(path, pack(*unpack(raw), version=FORMAT_VERSION + 1))


def test_a_file_with_newer_fields_says_to_upgrade(raw, path):
    header, arrays = unpack(raw)
    header["words"][0]["accent"] = "new"
    message = refusal(path, pack(header, arrays))
    assert "upgrade" in message and "accent" in message and "damaged" not in message


def test_oversized_files_are_refused(raw, path):
    os.truncate(path, MAX_FILE_BYTES + 1)
    assert "larger than" in refusal(path)
    assert "too large" in refusal(path, pack(b" " * (40 << 20) + b"{}"))
    assert "damaged" in refusal(path, pack(b"[" * 100_000))


def test_a_small_file_cannot_ask_for_much_memory_or_time(raw, path):
    header, arrays = unpack(raw)
    heavy = {**header["words"][0], "hmm": header["filler"]["speech"]}
    words = [{**heavy, "name": f"word {number}"} for number in range(1998)] + header["words"]
    assert "too large" in refusal(path, pack({**header, "words": words}, arrays))
    assert "too large" in refusal(path, pack({**header, "pairs": [{}] * 200_000}, arrays))


def places_in(tree):
    for key in list(tree) if isinstance(tree, dict) else range(len(tree)):
        yield tree, key
        if isinstance(tree[key], dict | list):
            yield from places_in(tree[key])


def mutate(chance, header, arrays):
    places = list(places_in(header))
    named = [(tree, key) for tree, key in places if isinstance(tree, dict)]
    stored = [tree[key] for tree, key in named if str(tree[key]).startswith(("['<", "['|"))]
    numbers = [(tree, key) for tree, key in named if type(tree[key]) in (int, float, bool)]
    action = chance.randrange(8)
    if action < 3:
        dtype, shape, offset = chance.choice(stored)
        array = np.frombuffer(arrays, dtype, np.prod(shape), offset)
        value = chance.choice(ODD_FLOATS if dtype == "<f4" else [-128, -1, 0, 1, 2, 16, 127])
        array[chance.randrange(len(array)) if action else slice(None)] = value
    elif action == 3:
        tree, key = chance.choice(numbers)
        tree[key] = not tree[key] if type(tree[key]) is bool else chance.choice(ODD_NUMBERS)
    elif action == 4:
        tree, key = chance.choice(places)
        tree[key] = chance.choice(ODD_NUMBERS + ODD_VALUES)
    elif action == 5:
        tree, key = chance.choice(places)
        del tree[key]
    elif action == 6:
        tree, key = chance.choice(named)
        tree[key] = chance.choice([other[name] for other, name in named if name == key])
    else:
        shape = chance.choice(stored)[1]
        shape[chance.randrange(len(shape))] += chance.choice([-16, -8, -1, 1, 8])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["encoder", "full", "discrete"])
def test_a_fuzzed_model_is_refused_in_one_line_or_works(kind, path):
    save_model(small_model(kind), path)
    original, refused_count, heard_count = path.read_bytes(), 0, 0
    for seed in range(FUZZ_ROUNDS):
        header, arrays = unpack(original)
        mutate(random.Random(seed), header, arrays)
        path.write_bytes(pack(header, arrays))
        try:
            model = load_model(path)
        except RecognizerError as error:
            assert_one_line(error, path)
            refused_count += 1
            continue
        listener = Listener(model, ListenSettings(sensitivity=1))
        for detection in listener.feed(SOUND) + listener.finish():
            command = detection if isinstance(detection, Command) else detection.heard
            assert 0 <= command.confidence <= 1 and 0 <= command.start <= command.end, seed
            heard_count += 1
        assert 0 <= Classifier(model, ListenSettings()).classify(SOUND).confidence <= 1, seed
    assert min(refused_count, heard_count) > FUZZ_ROUNDS / 10
