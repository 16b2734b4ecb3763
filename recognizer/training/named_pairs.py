"""Pairs that the user asks for: "it keeps hearing five as nine"."""

from dataclasses import dataclass
from pathlib import Path

from recognizer.hmm.topology import TOPOLOGIES
from recognizer.storage.yaml_file import Section, Yaml

_KEYS = ("word", "heard_as", "states", "topologies", "offset")
MOST_STATES = 100


@dataclass(frozen=True)
class NamedPair:
    """What is left out is chosen in training. Each tuple is for `word`, then `heard_as`."""

    word: str
    heard_as: str
    states: tuple[int, ...] = ()
    topologies: tuple[str, ...] = ()
    offset: float | None = None  # in favour of `word`


def read_named_pairs(recipe: Section, path: Path) -> tuple[NamedPair, ...]:
    items = recipe.raw("named_pairs") or []
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise recipe.error("named_pairs", "a list such as [{word: five, heard_as: nine}]")
    return tuple(_read(item, f"{path}: named pair {n}") for n, item in enumerate(items, 1))


def _read(item: Yaml, where: str) -> NamedPair:
    keys = Section(item, where, _KEYS)
    for key in ("word", "heard_as"):
        if key not in keys:
            raise keys.error(key, "one of your words")
    states = keys.texts("states", ())
    allowed = {str(count) for count in range(1, MOST_STATES + 1)}
    if len(states) not in (0, 2) or not set(states) <= allowed:
        raise keys.error("states", f"two counts from 1 to {MOST_STATES}, such as [6, 4]")
    topologies = tuple(text.lower() for text in keys.texts("topologies", ()))
    if len(topologies) not in (0, 2) or not set(topologies) <= set(TOPOLOGIES):
        raise keys.error("topologies", f"a list of two of {', '.join(TOPOLOGIES)}")
    word, heard_as = keys.text("word", ""), keys.text("heard_as", "")
    offset = keys.number("offset", None, -1e4, 1e4)
    return NamedPair(word, heard_as, tuple(map(int, states)), topologies, offset)
