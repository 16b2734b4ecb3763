"""Rhino 1.6.0, a release of 2020, printing events as `listen --json` does."""

import argparse
import ctypes
import json
import wave
from pathlib import Path

import pvrhino

MARGIN_S = 0.5  # on each side of speech whose bounds are given
SILENCE_S = 3  # after it, so that Rhino comes to an end


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("context", help="a .rhn file")
    parser.add_argument("--input", required=True, help="a WAV file of 16 kHz and one channel")
    parser.add_argument("--sensitivity", type=float, default=1.0)
    parser.add_argument("--bounds", type=Path, help="JSON: the start and end of each command")
    args = parser.parse_args()
    rhino = pvrhino.create(args.context, sensitivity=args.sensitivity)
    frame_type, is_final = ctypes.c_short * rhino.frame_length, ctypes.c_bool()
    frame_bytes = ctypes.sizeof(frame_type)

    def finishes(frame: bytes) -> bool:
        # Not `process`, which copies sample by sample in Python: that would count against it.
        rhino._process_func(rhino._handle, frame_type.from_buffer_copy(frame), is_final)
        return is_final.value

    def report(at_s: float) -> None:
        if (inference := rhino.get_inference()).is_understood:
            print(json.dumps({"type": "command", "at": at_s, "slots": inference.slots}))

    with wave.open(args.input) as file:
        rate_hz = file.getframerate()
        if not args.bounds:
            while len(frame := file.readframes(rhino.frame_length)) == frame_bytes:
                if finishes(frame):
                    report(file.tell() / rate_hz)
            return
        for start_s, end_s in json.loads(args.bounds.read_bytes()):
            file.setpos(round(max(start_s - MARGIN_S, 0) * rate_hz))
            sound = file.readframes(round((end_s + MARGIN_S) * rate_hz) - file.tell())
            sound += bytes(2 * SILENCE_S * rate_hz)
            starts = range(0, len(sound) - frame_bytes, frame_bytes)
            if any(finishes(sound[first : first + frame_bytes]) for first in starts):
                report(end_s)
            rhino._reset_func(rhino._handle)


if __name__ == "__main__":
    main()
