"""Other tools' syntax: taken where its meaning is plain, and otherwise refused by name."""

import re

from recognizer.grammar.syntax import Expansion, GrammarError, Place, Reference, Spoken, Tagged
from recognizer.storage.commands import other_format

_JSGF_RULE = re.compile(r">\s*=|\bimport\s*<|#JSGF|\bpublic\b", re.IGNORECASE)
_RANGE = re.compile(r"-?\d+(\.\d+)?\.\.-?\d+(\.\d+)?")
_SUBSTITUTION = re.compile(r"([^\W\d][\w'-]*):([\w.-]+)")
_REFUSED = {
    r"\d\.\.-?\d+,": "a range with a step is Rhasspy's syntax; write <0..100>, or list the values",
    r"^\d+(\.{3}|…)\d+$|^\d-\d$|^[01]-\d+$": "is it a range? If so, write it as <1..9>",
    r"^[$@]\w": "this is a slot or a macro of Rhasspy, Rhino or SRGS; write a rule, as in "
    "<color> = red | green; and use it as <color> {color=$}",
    r"(?<!\d)[,，、،]|[,，、،](?!\d)": "commas between choices are Picovoice Rhino's syntax; write "
    "(a | b), or [a | b] if it may be left out. Remove a comma that is only punctuation",
    r"(?<!\d):|:(?!\d)": "this is Rhasspy's substitution; write (living room) {lounge}",
    r"^\?$": "this is a regular expression's mark; write an optional part as [please]",
}


def refuse_other_formats(text: str) -> None:
    if not _JSGF_RULE.search(text) or text.lstrip().startswith(("#ABNF", "<?xml", "<grammar")):
        if fault := other_format(text):
            raise GrammarError(fault)
        if re.search(r"^[ \t]*[\w\[]", text, re.MULTILINE) and not re.search("[=;<]", text):
            raise GrammarError(
                "has no JSGF rule; give a plain list of commands with --words, "
                "or write: public <command> = left | right;"
            )


def word_of_any_dialect(text: str, place: Place) -> Expansion:
    """What an unquoted token stands for. Rhasspy's `1..9` and `quick:high` mean the same here."""
    if _RANGE.fullmatch(text):
        return Reference(text, place)
    if substitution := _SUBSTITUTION.fullmatch(text):
        said, meant = substitution.groups()
        return Tagged(Spoken(said, place), (), lambda _: meant)
    for pattern, fault in _REFUSED.items():
        if re.search(pattern, text):
            raise GrammarError(f"{text[:40]!r}: {fault}", place)
    return Spoken(text, place)
