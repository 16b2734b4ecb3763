"""A list of typed commands, in the forms in which people hand it over."""

import json
import logging
import os
import re
from collections.abc import Iterable
from pathlib import Path

from recognizer.errors import RecognizerError
from recognizer.storage.text import read_text
from recognizer.storage.word_list import read_word_list
from recognizer.words import OTHER_COMMAS, tidy_word

_log = logging.getLogger(__name__)

_MAX_BYTES = 250_000
_FILE_NAME = re.compile(
    r"[^,\n]*\.(txt|text|csv|tsv|lst|list|kws|json|ini|ya?ml|gram|jsgf|dict?)", re.IGNORECASE
)
_SEPARATOR = re.compile(rf"(?<!\d),|,(?!0\d\d)|[;{OTHER_COMMAS}]")  # but not the comma of 1,000
_DECIMAL_COMMA = re.compile(r"(?<!\d)(?:(?<=[^\W\d] )|(?=\d+,\d+ ?[^\W\d]))\d+,(?!0\d\d)\d+")
# A data folder's words.txt, with its header or its phoneme counts.
_WORD_TABLE = re.compile(
    r'^"?words?"?([,;\t]|$)|\bphonemes\b|[,;\t] *"?\d\d?"?[,; \t]*$', re.IGNORECASE | re.MULTILINE
)
_NO_COMMAND = re.compile(r"^[ \t]*(#(?!\d).*|//.*|```.*|[\w ]+:[ \t]*)$", re.MULTILINE)
_QUOTES = "\"'“”‘’„«»「」"
_AS_JSGF = "write it as JSGF, such as: public <command> = turn (left | right) {side=$};"
_FORMATS = {
    r"^[^/\n]*\w[ \t]*/[ \t]*(\d[\d.]*e[-+]?\d+|\d*\.\d+|(?<=\s/)\d+)[ \t]*/[ \t]*(,|$)": (
        "is a PocketSphinx keyword list; remove the thresholds, such as /1e-8/, give the phrases "
        "with --words, and tune them with `word_sensitivity`"
    ),
    r"^[ \t]*\[\w+\][ \t]*\n\s*[^\s\[]": (
        f"is a Rhasspy sentences.ini; {_AS_JSGF} Each [Intent] becomes a tag {{Intent}}"
    ),
    r"^intents:": f"is a Home Assistant sentence file; {_AS_JSGF}",
    r"^context:": f"is a Picovoice Rhino context; {_AS_JSGF}",
    r"\A\s*(#ABNF|<\?xml|<grammar\b[^>]+>)": f"is an SRGS grammar; {_AS_JSGF}",
    r"▁| [:#]\d\.\d": "is a sherpa-onnx keyword list; give the plain phrases with --words",
}
_GRAMMAR_SYNTAX = re.compile(
    r"[|\[\]<>{}*]|\d\.\.-?\d|[^\W\d]:\w|(?<!\S)\$[^\W\d]|[^\W\d]{2} ?/ ?[^\W\d]{2}"
)


def read_commands(
    value: str | os.PathLike[str] | Iterable[str], folder: Path | None = None
) -> tuple[str, ...]:
    """The commands in a list, in text with commas or lines between, in JSON, or in a named file.

    A relative path starts at `folder`. Other tools' syntax raises RecognizerError, which names it.
    """
    if isinstance(value, str | os.PathLike):
        name = os.fspath(value).strip()
        path = (folder or Path()) / os.path.expanduser(name)  # noqa: PTH111 - Path's may raise
        is_path = "/" in name and os.path.exists(path)  # noqa: PTH110 - and so may this
        if not isinstance(value, str) or is_path or _FILE_NAME.fullmatch(name):
            return _checked(_in_file(path), str(path))
        _refuse_other_format(value, "words")
        return _checked(_in_text(value), "words")
    items = _texts(value if isinstance(value, Iterable) else [value])
    if len(items) == 1 and _FILE_NAME.fullmatch(items[0]):
        return read_commands(items[0], folder)
    text = "\n".join(items)
    _refuse_other_format(text, "words")
    return _checked(text.splitlines(), "words")


def other_format(text: str) -> str | None:
    """If this is another tool's file: whose it is, and how to write it here."""
    return next((fault for sign, fault in _FORMATS.items() if re.search(sign, text, re.M)), None)


def _texts(values: Iterable[object]) -> list[str]:
    texts = []
    for value in values:
        if not isinstance(value, str):
            raise RecognizerError(f'words: {value!r:.40} is not text; give a list such as ["go"]')
        texts.append(value)
    return texts


def _refuse_other_format(text: str, place: str) -> None:
    if re.search(r"#JSGF|<\w+>\s*=", text):
        raise RecognizerError(f"{place}: is a JSGF grammar; give it with --grammar")
    if fault := other_format(text):
        raise RecognizerError(f"{place}: {fault}")


def _in_file(path: Path) -> list[str]:
    if path.suffix.lower() in (".dic", ".dict"):
        raise RecognizerError(f"{path}: is a pronouncing dictionary; give it with --pronounce")
    text = read_text(path, _MAX_BYTES).strip().replace("```", "#")
    _refuse_other_format(text, str(path))
    if _WORD_TABLE.search(text):
        _warn_of_decimal_comma(text)
        return list(read_word_list(path))
    return _in_text(text)


def _in_text(text: str) -> list[str]:
    text = _NO_COMMAND.sub("", text)  # comments, fences and headings
    if bracketed := re.fullmatch(r"\s*\[([^\[\]]*(?:\[unk\][^\[\]]*)?)\]\s*", text):
        try:
            return _texts(json.loads(text))
        except json.JSONDecodeError:
            text = bracketed[1]  # as Python or YAML writes it, or as a shell leaves it
    _warn_of_decimal_comma(text)
    lines = text.splitlines()
    items = (item.strip().removeprefix("- ") for line in lines for item in _SEPARATOR.split(line))
    return [
        item[1:-1] if item[1:] and {item[0], item[-1]} <= {*_QUOTES} else item for item in items
    ]


def _warn_of_decimal_comma(text: str) -> None:
    """Only its author can tell "avance de 1,5 m" from "bay 1,5 up"."""
    if found := _DECIMAL_COMMA.search(text):
        _log.warning(
            "words: the comma in %r ends a command; write a decimal with a point, as 1.5, "
            "or put a space after the comma",
            found[0],
        )


def _checked(items: list[str], place: str) -> tuple[str, ...]:
    # Vosk's "[unk]" asks for other speech to be refused, as it always is here.
    commands = tuple(item.strip() for item in items if tidy_word(item) not in ("", "[unk]"))
    if not commands:
        raise RecognizerError(f"{place}: the list is empty; name some, such as left,right")
    for command in commands:
        if _GRAMMAR_SYNTAX.search(command):
            raise RecognizerError(
                f"{place}: {command!r:.60} has the syntax of a grammar (JSGF, Rhasspy or Rhino); "
                f"list each phrase in full, or use --grammar and {_AS_JSGF}"
            )
    return commands
