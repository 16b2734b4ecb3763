"""How long does `switch` block, while synthetic speech plays at its own pace?

Exits with 1 if the target is missed.
"""

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from harness.table import Check, print_checks, run_main

import recognizer
from recognizer.audio.files import read_audio
from recognizer.audio.wav_writer import wav_bytes
from recognizer.service.demo import RECORDING

MAX_MS = 50
CHOICES: dict[str, dict[str, Any]] = {
    "yes, no": {"words": ["yes", "no"]},
    "arm": {"grammar": "arm"},
    "drive": {"grammar": "drive"},
}


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    times_ms: dict[str, list[float]] = {name: [] for name in CHOICES}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "speech.wav")
        path.write_bytes(wav_bytes(np.tile(read_audio(RECORDING), 10)))
        with recognizer.listen("drive", input=path, realtime=True) as ears:
            for name, choice in [*CHOICES.items()] * 21:
                time.sleep(0.5)
                began_s = time.perf_counter()
                ears.switch(**choice)
                times_ms[name].append(1000 * (time.perf_counter() - began_s))
    rows = [
        Check(
            f"Switching back to {name} takes under {MAX_MS} ms",
            f"median {statistics.median(again):.1f} ms, longest {max(again):.1f} ms; "
            f"the first time {first:.0f} ms",
            max(again) < MAX_MS,
        )
        for name, (first, *again) in times_ms.items()
    ]
    sys.exit(not print_checks(rows))


if __name__ == "__main__":
    run_main(main)
