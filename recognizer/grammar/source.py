"""Where a grammar comes from: a file, the name of a shipped grammar, or text."""

import logging
import os
import re
from dataclasses import dataclass
from pathlib import Path

from recognizer.errors import RecognizerError
from recognizer.storage.shipped import SHIPPED
from recognizer.storage.text import decode_text, read_bytes
from recognizer.words import primary_subtag

_log = logging.getLogger(__name__)

MAX_BYTES = 250_000
SHIPPED_GRAMMARS = SHIPPED / "grammars"
_LOOKS_LIKE_JSGF = re.compile(r">\s*=|#JSGF|\n|\bpublic\s*<", re.IGNORECASE)
_DECLARED_ENCODING = re.compile(rb"\s*#JSGF[ \t]+[\w.]+[ \t]+([\w.:-]{1,40})", re.IGNORECASE)
_DECLARED_LOCALE = re.compile(
    r"^[ \t]*#JSGF[ \t]+[\w.]+[ \t]+(?:[\w.:-]+[ \t]+([a-z][\w-]{1,40})"
    r"|(?!hz)([a-z]{2}(?:[_-][a-z]{2})?)[ \t]*;)",  # people leave the encoding out; HZ is one
    re.IGNORECASE | re.MULTILINE,
)


@dataclass(frozen=True)
class GrammarText:
    """JSGF that is not in a file."""

    text: str
    folder: Path = Path()  # where its imports are looked for

    def __str__(self) -> str:
        return "grammar text"


GrammarSource = Path | GrammarText


def grammar_source(
    value: "str | os.PathLike[str] | GrammarText", folder: Path | None = None
) -> GrammarSource:
    """What `load_grammar` takes, from a shipped grammar's name, a path or JSGF text.

    A relative path starts at `folder`, by default the current one. A file wins over a shipped
    grammar of the same name. A missing file is reported when the grammar is loaded; only a value
    that is empty or of another type raises RecognizerError here.
    """
    if isinstance(value, GrammarText):
        return value
    if not isinstance(value, str | os.PathLike) or not str(value).strip():
        raise RecognizerError(
            f"grammar: {value!r:.60} is no grammar; give a JSGF file, JSGF text, "
            f"or one of: {', '.join(shipped_names())}"
        )
    folder = folder or Path()
    path = folder / os.path.expanduser(value)  # noqa: PTH111 - Path's raises for an unknown user
    shipped = shipped_grammar(str(value))
    if is_file(path):
        if shipped and not shipped.samefile(path):
            _log.warning("%s: used in place of the shipped grammar; rename it if need be", path)
        return path.absolute() if shipped else path
    if isinstance(value, str) and _LOOKS_LIKE_JSGF.search(value):
        return GrammarText(value, folder)
    return shipped or path


def read_source(source: GrammarSource) -> str:
    if isinstance(source, GrammarText):
        content = source.text.encode(errors="replace")
        if len(content) > MAX_BYTES:
            raise RecognizerError(f"{source}: is longer than {MAX_BYTES:,} bytes; shorten it")
        return decode_text(content, Path(str(source)))
    if not os.path.lexists(source):
        raise RecognizerError(
            f"{str(source)[:200]}: no such file; check the path, "
            f"or name a shipped grammar: {', '.join(shipped_names())}"
        )
    content = read_bytes(source, MAX_BYTES)
    declared = _DECLARED_ENCODING.match(content)
    return decode_text(content, source, declared[1].decode() if declared else None)


def grammar_language(source: GrammarSource) -> str | None:
    """The locale in the JSGF header, such as "de" or "pt-br"."""
    declared = _DECLARED_LOCALE.search(read_source(source))
    return (declared[1] or declared[2]).lower().replace("_", "-") if declared else None


def in_language(source: GrammarSource, language: str) -> GrammarSource:
    """The translation of a shipped grammar. Any other grammar is left as it is."""
    code = primary_subtag(language)
    if code == "en" or not isinstance(source, Path) or source != shipped_grammar(source.stem):
        return source
    translations = {p.suffixes[0][1:]: p for p in SHIPPED_GRAMMARS.glob(f"{source.stem}.*.gram")}
    if code not in translations:
        raise RecognizerError(
            f"grammar: {source.stem} is not shipped in {language!r:.40}, only in "
            f"{', '.join(['en', *sorted(translations)])}; translate a copy of {source}"
        )
    return translations[code]


def shipped_names() -> list[str]:
    return sorted({path.name.partition(".")[0] for path in SHIPPED_GRAMMARS.glob("*.gram")})


def shipped_grammar(name: str) -> Path | None:
    name = name.lower()
    return SHIPPED_GRAMMARS / f"{name}.gram" if name in shipped_names() else None


def is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 - Path.is_file raises on unreadable folders
