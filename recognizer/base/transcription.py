"""Texts for recordings that have none, model-labelled by a pretrained Whisper."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from tqdm import trange

from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.base.alignment import spoken_words
from recognizer.base.cache import Int16s, as_floats, cached
from recognizer.model import Base

WHISPER = "openai/whisper-base"
_MARGIN_SAMPLES = SAMPLE_RATE_HZ // 5
_SILENCE_SAMPLES = SAMPLE_RATE_HZ  # after a sentence, in place of the rest of Whisper's 30 s
_LONGEST_SAMPLES = 10 * SAMPLE_RATE_HZ  # longer speech costs Whisper most
_BATCH = 32
_MOST_TOKENS_A_SECOND = 5
_PROMPT = ["<|startoftranscript|>", "<|en|>", "<|transcribe|>", "<|notimestamps|>"]


def transcribe(recordings: Sequence[Int16s], count: int, base: Base, folder: Path) -> list[str]:
    """Only the `count` shortest that hold speech get a text. Resumes from `folder`."""
    import ctranslate2
    from transformers import WhisperProcessor

    if not (folder / "model.bin").exists():
        converter = ctranslate2.converters.TransformersConverter(WHISPER)
        converter.convert(str(folder), quantization="int8", force=True)
    whisper = ctranslate2.models.Whisper(str(folder), compute_type="int8")
    processor = WhisperProcessor.from_pretrained(WHISPER)
    speech = cached(folder / "speech", lambda: [_speech_in(one, base) for one in recordings])
    sounds = [samples[part] for samples, part in zip(recordings, speech, strict=True)]

    def texts_of(batch: Sequence[int]) -> list[str]:
        length = len(sounds[batch[-1]]) + _SILENCE_SAMPLES
        features = processor.feature_extractor(
            [as_floats(sounds[index]) for index in batch],
            sampling_rate=SAMPLE_RATE_HZ,
            max_length=length,
            return_tensors="np",
        ).input_features
        results = whisper.generate(
            ctranslate2.StorageView.from_array(np.ascontiguousarray(features)),
            [_PROMPT] * len(batch),
            beam_size=1,
            max_length=2 * _MOST_TOKENS_A_SECOND * length // SAMPLE_RATE_HZ,  # it uses half
        )
        return [processor.tokenizer.decode(result.sequences_ids[0]) for result in results]

    order = [i for i in np.argsort(list(map(len, sounds)), kind="stable") if len(sounds[i])][:count]
    texts = [""] * len(recordings)
    for start in trange(0, len(order), _BATCH, desc="whisper", mininterval=10):
        batch = order[start : start + _BATCH]
        found = cached(folder / f"{start}.texts", lambda: texts_of(batch))  # noqa: B023
        for index, text in zip(batch, found, strict=True):
            texts[index] = said_once(text)
    return texts


def said_once(text: str) -> str:
    """Given less than 30 s, Whisper often starts the sentence again."""
    words = spoken_words(text)
    for again in range(2, len(words)):
        rest = words[again : again + 3]
        if rest == words[: len(rest)]:
            return " ".join(words[:again])
    return " ".join(words)


def _speech_in(samples: Int16s, base: Base) -> slice:
    quiet, speech = base.filler.score(base.front_end.extract_take(as_floats(samples)))
    frames = np.flatnonzero(np.convolve(speech > quiet, np.ones(9), "same") > 7)
    if not len(frames):
        return slice(0)
    first, end = (base.front_end.sample_of(int(frame)) for frame in frames[[0, -1]])
    is_usable = end - first < _LONGEST_SAMPLES
    return slice(max(0, first - _MARGIN_SAMPLES), (end + _MARGIN_SAMPLES) * is_usable)
