"""Reads JSGF (the JSpeech Grammar Format, W3C Note of 5 June 2000) into rules."""

import math
import re

from recognizer.decision.grammar.lexer import Token, tokenize
from recognizer.decision.grammar.syntax import (
    NULL,
    VOID,
    Choice,
    Expansion,
    GrammarError,
    OneOrMore,
    Reference,
    Rule,
    Series,
    Spoken,
    Tag,
    Tagged,
)
from recognizer.words import tidy_word

MAX_BRACKET_DEPTH = 50
_SPECIAL_RULES: dict[str, Expansion] = {"NULL": NULL, "VOID": VOID}
_ITEM_STARTS = ("text", "quoted", "rule", "(", "[")
_KIND_NAMES = {"tag": "a tag", "weight": "a weight", "end": "the end of the file"}
_TAG = re.compile(r"(?:(?P<slot>[\w.-]+) ?= ?(?=.))?(?P<value>[^=;]*)")


def parse_rules(source: str) -> dict[str, Rule]:
    return _Parser(source).rules()


class _Parser:
    def __init__(self, source: str) -> None:
        self._tokens = tokenize(source)
        self._next = next(self._tokens)
        self._grammar_name = ""

    def rules(self) -> dict[str, Rule]:
        self._headers()
        rules: dict[str, Rule] = {}
        while self._next.kind != "end":
            if self._accept(";"):
                continue
            rule = self._rule()
            first = rules.setdefault(rule.name, rule)
            if first is not rule:
                raise GrammarError(
                    f"{_show_rule(rule.name)} is already defined on line {first.place.line}; "
                    "rename one of the two",
                    rule.place,
                )
        return rules

    def _headers(self) -> None:
        line = self._next.place.line
        if self._accept_keyword("#jsgf"):
            while self._next.kind == "text" and self._next.place.line == line:
                self._take()  # version, encoding and locale
            self._expect(";", "';' to end the #JSGF header")
        if self._accept_keyword("grammar"):
            self._grammar_name = tidy_word(self._expect("text", "the grammar's name").text)
            self._expect(";", "';' after the grammar's name")

    def _rule(self) -> Rule:
        place = self._next.place
        if self._accept_keyword("import"):
            raise GrammarError("imports are not supported; copy the rules into this file", place)
        is_public = self._accept_keyword("public")
        token = self._expect("rule", "a rule such as: public <command> = left | right;")
        name = self._rule_name(token)
        if name in _SPECIAL_RULES:
            raise GrammarError(f"<{name}> cannot be redefined; choose another name", token.place)
        self._expect("=", "'=' after the rule's name")
        expansion = self._alternatives(depth=0)
        self._expect(";", f"';' to end {_show_rule(name)}, which starts on line {place.line}")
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
            tags = []
            while token := self._accept("tag"):
                tags.append(_parse_tag(token))
            if tags:
                item = Tagged(item, tuple(tags))
            elif self._take().kind == "+":
                item = OneOrMore(item)
            else:
                item = _optional(OneOrMore(item))
        return item

    def _atom(self, depth: int) -> Expansion:
        if self._next.kind not in _ITEM_STARTS:
            raise self._unexpected("a word, a <rule>, '(' or '['")
        token = self._take()
        if token.kind == "rule":
            name = self._rule_name(token)
            return _SPECIAL_RULES.get(name, Reference(name, token.place))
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
        return inner if token.kind == "(" else _optional(inner)

    def _rule_name(self, token: Token) -> str:
        name = tidy_word(token.text)
        if not name:
            raise GrammarError("this rule has no name; write one between < and >", token.place)
        qualifier, _, local_name = name.rpartition(".")
        own_names = (self._grammar_name, self._grammar_name.rpartition(".")[2])
        return local_name if qualifier in own_names else name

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
        found = _show_rule(text) if kind == "rule" else _KIND_NAMES.get(kind, repr(text[:40]))
        return GrammarError(f"found {found}, but expected {wanted}", self._next.place)


def _optional(item: Expansion) -> Choice:
    return Choice(((1.0, item), (1.0, NULL)))


def _parse_tag(token: Token) -> Tag:
    match = _TAG.fullmatch(tidy_word(token.text))
    if match is None:
        raise GrammarError(
            "this tag has none of the forms {command}, {slot=value} and {slot=$}; "
            "write one tag for each value, with no ';'",
            token.place,
        )
    return Tag(None if match["slot"] == "command" else match["slot"], match["value"])


def _show_rule(name: str) -> str:
    return f"<{name[:60]}>"
