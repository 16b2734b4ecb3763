"""Reads YAML without its surprises: every scalar is text, so `yes` and `off` stay words."""

import difflib
import math
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from recognizer.errors import RecognizerError
from recognizer.storage.text import read_text

Yaml: TypeAlias = "str | list[Yaml] | dict[str, Yaml] | None"
_Default = TypeVar("_Default")

MAX_BYTES = 256 * 1024
MAX_DEPTH = 20
MAX_VALUES = 50_000  # counted with aliases expanded
_TRUE = ("true", "yes", "on")
_FALSE = ("false", "no", "off")


def read_yaml(path: str | Path) -> Yaml:
    """Return nested dicts and lists of str, with None where a value is left empty."""
    import yaml

    text = read_text(Path(path), MAX_BYTES)
    try:
        return _Builder(path, yaml.parse(text, Loader=yaml.BaseLoader)).document()
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        remedy = "check the indentation, colons and quotes"
        if "'\\t'" in str(error.problem):
            remedy = "use spaces, not tabs"
        raise RecognizerError(
            f"{path}{line}: not valid YAML ({error.problem}); {remedy}"
        ) from error
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        raise RecognizerError(
            f"{path}: holds a character that YAML forbids; save it as plain UTF-8 text"
        ) from error


class _Builder:
    """Builds values from parser events, so that limits apply before the work is done."""

    def __init__(self, path: str | Path, events: Iterator[Any]) -> None:
        self._path = path
        self._events = events
        self._value_count = 0
        self._anchors: dict[str, tuple[Yaml, int, int]] = {}  # value, its count, its height
        self._deepest = 0

    def document(self) -> Yaml:
        document: Yaml = None
        for event in self._events:
            if event.__class__.__name__ == "DocumentStartEvent":
                value = self._value(next(self._events), 0)
                if document is not None and value is not None:
                    raise self._error(event, "a second document starts here; remove the `---`")
                document = value if document is None else document
        return document

    def _value(self, event: Any, depth: int) -> Yaml:
        import yaml

        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"*{event.anchor} is not defined above; quote it")
            value, count, height = self._anchors[str(event.anchor)]
            self._count(event, count, depth + height)
            return value
        if event.tag and not event.tag.startswith("tag:yaml.org"):
            raise self._error(event, f"YAML takes {event.tag[:40]!r} for a tag; quote it")
        count_before, deepest_before, self._deepest = self._value_count, self._deepest, 0
        self._count(event, 1, depth)
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.value or event.style else None
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, depth + 1) for item in self._until(yaml.SequenceEndEvent)]
        else:
            value = {}
            for item in self._until(yaml.MappingEndEvent):
                key = self._value(item, depth + 1)
                if not isinstance(key, str):
                    raise self._error(item, "a key must be plain text; check the colons")
                if key in value:
                    raise self._error(item, f"{key!r} is given twice; remove one")
                value[key] = self._value(next(self._events), depth + 1)
        if event.anchor:
            size = (self._value_count - count_before, self._deepest - depth)
            self._anchors[event.anchor] = (value, *size)
        self._deepest = max(self._deepest, deepest_before)
        return value

    def _until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self._events), end):
            yield event

    def _count(self, event: Any, value_count: int, depth: int) -> None:
        self._value_count += value_count
        self._deepest = max(self._deepest, depth)
        if depth > MAX_DEPTH:
            raise self._error(event, f"nested more than {MAX_DEPTH} deep; flatten it")
        if self._value_count > MAX_VALUES:
            raise self._error(event, f"more than {MAX_VALUES} values; shorten it")

    def _error(self, event: Any, problem: str) -> RecognizerError:
        return RecognizerError(f"{self._path}, line {event.start_mark.line + 1}: {problem}")


class Section:
    """A mapping from `read_yaml`, with typed getters. A key left empty counts as absent.

    `where` starts each message, and is usually the file's path. With `known_keys`,
    any other key is refused.
    """

    def __init__(
        self, values: Yaml, where: str | Path, known_keys: Collection[str] | None = None
    ) -> None:
        self._where = str(where)
        if not isinstance(values, dict | None):
            raise RecognizerError(
                f"{where}: expected `key: value` lines; put a colon and a space after each key"
            )
        self._values = values or {}
        for key in self._values:
            if known_keys is not None and key not in known_keys:
                close = difflib.get_close_matches(key[:100].lower(), known_keys, n=1)
                remedy = f"did you mean {close[0]!r}?" if close else f"use {', '.join(known_keys)}"
                raise RecognizerError(f"{where}: unknown key {key[:100]!r}; {remedy}")

    def __contains__(self, key: str) -> bool:
        return self._values.get(key) is not None

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def raw(self, key: str) -> Yaml:
        return self._values.get(key)

    def section(self, key: str, known_keys: Collection[str] | None = None) -> "Section":
        return Section(self.raw(key), f"{self._where}: {key}", known_keys)

    def text(self, key: str, default: _Default) -> str | _Default:
        value = self.raw(key)
        if value is None:
            return default
        if not isinstance(value, str) or not value.strip() or "\0" in value:
            raise self.error(key, "one piece of text")
        return value.strip()

    def texts(self, key: str, default: _Default) -> tuple[str, ...] | _Default:
        """A list, or one line with commas."""
        value = self.raw(key)
        if value is None:
            return default
        items = value.rstrip(", ").split(",") if isinstance(value, str) else value
        if isinstance(items, dict) or not all(isinstance(i, str) and i.strip() for i in items):
            raise self.error(key, "a list such as [a, b]")
        return tuple(str(item).strip() for item in items)

    def number(
        self, key: str, default: _Default, low: float = -math.inf, high: float = math.inf
    ) -> float | _Default:
        if key not in self:
            return default
        try:
            number = float(str(self.raw(key)))
        except ValueError:
            raise self.error(key, "a number such as 0.5") from None
        if not (math.isfinite(number) and low <= number <= high):
            raise self.error(key, f"a number{_range_text(low, high)}")
        return number

    def integer(
        self, key: str, default: _Default, low: float = -math.inf, high: float = math.inf
    ) -> int | _Default:
        if key not in self:
            return default
        expected = f"a whole number{_range_text(low, high)}"
        try:
            number = int(str(self.raw(key)))
        except ValueError:
            raise self.error(key, expected) from None
        if not low <= number <= high:
            raise self.error(key, expected)
        return number

    def flag(self, key: str, default: _Default) -> bool | _Default:
        if key not in self:
            return default
        word = str(self.raw(key)).strip().lower()
        if word not in _TRUE + _FALSE:
            raise self.error(key, "true or false")
        return word in _TRUE

    def choice(self, key: str, default: _Default, choices: Collection[str]) -> str | _Default:
        if key not in self:
            return default
        word = str(self.raw(key)).strip().lower()
        if word not in choices:
            raise self.error(key, f"one of {', '.join(choices)}")
        return word

    def error(self, key: str, expected: str) -> RecognizerError:
        value = self.raw(key)
        found = "empty" if value is None else f"{value!r:.60}"
        return RecognizerError(f"{self._where}: {key!r} is {found}; make it {expected}")


def _range_text(low: float, high: float) -> str:
    if math.isfinite(high):
        return f" from {low:g} to {high:g}" if math.isfinite(low) else f" up to {high:g}"
    return f" of at least {low:g}" if math.isfinite(low) else ""
