"""Builds `recognizer._native`. Python sees what stands between the headers' api marks."""

import re
from pathlib import Path

from cffi import FFI

# Relative to the project's root, where builds run, because setuptools refuses absolute paths.
FOLDER = Path("native")
HEADERS = [
    *("kernels", "encoder", "front_end", "hmm", "filler", "trellis", "viterbi", "posteriors"),
    *("counts", "decoder", "spotter", "history", "word_loop"),
    *("mixer", "decimator", "pacer", "ring", "vad_input"),
]

builder = FFI()
for header in HEADERS:
    text = (FOLDER / f"{header}.h").read_text(encoding="utf-8")
    builder.cdef("".join(re.findall(r"/\* api \*/(.*?)/\* end api \*/", text, re.DOTALL)))
builder.set_source(
    "recognizer._native",
    "".join(f'#include "{header}.h"\n' for header in HEADERS),
    sources=sorted(map(str, FOLDER.rglob("*.c"))),
    depends=sorted(map(str, FOLDER.rglob("*.h"))),
    include_dirs=[str(FOLDER)],
    libraries=["m"],
    extra_compile_args=["-std=c11", "-O3", "-fno-math-errno", "-fvisibility=hidden"],
)
