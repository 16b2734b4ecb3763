"""Loads a grammar with those that it imports, and finds the rule that each name refers to."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from recognizer.grammar.built_in import BUILT_IN_NAMES, BuiltInRules
from recognizer.grammar.graphs import StepBudget
from recognizer.grammar.parser import local_name, parse
from recognizer.grammar.source import (
    MAX_BYTES,
    GrammarSource,
    GrammarText,
    in_language,
    is_file,
    read_source,
    shipped_grammar,
    shipped_names,
)
from recognizer.grammar.syntax import (
    GrammarError,
    GrammarFile,
    Import,
    Place,
    Reference,
    Rule,
    show_rule,
)
from recognizer.words import closest_word

MAX_FILES = 50
_SUFFIXES = (".gram", ".jsgf")
_GRAMMAR_NAME = re.compile(r"[\w$ -]+(?:\.[\w$ -]+)*")


@dataclass
class _Scope:
    """One file, and the rules that it has imported under each name that may refer to them."""

    source: GrammarSource
    file: GrammarFile
    imported: dict[str, dict[Place, Rule]] = field(default_factory=dict)


class Linker:
    def __init__(self, language: str, budget: StepBudget) -> None:
        self._built_in = BuiltInRules(language, budget)
        self._language = language
        self._scopes: dict[str, _Scope] = {}  # by Place.file
        self._loaded: dict[str, GrammarFile] = {}  # by real path
        self._loading: dict[str, str] = {}  # the chain of imports: real paths, and names to show
        self._resolved: dict[Reference, Rule] = {}
        self._characters = 0

    def load(self, source: GrammarSource, imported_at: Place | None = None) -> GrammarFile:
        source = in_language(source, self._language)
        identity = os.path.realpath(source) if isinstance(source, Path) else ""
        name = source.name if isinstance(source, Path) else str(source)
        if identity in self._loading:
            chain = " imports ".join([*self._loading.values(), name])
            raise GrammarError(
                f"the imports are circular ({chain}); move the shared rules to a file of their own",
                imported_at,
            )
        if identity not in self._loaded:
            text = read_source(source)
            self._characters += len(text)
            if len(self._scopes) == MAX_FILES or self._characters > MAX_BYTES:
                raise GrammarError(
                    f"the imports pass the limit of {MAX_FILES} files or {MAX_BYTES:,} "
                    "characters in all; import less",
                    imported_at,
                )
            scope = self._scopes[str(source)] = _Scope(source, parse(text, str(source)))
            self._loading[identity] = name
            for statement in scope.file.imports:
                self._import(statement, scope)
            del self._loading[identity]
            self._loaded[identity] = scope.file
        return self._loaded[identity]

    def resolve(self, reference: Reference) -> Rule:
        """A file's own rules come first, then imported ones, then the built-in ones."""
        if reference not in self._resolved:
            self._resolved[reference] = self._find_rule(reference)
        return self._resolved[reference]

    def _find_rule(self, reference: Reference) -> Rule:
        name, place = reference.rule, reference.place
        scope = self._scopes[place.file]
        own_name = local_name(name, scope.file.name)
        if own_name in scope.file.rules:
            return scope.file.rules[own_name]
        if name not in scope.imported:
            if built_in := self._built_in.find(reference):
                return built_in
            if "." in own_name and not name.endswith("*"):  # a full name needs no import
                grammar, _, rule = name.rpartition(".")
                self._import(Import(grammar, rule, place), scope, qualified_only=True)
        rules = list(scope.imported.get(name, {}).values())
        if len(rules) > 1:
            raise GrammarError(
                f"{show_rule(name)} is in both {rules[0].place.file} and {rules[1].place.file}; "
                "put its grammar's name first, as in <grammar.rule>",
                place,
            )
        if not rules:
            names = [*scope.file.rules, *scope.imported, *BUILT_IN_NAMES, "NULL", "VOID"]
            guess = closest_word(own_name, names)
            remedy = f"did you mean <{guess}>?" if guess else "define it in this file, or import it"
            raise GrammarError(f"{show_rule(name)} is not defined; {remedy}", place)
        return rules[0]

    def _import(self, statement: Import, scope: _Scope, qualified_only: bool = False) -> None:
        path = _find_file(statement, scope)
        rules = self.load(path, statement.place).rules
        public = [name for name, rule in rules.items() if rule.is_public]
        wanted = public if statement.rule == "*" else [statement.rule]
        if not wanted or wanted[0] not in public:
            offered = ", ".join(map(show_rule, public[:10]))
            raise GrammarError(
                f"{path} has no public rule {show_rule(statement.rule)}; mark it public there"
                + (f", or import one of: {offered}" if public else ""),
                statement.place,
            )
        prefixes = [f"{statement.grammar}.", f"{statement.grammar.rpartition('.')[2]}."]
        for prefix in prefixes if qualified_only else [*prefixes, ""]:
            for name in wanted:
                scope.imported.setdefault(prefix + name, {})[rules[name].place] = rules[name]


def _find_file(statement: Import, scope: _Scope) -> Path:
    name, source = statement.grammar, scope.source
    if len(name) > 200 or not _GRAMMAR_NAME.fullmatch(name):
        raise GrammarError(
            f"{name[:60]!r} is not a grammar's name; for parts/arm.gram, write <parts.arm.*>",
            statement.place,
        )
    folder = source.folder if isinstance(source, GrammarText) else source.parent
    parts = name.split(".")
    if len(parts) > 1 and f".{parts[-1]}" in _SUFFIXES:  # import <arm.gram.*>
        parts.pop()
    stems = [Path(*parts), Path(name), Path(parts[-1])]
    # As in Java, the grammar a.b.c may lie two folders under the root of all packages.
    stems.insert(2, Path(*[".."] * scope.file.name.count("."), *parts))
    paths = [folder / f"{stem}{suffix}" for stem in stems for suffix in _SUFFIXES]
    shipped = shipped_grammar(name)
    for path in filter(is_file, paths):
        if not (shipped and path == source):  # your own drive.gram may build on the shipped one
            return path
    if shipped is None:
        raise GrammarError(
            f"the grammar {name!r} is not found; save it as {paths[0]}, "
            f"or import a shipped one: {', '.join(shipped_names())}",
            statement.place,
        )
    return shipped
