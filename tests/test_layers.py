"""Imports point one way, from the command line down to storage."""

import ast
from pathlib import Path

import recognizer

PACKAGE = Path(recognizer.__file__).parent
LAYERS = [
    {"__init__", "__main__"},
    {"cli", "base"},
    {"service", "training", "evaluation"},
    {"outputs"},
    {"decision"},
    {"model_file"},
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


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = [(prefix + alias.name).split(".") for alias in node.names]
            yield from (name[1] for name in names if name[0] == "recognizer" and len(name) > 1)


def test_every_import_points_down():
    edges = {
        (path.relative_to(PACKAGE).parts[0].removesuffix(".py"), target)
        for path in PACKAGE.rglob("*.py")
        if path.parent != PACKAGE / "training" / "encoder"  # only a former name of `base`
        for target in imported_parts(path)
    }
    assert ("decision", "hmm") in edges
    assert {(a, b) for a, b in edges if a != b and DEPTH[a] >= DEPTH[b]} == set()


def test_every_public_name_loads():
    assert all(getattr(recognizer, name).__name__ == name for name in recognizer.__all__)
