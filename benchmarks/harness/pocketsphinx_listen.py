"""PocketSphinx with a word grammar and its own endpointer, printing events as `listen` does.

Usage: pocketsphinx_listen.py FILE.wav WORD...
"""

import json
import sys
import wave

from pocketsphinx import Decoder, Endpointer


def main(path: str, *words: str) -> None:
    decoder = Decoder(lm=None, loglevel="FATAL")
    grammar = f"#JSGF V1.0; grammar commands; public <command> = {' | '.join(words)};"
    decoder.add_jsgf_string("commands", grammar)
    decoder.activate_search("commands")
    endpointer = Endpointer()
    in_utterance = False
    with wave.open(path) as file:
        while frame := file.readframes(endpointer.frame_bytes // 2):
            is_last = file.tell() == file.getnframes()
            speech = endpointer.end_stream(frame) if is_last else endpointer.process(frame)
            if speech is None:
                continue
            if not in_utterance:
                decoder.start_utt()
                in_utterance = True
            if speech:
                decoder.process_raw(speech)
            if is_last or not endpointer.in_speech:
                decoder.end_utt()
                in_utterance = False
                report(decoder, endpointer, at_s=file.tell() / file.getframerate())


def report(decoder: Decoder, endpointer: Endpointer, at_s: float) -> None:
    hypothesis = decoder.hyp()
    if hypothesis is not None and hypothesis.hypstr:
        event = {
            "type": "command",
            "words": hypothesis.hypstr.split(),
            "start": endpointer.speech_start,
            "end": endpointer.speech_end,
            "at": at_s,
        }
        print(json.dumps(event))


if __name__ == "__main__":
    main(*sys.argv[1:])
