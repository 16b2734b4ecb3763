"""The parts of a JSGF rule."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

SAID = "$"  # as a tag's value: what was said in the tagged part
NetworkNode = tuple[bool, tuple[tuple[str, int], ...]]  # is it final; each word and its target


class Place(NamedTuple):
    file: str
    line: int
    column: int

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}, column {self.column}"


class GrammarError(Exception):
    """A fault in the grammar. The loader adds the place, or else the file's name."""

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(message)
        self.place = place


@dataclass(frozen=True)
class Spoken:
    """Text with no space in it. A word of the model is one or more of these."""

    text: str
    place: Place
    is_spare: bool = False  # a model that cannot take typed words may lack it


@dataclass(frozen=True)
class Network:
    """Many phrases that share their beginnings and endings. They start at the last node."""

    nodes: tuple[NetworkNode, ...]
    spare_words: frozenset[str]
    place: Place


@dataclass(frozen=True)
class Reference:
    rule: str
    place: Place


@dataclass(frozen=True)
class Series:
    items: tuple["Expansion", ...]


@dataclass(frozen=True)
class Choice:
    weighted: tuple[tuple[float, "Expansion"], ...]  # every weight is above zero


@dataclass(frozen=True)
class OneOrMore:
    item: "Expansion"


@dataclass(frozen=True)
class Tag:
    slot: str | None  # None: the command
    value: str


@dataclass(frozen=True)
class Tagged:
    item: "Expansion"
    tags: tuple[Tag, ...]
    stand_in: Callable[[list[str]], str] | None = None  # for the item's words, such as digits


Expansion = Spoken | Network | Reference | Series | Choice | OneOrMore | Tagged

NULL = Series(())
VOID = Choice(())


@dataclass(frozen=True)
class Rule:
    name: str
    is_public: bool
    expansion: Expansion
    place: Place


@dataclass(frozen=True)
class Import:
    grammar: str
    rule: str  # "*" for every public rule
    place: Place


@dataclass(frozen=True, eq=False)
class GrammarFile:
    name: str  # as its header declares it, or ""
    imports: tuple[Import, ...]
    rules: dict[str, Rule]


def either(*items: Expansion) -> Choice:
    return Choice(tuple((1.0, item) for item in items))


def optional(item: Expansion) -> Choice:
    return either(item, NULL)


def show_rule(name: str) -> str:
    return f"<{name[:60]}>"
