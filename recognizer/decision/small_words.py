"""The small words that people put around a command, and between two. None of them negates."""

from typing import NamedTuple


class SmallWords(NamedTuple):
    before: tuple[str, ...] = ()
    after: tuple[str, ...] = ()
    between: tuple[str, ...] = ()

    @property
    def every(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.before + self.after + self.between))


# Those of languages other than English are model-written.
_BY_LANGUAGE = {
    "en": "please, okay, now, can you, could you | please, now, right now, the robot | and, then",
    "de": "bitte, jetzt | bitte | und, dann",
    "es": "por favor, ahora | por favor | y, luego",
    "fr": "s'il te plaît, maintenant | s'il te plaît, s'il vous plaît | et, puis",
    "it": "per favore, adesso | per favore | e, poi",
    "pl": "proszę, teraz | proszę | i, potem",
    "pt": "por favor, agora | por favor | e, depois",
    "ru": "пожалуйста, теперь | пожалуйста | и, потом",
}


def small_words(language: str) -> SmallWords:
    if not (kinds := _BY_LANGUAGE.get(language.partition("-")[0])):
        return SmallWords()
    before, after, between = (tuple(kind.split(", ")) for kind in kinds.split(" | "))
    return SmallWords(before, after, (*between, " ".join(between)))
