"""The parts of a JSGF rule."""

from dataclasses import dataclass

SAID = "$"  # as a tag's value: what was said in the tagged part


@dataclass(frozen=True)
class Place:
    line: int
    column: int


class GrammarError(Exception):
    """A fault in the grammar. The loader adds the file's name."""

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(message)
        self.place = place


@dataclass(frozen=True)
class Spoken:
    """Text with no space in it. A word of the model is one or more of these."""

    text: str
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


Expansion = Spoken | Reference | Series | Choice | OneOrMore | Tagged

NULL = Series(())
VOID = Choice(())


@dataclass(frozen=True)
class Rule:
    name: str
    is_public: bool
    expansion: Expansion
    place: Place
