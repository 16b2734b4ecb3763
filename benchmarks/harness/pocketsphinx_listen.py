"""PocketSphinx with its English model and a grammar, printing events as `listen --json` does."""

import argparse
import json
import wave
from collections.abc import Iterable, Iterator
from pathlib import Path

from pocketsphinx import Decoder, Endpointer

# The settings that obeyed most commands on held-out training speakers. In quiet, no endpointer
# did better than its default one.
DECODER = {"bestpath": False, "silprob": 0.1, "fillprob": 0.01}
ENDPOINTER_IN_NOISE = {"vad_mode": 3, "window": 0.15, "ratio": 0.6}
MARGIN_S = 0.1  # on each side of speech whose bounds are given
# Wake phrases that its dictionary lacks.
PRONUNCIATIONS = {"chatterbox": "CH AE T ER B AA K S", "ziggy": "Z IH G IY"}

Utterance = tuple[bytes, float, float, float]  # the sound, its start and end, and the time now


def endpointed(frames: Iterable[bytes], endpointer: Endpointer) -> Iterator[Utterance]:
    pieces = []
    for count, frame in enumerate(frames, 1):
        is_last = len(frame) < endpointer.frame_bytes
        speech = endpointer.end_stream(frame or b"\0\0") if is_last else endpointer.process(frame)
        if speech is not None:
            pieces.append(speech)
            if is_last or not endpointer.in_speech:
                now_s = count * endpointer.frame_length
                yield b"".join(pieces), endpointer.speech_start, endpointer.speech_end, now_s
                pieces = []


def file_frames(path: str, frame_count: int) -> Iterator[bytes]:
    with wave.open(path) as file:
        while len(frame := file.readframes(frame_count)) == 2 * frame_count:
            yield frame
        yield frame


def told(path: str, bounds_s: list[list[float]]) -> Iterator[Utterance]:
    with wave.open(path) as file:
        rate_hz = file.getframerate()
        for start_s, end_s in bounds_s:
            file.setpos(round(max(start_s - MARGIN_S, 0) * rate_hz))
            sound = file.readframes(round((end_s + MARGIN_S) * rate_hz) - file.tell())
            yield sound, start_s, end_s, end_s + MARGIN_S


def events(grammar: Path, rate_hz: int, utterances: Iterable[Utterance]) -> Iterator[dict]:
    """Each utterance is decoded whole, so that its own mean cepstrum is taken out."""
    decoder = Decoder(lm=None, loglevel="FATAL", samprate=rate_hz, **DECODER)
    for word, phones in PRONUNCIATIONS.items():
        decoder.add_word(word, phones)
    if grammar.suffix == ".fsg":
        decoder.add_fsg("commands", decoder.read_fsg(str(grammar)))
    else:
        decoder.add_jsgf_file("commands", str(grammar))
    decoder.activate_search("commands")
    for sound, start_s, end_s, at_s in utterances:
        decoder.start_utt()
        decoder.process_raw(sound or b"\0\0", full_utt=True)
        decoder.end_utt()
        if (hypothesis := decoder.hyp()) and (words := hypothesis.hypstr.split()):
            yield {"type": "command", "words": words, "start": start_s, "end": end_s, "at": at_s}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grammar", type=Path, help="a JSGF file, or a word graph ending in .fsg")
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--input", help="a WAV file of 16 kHz and one channel")
    source.add_argument("--device")
    parser.add_argument("--rate", type=int, default=16_000, help="of the device")
    parser.add_argument("--bounds", type=Path, help="JSON: the start and end of each command")
    parser.add_argument("--noisy", action="store_true", help="use the endpointer for noise")
    args = parser.parse_args()
    endpointer = Endpointer(sample_rate=args.rate, **(ENDPOINTER_IN_NOISE if args.noisy else {}))
    if args.bounds:
        utterances = told(args.input, json.loads(args.bounds.read_bytes()))
    elif args.input:
        utterances = endpointed(file_frames(args.input, endpointer.frame_bytes // 2), endpointer)
    else:
        from bare_reader import device_frames

        utterances = endpointed(device_frames(args.device, args.rate), endpointer)
    for event in events(args.grammar, args.rate, utterances):
        print(json.dumps(event), flush=True)


if __name__ == "__main__":
    main()
