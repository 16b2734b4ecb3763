"""Imports point one way, from the command line down to storage."""

import ast
import graphlib
from importlib.util import resolve_name
from pathlib import Path

import recognizer

PACKAGE = Path(recognizer.__file__).parent
# A part is a module or a package, and the longest name that fits a module is its part.
LAYERS = [
    {"__main__"},
    {"cli", "base.__main__"},
    {"__init__"},
    {"speaker.voices"},
    {"base", "web"},
    {"speaker.enrollment"},
    {"service", "training", "evaluation"},
    {"client", "outputs", "dataset.recording"},
    {"decision"},
    {"model_file", "grammar", "speaker"},
    {"migration"},
    {"model"},
    {"hmm", "tuning"},
    {"dataset", "lexicon"},
    {"features", "audio", "wire"},
    {"storage"},
    {"binding", "checks", "words"},
    {"arrays", "errors", "_native"},
]
DEPTH = {part: depth for depth, parts in enumerate(LAYERS) for part in parts}


def part_of(module):
    names = module.split(".")[1:] or ["__init__"]
    return ".".join(names[:2]) if ".".join(names[:2]) in DEPTH else names[0]


def import_graph(package):
    """What each module imports anywhere: in functions and for type checking too."""
    paths = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts): path
        for path in [*package.rglob("*.py"), *package.glob("*.pyi")]
    }
    graph = {name.removesuffix(".__init__"): set() for name in paths}
    for name, path in paths.items():
        module = name.removesuffix(".__init__")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                graph[module] |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                source = resolve_name(
                    "." * node.level + (node.module or ""), name.rpartition(".")[0]
                )
                inside = {f"{source}.{alias.name}" for alias in node.names}
                inside.discard("recognizer.__version__")
                graph[module] |= {each if each in graph else source for each in inside}
    return {module: targets & graph.keys() - {module} for module, targets in graph.items()}


def test_every_import_points_down():
    graph = import_graph(PACKAGE)
    edges = {(part_of(module), part_of(target)) for module in graph for target in graph[module]}
    assert ("decision", "hmm") in edges
    assert {(a, b) for a, b in edges if a != b and DEPTH[a] >= DEPTH[b]} == set()


def test_no_modules_import_each_other_in_a_circle():
    graphlib.TopologicalSorter(import_graph(PACKAGE)).prepare()  # its error names the circle


def test_a_hidden_circle_would_be_found(tmp_path):
    (tmp_path / "p").mkdir()
    (tmp_path / "p/a.py").write_text("def f():\n    from . import b")
    (tmp_path / "p/b.py").write_text("if TYPE_CHECKING:\n    from p.a import f")
    assert import_graph(tmp_path / "p") == {"p.a": {"p.b"}, "p.b": {"p.a"}}


def test_every_public_name_loads():
    assert all(getattr(recognizer, name).__name__ == name for name in recognizer.__all__)
