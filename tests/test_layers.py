"""Imports point one way, from the command line down to storage."""

import ast
from pathlib import Path

import recognizer

PACKAGE = Path(recognizer.__file__).parent
# A part is a module or a package, and the longest name that fits a module is its part.
LAYERS = [
    {"__init__", "__main__"},
    {"cli", "base.__main__"},
    {"speaker.voices"},
    {"base", "web"},
    {"speaker.enrollment"},
    {"service", "training", "evaluation"},
    {"client"},
    {"outputs", "dataset.recording"},
    {"wire"},
    {"decision"},
    {"model_file", "grammar", "speaker"},
    {"migration"},
    {"model"},
    {"hmm", "tuning"},
    {"dataset", "lexicon"},
    {"features", "audio"},
    {"storage"},
    {"binding", "checks", "words"},
    {"arrays", "errors", "_native"},
]
DEPTH = {part: depth for depth, parts in enumerate(LAYERS) for part in parts}


def part_of(names):
    return ".".join(names[:2]) if ".".join(names[:2]) in DEPTH else names[0]


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = [(prefix + alias.name).split(".") for alias in node.names]
            yield from (part_of(n[1:]) for n in names if n[0] == "recognizer" and len(n) > 1)


def test_every_import_points_down():
    edges = {
        (part_of(path.relative_to(PACKAGE).with_suffix("").parts), target)
        for path in PACKAGE.rglob("*.py")
        for target in imported_parts(path)
    }
    assert ("decision", "hmm") in edges
    assert {(a, b) for a, b in edges if a != b and DEPTH[a] >= DEPTH[b]} == set()


def test_every_public_name_loads():
    assert all(getattr(recognizer, name).__name__ == name for name in recognizer.__all__)
