"""Reads YAML without its surprises: every scalar is text, so `yes` and `off` stay words."""

import difflib
import functools
import math
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from recognizer.checks import range_text, wrong_value
from recognizer.errors import RecognizerError
from recognizer.storage.text import read_text
from recognizer.words import OTHER_COMMAS

Yaml: TypeAlias = "str | list[Yaml] | dict[str, Yaml] | None"
_Default = TypeVar("_Default")

MAX_BYTES = 256 * 1024
MAX_VALUES = 50_000  # counted with aliases expanded
_TRUE = ("true", "yes", "on")
_FALSE = ("false", "no", "off")


def read_yaml(path: str | Path) -> Yaml:
    """Return nested dicts and lists of str, with None where a value is left empty."""
    import yaml

    text = read_text(Path(path), MAX_BYTES).replace("\xa0", " ")  # as pasted from a web page
    try:
        found = yaml.load_all(text, _loader())
        documents: list[Yaml] = [document for document in found if document is not None]
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        remedy = error.note or "check the indentation, colons and quotes"
        if "'\\t'" in str(error.problem):
            remedy = "use spaces, not tabs"
        raise RecognizerError(
            f"{path}{line}: not valid YAML ({error.problem}); {remedy}"
        ) from error
    except RecursionError:
        raise RecognizerError(f"{path}: is nested too deeply; flatten it") from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        raise RecognizerError(
            f"{path}: holds a character that YAML forbids; save it as plain UTF-8 text"
        ) from error
    if len(documents) > 1:
        raise RecognizerError(f"{path}: holds a second document; remove the `---` before it")
    values = documents[:]
    for value in values:
        if isinstance(value, list | dict):
            values += value.values() if isinstance(value, dict) else value
        if len(values) > MAX_VALUES:
            raise RecognizerError(f"{path}: holds more than {MAX_VALUES} values; shorten it")
    return documents[0] if documents else None


@functools.cache
def _loader() -> Any:
    import yaml

    def refusal(node: Any, problem: str, remedy: str) -> Exception:
        return yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark, note=remedy)

    class Loader(yaml.BaseLoader):
        def construct_scalar(self, node: Any) -> Any:
            if not node.tag.startswith("tag:yaml.org"):
                raise refusal(node, f"it takes {node.tag[:40]!r} for a tag", "quote it")
            return node.value if node.value or node.style else None

        def construct_sequence(self, node: Any, deep: bool = False) -> Any:
            for item in node.value if node.flow_style else ():
                is_plain = isinstance(item, yaml.ScalarNode) and not item.style
                if is_plain and (comma := re.search(f"[{OTHER_COMMAS}]", item.value)):
                    problem = f"{comma[0]!r} does not separate the items of a list"
                    raise refusal(item, problem, "write ',' in its place, or quote the item")
            return super().construct_sequence(node, deep)

        def construct_mapping(self, node: Any, deep: bool = False) -> Any:
            mapping = {}
            for key, value in node.value:
                if not (isinstance(key, yaml.ScalarNode) and self.construct_scalar(key)):
                    raise refusal(key, "a key must be plain text", "check the colons")
                if key.value in mapping:
                    raise refusal(key, f"{key.value!r:.60} is given twice", "remove one")
                mapping[key.value] = self.construct_object(value)
            return mapping

    return Loader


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
        items = value
        if isinstance(value, str):
            items = re.split(f"[,{OTHER_COMMAS}]", value.rstrip(f", {OTHER_COMMAS}"))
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
            raise self.error(key, f"a number{range_text(low, high)}")
        return number

    def integer(
        self, key: str, default: _Default, low: float = -math.inf, high: float = math.inf
    ) -> int | _Default:
        if key not in self:
            return default
        expected = f"a whole number{range_text(low, high)}"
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
        return wrong_value(f"{self._where}: {key!r}", self.raw(key), expected)
