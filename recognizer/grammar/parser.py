"""Reads JSGF (the JSpeech Grammar Format, W3C Note of 5 June 2000) into rules."""

import logging
import math
import re

from recognizer.grammar.dialects import refuse_other_formats, word_of_any_dialect
from recognizer.grammar.lexer import Token, tokenize
from recognizer.grammar.syntax import (
    NULL,
    VOID,
    Choice,
    Expansion,
    GrammarError,
    GrammarFile,
    Import,
    OneOrMore,
    Place,
    Reference,
    Rule,
    Series,
    Spoken,
    Tag,
    Tagged,
    optional,
    show_rule,
)
from recognizer.words import tidy_word

_log = logging.getLogger(__name__)

MAX_BRACKET_DEPTH = 50
_MOST_WARNINGS = 10
_SPECIAL_RULES: dict[str, Expansion] = {"NULL": NULL, "VOID": VOID}
_KEYWORDS = ("public", "grammar", "#jsgf")
_A_RULE = "a rule such as: public <command> = left | right;"
_ITEM_STARTS = ("text", "quoted", "rule", "(", "[")
_KIND_NAMES = {"tag": "a tag", "weight": "a weight", "end": "the end of the file"}
# A slot's name may be in a script with vowel signs, which \w lacks.
_TAG = re.compile(r"(?:(?P<slot>[\w.\u0300-\u1fff-]+) ?= ?(?=.))?(?P<value>[^=]*)")


def parse(source: str, file: str) -> GrammarFile:
    """`file` names the source in messages."""
    refuse_other_formats(source)
    return _Parser(source, file).grammar()


class _Parser:
    def __init__(self, source: str, file: str) -> None:
        self._tokens = tokenize(source, file)
        self._next = next(self._tokens)
        self._warnings: set[str] = set()

    def grammar(self) -> GrammarFile:
        name = self._headers()
        imports = []
        rules: dict[str, Rule] = {}
        while self._next.kind != "end":
            if self._accept(";"):
                continue
            if self._accept_keyword("import"):
                imports.append(self._import())
                continue
            if self._next.kind == "text" and self._next.text.lower() not in _KEYWORDS:
                self._skip_stray_line()
                continue
            rule = self._rule(name)
            first = rules.setdefault(rule.name, rule)
            if first is not rule:
                fault = f"{show_rule(rule.name)} is already defined on line {first.place.line}"
                if first.is_public or rule.is_public:
                    raise GrammarError(f"{fault}; rename one of the two", rule.place)
                self._warn(f"{fault}, so this one is ignored; rename or remove it", rule.place)
        return GrammarFile(name, tuple(imports), rules)

    def _skip_stray_line(self) -> None:
        place, error = self._next.place, self._unexpected(_A_RULE)
        while self._next.kind != "end" and self._next.place.line == place.line:
            if self._take().kind != "text":
                raise error
        self._warn("words outside any rule are ignored; start a comment with //", place)

    def _headers(self) -> str:
        """The grammar's name, if it has one."""
        line = self._next.place.line
        if self._accept_keyword("#jsgf"):
            while self._next.kind == "text" and self._next.place.line == line:
                self._take()  # version, encoding and locale
            self._expect(";", "';' to end the #JSGF header")
        if not self._accept_keyword("grammar"):
            return ""
        name = tidy_word(self._expect("text", "the grammar's name").text)
        self._expect(";", "';' after the grammar's name")
        return name

    def _import(self) -> Import:
        token = self._expect("rule", "what to import, as in: import <drive.*>;")
        grammar, _, rule = self._rule_name(token).rpartition(".")
        if not (grammar and rule):
            raise GrammarError(
                "an import names a grammar and a rule; write <grammar.rule> or <grammar.*>",
                token.place,
            )
        self._expect(";", "';' after the import")
        return Import(grammar, rule, token.place)

    def _rule(self, grammar_name: str) -> Rule:
        place = self._next.place
        is_public = self._accept_keyword("public")
        token = self._expect("rule", _A_RULE)
        name = local_name(self._rule_name(token), grammar_name)
        if name in _SPECIAL_RULES:
            raise GrammarError(f"<{name}> cannot be redefined; choose another name", token.place)
        self._expect("=", "'=' after the rule's name")
        expansion = self._alternatives(depth=0)
        self._expect(";", f"';' to end {show_rule(name)}, which starts on line {place.line}")
        return Rule(name, is_public, expansion, token.place)

    def _alternatives(self, depth: int) -> Expansion:
        place = self._next.place
        weighted = [(self._weight(), self._series(depth))]
        while self._accept("|"):
            weighted.append((self._weight(), self._series(depth)))
        possible = tuple(pair for pair in weighted if pair[0] > 0)
        if not possible:
            raise GrammarError("every weight here is zero; raise one of them", place)
        return Choice(possible) if len(possible) > 1 else possible[0][1]

    def _weight(self) -> float:
        token = self._accept("weight")
        if token is None:
            return 1.0
        try:
            weight = float(token.text.strip().rstrip("fFdD"))  # Java's suffixes
        except ValueError:
            weight = math.nan
        if not 0 <= weight < math.inf:
            raise GrammarError(
                f"{token.text[:40]!r} is not a weight; write a number from 0 up, as /2/ or /0.5/",
                token.place,
            )
        return weight

    def _series(self, depth: int) -> Expansion:
        items = [self._item(depth)]
        while self._next.kind in _ITEM_STARTS:
            items.append(self._item(depth))
        if self._next.kind == "weight":
            raise GrammarError(
                "a weight can only start an alternative; add a '|' before it, or remove it",
                self._next.place,
            )
        return Series(tuple(items)) if len(items) > 1 else items[0]

    def _item(self, depth: int) -> Expansion:
        item = self._atom(depth)
        while self._next.kind in ("*", "+", "tag"):
            if self._next.kind == "tag":
                tags = self._tags()
                item = Tagged(item, tuple(tags)) if tags else item
            elif self._take().kind == "+":
                item = OneOrMore(item)
            else:
                item = optional(OneOrMore(item))
        return item

    def _atom(self, depth: int) -> Expansion:
        if self._next.kind not in _ITEM_STARTS:
            raise self._unexpected("a word, a <rule>, '(' or '['")
        token = self._take()
        if token.kind == "rule":
            name = self._rule_name(token)
            return _SPECIAL_RULES.get(name, Reference(name, token.place))
        if token.kind == "text" and (text := tidy_word(token.text)):
            return word_of_any_dialect(text, token.place)
        if token.kind in ("text", "quoted"):
            parts = [Spoken(part, token.place) for part in tidy_word(token.text).split()]
            if not parts:
                raise GrammarError("this word is empty; write <NULL> for nothing", token.place)
            return Series(tuple(parts)) if len(parts) > 1 else parts[0]
        if depth == MAX_BRACKET_DEPTH:
            raise GrammarError(
                f"brackets are nested more than {MAX_BRACKET_DEPTH} deep; flatten the rule",
                token.place,
            )
        inner = self._alternatives(depth + 1)
        closing, opened = ")" if token.kind == "(" else "]", token.place
        self._expect(
            closing,
            f"'{closing}' to close the '{token.kind}' "
            f"at line {opened.line}, column {opened.column}",
        )
        return inner if token.kind == "(" else optional(inner)

    def _rule_name(self, token: Token) -> str:
        name = tidy_word(token.text)
        if not name:
            raise GrammarError("this rule has no name; write one between < and >", token.place)
        return name

    def _tags(self) -> list[Tag]:
        tags = []
        while token := self._accept("tag"):
            if ";" in token.text:
                self._warn(
                    "tags with ';' are scripts and are ignored; write {slot=value}", token.place
                )
                continue
            if token.text.count("{") > token.text.count("}"):
                self._warn(
                    "this tag holds a '{'; check that no '}' is missing before it", token.place
                )
            tags.append(_parse_tag(token))
        return tags

    def _warn(self, message: str, place: Place) -> None:
        """For faults that PocketSphinx passes over, and that its users' grammars therefore hold."""
        if message not in self._warnings and len(self._warnings) < _MOST_WARNINGS:
            self._warnings.add(message)
            _log.warning("%s: %s", place, message)

    def _take(self) -> Token:
        token = self._next
        self._next = next(self._tokens, token)
        return token

    def _accept(self, kind: str) -> Token | None:
        return self._take() if self._next.kind == kind else None

    def _accept_keyword(self, keyword: str) -> bool:
        return self._next.text.lower() == keyword and self._accept("text") is not None

    def _expect(self, kind: str, wanted: str) -> Token:
        if self._next.kind != kind:
            raise self._unexpected(wanted)
        return self._take()

    def _unexpected(self, wanted: str) -> GrammarError:
        kind, text = self._next.kind, tidy_word(self._next.text)
        found = show_rule(text) if kind == "rule" else _KIND_NAMES.get(kind, repr(text[:40]))
        return GrammarError(f"found {found}, but expected {wanted}", self._next.place)


def local_name(name: str, grammar_name: str) -> str:
    """A rule's name without its qualifier, if that names this very grammar."""
    qualifier, _, rule = name.rpartition(".")
    return rule if qualifier in (grammar_name, grammar_name.rpartition(".")[2]) else name


def _parse_tag(token: Token) -> Tag:
    if re.fullmatch(r"\s*-?\d+\.\.-?\d+(:\w+)?\s*", token.text):
        raise GrammarError(
            "a range in braces is Home Assistant's syntax; write it as <1..9> {name=$}", token.place
        )
    match = _TAG.fullmatch(tidy_word(token.text))
    if match is None:
        raise GrammarError(
            "this tag has none of the forms {command}, {slot=value} and {slot=$}; "
            "write one tag for each value",
            token.place,
        )
    return Tag(None if match["slot"] == "command" else match["slot"], match["value"])
