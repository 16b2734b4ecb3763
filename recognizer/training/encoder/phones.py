"""Phone and word times of transcribed English speech, aligned by PocketSphinx."""

import subprocess
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class TimedWord(NamedTuple):
    text: str
    # One (phone, state within the phone, first frame, frame count) per state, at 100 frames/s.
    states: list[tuple[str, int, int, int]]


class PhoneAligner:
    def __init__(self) -> None:
        from pocketsphinx import Decoder

        self._decoder = Decoder(samprate=16000, bestpath=False, lm=None, loglevel="FATAL")

    def align(self, samples: NDArray[np.float32], text: str) -> list[TimedWord] | None:
        """The spoken words, or None if no path fits."""
        for word in text.split():
            if self._decoder.lookup_word(word) is None:
                self._decoder.add_word(word, _guess_phones(word), False)
        pcm = (np.clip(samples, -1, 1) * 32767).astype("<i2").tobytes()
        try:
            self._decoder.set_align_text(text)
            self._decode(pcm)
            self._decoder.set_alignment()
            self._decode(pcm)
        except RuntimeError:
            return None
        return [
            TimedWord(
                word.name.split("(")[0],
                [
                    (phone.name, index, state.start, state.duration)
                    for phone in word
                    for index, state in enumerate(phone)
                ],
            )
            for word in self._decoder.get_alignment()
            if word.name[0] not in "<[("
        ]

    def _decode(self, pcm: bytes) -> None:
        self._decoder.start_utt()
        self._decoder.process_raw(pcm, full_utt=True)
        self._decoder.end_utt()


def _guess_phones(word: str) -> str:
    command = ["flite", "-ps", "-t", word, "-o", "none"]
    phones = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    renamed = {"ax": "ah", "axr": "er"}
    return " ".join(renamed.get(phone, phone) for phone in phones if phone != "pau").upper()
