"""Every command that a grammar can send, found without listing its phrases."""

from collections.abc import Mapping
from typing import NamedTuple

from recognizer.grammar.graphs import nodes_leading_to
from recognizer.grammar.nfa import END, START, Edge, Nfa
from recognizer.grammar.syntax import NULL, SAID, Tagged

_MOST_STATES = 50_000
_MOST_WORDS = 64
_SOMETHING = ("?",)  # in place of text that no command depends on


class _Item(NamedTuple):
    """A tagged item that is still open, or the whole phrase."""

    keeps_text: bool = False  # it is inside {$}
    keeps_commands: bool = True  # it is not inside {slot=$}
    text: tuple[str, ...] = ()
    commands: tuple[str, ...] = ()


def command_names(nfa: Nfa, spelt: Mapping[str, str]) -> frozenset[str] | None:
    """None if they are too many. A phrase's words are followed only while they may be its name.

    `spelt` has the spelling of each key in the word graph.
    """
    links = (
        (node, edge.target)
        for node, edges in enumerate(nfa)
        for edge in edges
        if not (edge.closes and _names_command(edge.closes))
    )
    may_end_unnamed = nodes_leading_to({END}, links)
    names = set()
    waiting: list[tuple[int, tuple[str, ...] | None, tuple[_Item, ...]]] = [(START, (), (_Item(),))]
    seen = set(waiting)
    for node, words, items in waiting:  # the list grows as states are found
        is_named = any(item.commands for item in items)
        if node == END and words is None and not is_named:
            return None
        if node == END:
            names.add(" ".join(items[0].commands or words or ()))
        if len(seen) > _MOST_STATES or len(words or ()) + len(items[-1].commands) > _MOST_WORDS:
            return None
        for edge in nfa[node]:
            if edge.spoken and edge.key not in spelt:
                continue
            said, word = None, (spelt[edge.key],) if edge.spoken else ()
            if words is not None and not is_named and edge.target in may_end_unnamed:
                said = words + word
            if (state := (edge.target, said, _after(edge, word, items))) not in seen:
                seen.add(state)
                waiting.append(state)
    return frozenset(names - {""})


def _names_command(tagged: Tagged) -> bool:
    return any(tag.slot is None and tag.value for tag in tagged.tags)


def _after(edge: Edge, text: tuple[str, ...], items: tuple[_Item, ...]) -> tuple[_Item, ...]:
    item = items[-1]
    if edge.opens:
        takes_said = [tag.slot for tag in edge.opens.tags if tag.value == SAID]
        keeps_text = item.keeps_text or (item.keeps_commands and None in takes_said)
        return (*items, _Item(keeps_text, item.keeps_commands and not takes_said))
    commands: tuple[str, ...] = ()
    if tagged := edge.closes:
        inner, items, item = item, items[:-1], items[-2]
        named: tuple[str, ...] = ()
        if inner.text or tagged.item is NULL:
            values = (tag.value for tag in tagged.tags if tag.slot is None and tag.value)
            named = tuple(" ".join(inner.text) if value == SAID else value for value in values)
        text, commands = named or inner.text, inner.commands + named
        if tagged.stand_in and inner.keeps_text:
            text = (tagged.stand_in(list(text)),)
    text = item.text + text if item.keeps_text else _SOMETHING * bool(item.text + text)
    commands = item.commands + commands if item.keeps_commands else ()
    return (*items[:-1], item._replace(text=text, commands=commands))
