"""Cuts JSGF text into tokens."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from recognizer.grammar.syntax import GrammarError, Place
from recognizer.words import plain_letters, tidy_word

_TOKEN = re.compile(
    r"""
      (?P<skip>   \s+ | //[^\n]* | /\*.*?\*/ )
    | <(?P<rule>  [^<>\n]* )>
    | \{(?P<tag>  (?: \\. | [^\\}] )* )\}
    | ["“„](?P<quoted> (?: \\. | [^\\"“”\n] )* )["”“]
    | /(?!\*)(?P<weight> [^/\n]* )/
    | (?P<symbol> [=;|*+()\[\]] )
    | (?P<text>   (?<![^\s(\[|=]) (?: \d+/\d+ | \w*(?:km/h|m/s) ) (?![\w/.])
                | [^\s=;|*+()\[\]<>{}/"“”„]+ )
    """,
    re.VERBOSE | re.DOTALL,
)
# Not JSGF, but PocketSphinx passes over such lines between statements, so people write them.
_HASH_COMMENT = re.compile(r"(?P<skip>#(?!JSGF\b)[^\n]*)", re.IGNORECASE)
_RULE_DEFINITION = re.compile(r"<[^<>\n]+>\s*=")
# As Chinese, Japanese and Arabic keyboards type the symbols.
_OTHER_SYMBOL = re.compile("[＝；｜（）［］＜＞｛｝؛]")
_UNCLOSED: dict[str | tuple[str, ...], str] = {
    "/*": "this comment is not closed; end it with */",
    "/": "this weight is not closed; write it as /2/",
    "<": "this rule name is not closed; end it with >",
    "{": "this tag is not closed; end it with }",
    ('"', "“", "„"): 'this quoted word is not closed; end it with "',
}


class Token(NamedTuple):
    kind: str  # rule, tag, quoted, weight, text, end, or the symbol itself
    text: str  # without its delimiters
    place: Place


def tokenize(source: str, file: str) -> Iterator[Token]:
    """The tokens, then one of kind "end"."""
    offset = line_start = 0
    line = 1
    between_statements = True
    while offset < len(source):
        place = Place(file, line, offset - line_start + 1)
        comment = _HASH_COMMENT.match(source, offset) if between_statements else None
        match = comment or _TOKEN.match(source, offset)
        if match is None or match.lastgroup is None:
            raise GrammarError(_why_unreadable(source[offset : offset + 2]), place)
        kind, text = match.lastgroup, match[match.lastgroup]
        if kind == "tag" and _RULE_DEFINITION.search(text):
            raise GrammarError(_UNCLOSED["{"], place)  # it ran on to a later rule's tag
        if kind == "text" and (other := _OTHER_SYMBOL.search(text)):
            symbol = plain_letters(other[0]).replace("؛", ";")
            raise GrammarError(f"{other[0]!r} is not a symbol of JSGF; write {symbol!r}", place)
        if kind == "text" and not tidy_word(text):  # such as a mark of direction
            kind = "skip"
        if kind in ("tag", "quoted"):
            text = re.sub(r'\\([\\{}"])', r"\1", text)
        if kind != "skip":
            yield Token(text if kind == "symbol" else kind, text, place)
            between_statements = match[0] == ";"
        if "\n" in match[0]:
            line += match[0].count("\n")
            line_start = offset + match[0].rindex("\n") + 1
        offset = match.end()
    yield Token("end", "", Place(file, line, offset - line_start + 1))


def _why_unreadable(text: str) -> str:
    for opening, message in _UNCLOSED.items():
        if text.startswith(opening):
            return message
    return f"{text[0]!r} closes nothing; remove it"
