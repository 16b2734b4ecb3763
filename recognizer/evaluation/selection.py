"""Sorting a data set's takes by what a model ought to do with them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from recognizer.dataset import Take
from recognizer.dataset.labels import speller
from recognizer.grammar import Grammar
from recognizer.model import Model


@dataclass(frozen=True)
class Selection:
    """The takes of `single` and `phrases` have their words in the model's spelling."""

    words: tuple[str, ...]  # listened for
    single: list[Take] = field(default_factory=list)  # one of `words`
    phrases: list[Take] = field(default_factory=list)  # allowed by the grammar, of any length
    unknown: list[Take] = field(default_factory=list)  # one word that is no command
    talk: list[Take] = field(default_factory=list)  # several words that are no command
    need_grammar: list[Take] = field(default_factory=list)  # several of the model's words


def select_takes(
    model: Model, takes: Iterable[Take], words: Sequence[str] | None, grammar: Grammar | None
) -> Selection:
    """`model` already holds any typed words, and `words` are in its spelling."""
    listened = grammar.words if grammar else words or ()
    spellers = speller(listened), speller(model.word_names)
    spelt = [(take, spellers[0](take.words) or spellers[1](take.words)) for take in takes]
    if grammar is not None:
        wanted = {*grammar.words, *model.priority_words}  # these are heard beside any grammar
    elif words is not None:
        wanted = set(words)
    else:
        wanted = {known[0] for _, known in spelt if len(known) == 1}
        # Leaving out the rivals that `listen` would face would flatter the model.
        if wanted <= set(model.default_words):
            wanted = set(model.default_words)

    selection = Selection(tuple(word for word in model.word_names if word in wanted))
    for take, known in spelt:
        is_word = len(known) == 1 and known[0] in wanted
        is_priority = is_word and known[0] in model.priority_words
        is_phrase = grammar is not None and (is_priority or grammar.interpret(known) is not None)
        if is_word:
            selection.single.append(replace(take, words=known))
        if is_phrase:
            selection.phrases.append(replace(take, words=known))
        if is_word or is_phrase:
            continue
        if len(take.words) == 1 or len(known) == 1:
            selection.unknown.append(take)
        elif known and grammar is None:
            selection.need_grammar.append(take)
        else:
            selection.talk.append(take)
    return selection
