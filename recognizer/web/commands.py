"""The commands as text to edit: checked while it is typed, and then given to the daemon."""

import re
import threading
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from recognizer.decision.settings import ListenSettings
from recognizer.errors import RecognizerError
from recognizer.evaluation.inspection import inspect_commands
from recognizer.grammar import GrammarText
from recognizer.grammar.source import in_language, read_source, shipped_grammar, shipped_names
from recognizer.lexicon.languages import resolve_language
from recognizer.model import Model
from recognizer.model_file import load_model
from recognizer.storage.commands import read_commands
from recognizer.training.adaptation.transcripts import Transcripts
from recognizer.web.child import collected_warnings
from recognizer.web.robot import Robot

_PLACE = re.compile(r"grammar text(?:, line (\d+))?(?:, column \d+)?: ")


class Draft(NamedTuple):
    kind: str  # "words" or "grammar"
    text: str
    language: str
    wake_word: str

    @property
    def words(self) -> tuple[str, ...]:
        """As --words takes them, but after a comment, so that the text cannot name a file."""
        return read_commands(f"#\n{self.text}")

    @property
    def jsgf(self) -> str:
        """With a line's end it cannot be taken for the name of a file."""
        return self.text.rstrip() + "\n"


class Commands:
    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._compiling = threading.RLock()  # one at a time, which bounds the memory
        self._loaded: tuple[str, Model, Transcripts] | None = None

    def current(self) -> dict[str, Any]:
        setup = self._robot.setup
        settings, grammar = setup.settings, setup.settings.grammar
        model, transcripts = self._load()
        name = next((name for name in shipped_names() if shipped_grammar(name) == grammar), None)
        if name:
            text = shipped_text(name, settings.language or "")
        elif grammar:
            text = read_source(grammar)
        else:
            text = "\n".join(settings.words or model.default_words)
        kind = "grammar" if grammar else "words"
        draft = Draft(kind, text, settings.language or "", settings.wake_word or "")
        phrases = transcripts.listened
        if grammar:  # a phrase with a slot has too many forms to offer
            with self._compiling:
                examples = inspect_commands(model, settings)["examples"]
            meanings = {it: transcripts.grammar.interpret(self._words(it)) for it in examples}
            phrases = tuple(it for it, meaning in meanings.items() if meaning and not meaning.slots)
        return {
            "draft": draft._asdict(),
            "changed": bool(setup.changed - {"model"}),
            "phrases": list(dict.fromkeys(filter(None, (transcripts.wake, *phrases)))),
            "shipped": shipped_names(),
            "shipped_name": name,
        }

    def check(self, draft: Draft) -> dict[str, Any]:
        """`inspect`'s findings, or a mistake and its line."""
        try:
            model, _ = self._load()
            with self._compiling, collected_warnings() as lines:
                found = inspect_commands(model, self._settings(draft))
        except RecognizerError as error:
            return _locate(str(error), draft)
        warnings = [_PLACE.sub(lambda at: f"line {at[1]}: " if at[1] else "", it) for it in lines]
        advice = list(dict.fromkeys(warnings + found["advice"]))
        return {"advice": advice, **{key: found[key] for key in ("pronunciations", "examples")}}

    def apply(self, draft: Draft) -> dict[str, Any]:
        # Checked here first, so that the daemon spends nothing on a mistake.
        if "mistake" in (checked := self.check(draft)):
            return checked
        values: dict[str, object] = {"language": draft.language.strip()}
        values |= {"words": draft.words} if draft.kind == "words" else {"grammar": draft.jsgf}
        if draft.wake_word.strip() != (self._robot.setup.settings.wake_word or ""):
            values["wake_word"] = draft.wake_word.strip()
        return checked | {"cautions": self._robot.call("switch", **values)}

    def revert(self) -> None:
        for part in sorted(self._robot.setup.changed - {"model"}, reverse=True):
            self._robot.call("revert", part=part)

    def spell(self, said: str) -> str:
        """The label for a take. Raises RecognizerError if the robot does not listen for it."""
        if not said.strip():
            raise RecognizerError("choose or type what is said")
        return " ".join(self._words(said))

    def _words(self, said: str) -> tuple[str, ...]:
        return self._load()[1].words_said(said)

    def _load(self) -> tuple[Model, Transcripts]:
        """What the daemon listens with. It is kept until that changes."""
        with self._compiling:
            revision, setup = self._robot.setup_revision, self._robot.setup
            if self._loaded is None or self._loaded[0] != revision:
                model = load_model(setup.model)
                self._loaded = revision, model, Transcripts(model, setup.settings)
            return self._loaded[1:]

    def _settings(self, draft: Draft) -> ListenSettings:
        setup = self._robot.setup
        if draft.kind not in ("words", "grammar") or not draft.text.strip():
            raise RecognizerError("there are no commands; type at least one")
        folder = setup.own_grammar.parent if isinstance(setup.own_grammar, Path) else Path()
        return replace(
            setup.settings,
            words=draft.words if draft.kind == "words" else None,
            grammar=GrammarText(draft.jsgf, folder) if draft.kind == "grammar" else None,
            language=resolve_language(draft.language) if draft.language.strip() else None,
            wake_word=draft.wake_word.strip() or None,
        )


def shipped_text(name: str, language: str) -> str:
    if (path := shipped_grammar(name)) is None:
        raise RecognizerError(f"{name!r:.60} is not a shipped grammar")
    return read_source(in_language(path, resolve_language(language.strip() or "en")))


def _locate(message: str, draft: Draft) -> dict[str, Any]:
    if place := _PLACE.match(message):
        return {"mistake": message[place.end() :], "line": place[1] and int(place[1])}
    # A message about a list quotes the word. The shortest line that holds it is the likeliest.
    quoted = message.startswith("words: ") and re.search(r"""(['"])(.+?)\1""", message)
    lines = enumerate(draft.text.lower().split("\n"), start=1)
    holding = [
        (len(line), number) for number, line in lines if quoted and quoted[2].lower() in line
    ]
    return {
        "mistake": message.removeprefix("words: "),
        "line": min(holding)[1] if holding else None,
    }
