"""Runs `recognizer listen` and PocketSphinx on saved streams, and does no piece of work twice."""

import hashlib
import importlib.metadata
import json
import math
import sys
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from harness.catalogue import STREAMS
from harness.processes import RECOGNIZER, measure
from harness.speech import EIGHT, Speech
from harness.stream_file import StreamFile, is_saved, open_stream, save_stream
from recognizer.decision.detection import Command
from recognizer.errors import RecognizerError
from recognizer.evaluation.playback import Playback
from recognizer.grammar import Grammar, grammar_source, load_grammar
from recognizer.storage.atomic import write_atomically

HARNESS = Path(__file__).parent
_POCKETSPHINX = HARNESS / "pocketsphinx_listen.py"

CommandLine = list[str | Path]


@dataclass(frozen=True)
class Task:
    """What is listened for. By default, the model's own commands."""

    words: tuple[str, ...] = ()
    grammar: str | Path | None = None  # a shipped grammar's name, or a file
    language: str = "en"  # of the model
    typed_in: str | None = None
    cancels_echo: bool = True  # where the stream has a reference


class Bench:
    def __init__(
        self, speech: Speech, cache: Path, models: dict[str, str], sensitivity: float | None = None
    ) -> None:
        self.speech = speech
        self.models = models  # by language
        self.sensitivity = sensitivity
        self._folder = cache.absolute() / speech.split
        self._locks: dict[object, threading.Lock] = {}
        self._heard: dict[tuple[str, Task], Playback] = {}

    def lock(self, work: object) -> threading.Lock:
        """Rows run side by side, and several may want the same work done."""
        return self._locks.setdefault(work, threading.Lock())

    def stream(self, name: str) -> StreamFile:
        path = self._folder / f"{name}.wav"
        with self.lock(path):
            if not is_saved(path):
                save_stream(STREAMS[name](self.speech), path)
        return open_stream(path)

    def our_command(self, task: Task) -> CommandLine:
        """Without the source of the audio."""
        command = [*RECOGNIZER, "listen", "--json", "--model", self.models[task.language]]
        if task.words:
            command += ["--words", ",".join(task.words)]
        if task.grammar:
            command += ["--grammar", task.grammar]
        if task.typed_in:
            command += ["--language", task.typed_in]
        if self.sensitivity is not None:
            command += ["--sensitivity", str(self.sensitivity)]
        return command

    def their_command(self, task: Task) -> CommandLine:
        """Without the source of the audio."""
        _pocketsphinx_version()
        if isinstance(task.grammar, str):  # it cannot import our built-in rules
            grammar = self.saved("\n".join(_as_fsg(_compiled(task.grammar))), ".fsg")
        else:
            grammar = task.grammar or self.grammar_of(" | ".join(task.words or EIGHT))
        return [sys.executable, _POCKETSPHINX, grammar]

    def ours(self, name: str, task: Task) -> Playback:
        stream = self.stream(name)
        command = [*self.our_command(task), "--input", stream.path]
        if stream.has_reference:
            command += ["--channel", "1", *(["--echo-channel", "2"] if task.cancels_echo else [])]
        if stream.mutes:  # `listen` is muted by a signal, which cannot be timed within a file
            sensitivity = 0.5 if self.sensitivity is None else self.sensitivity
            flags = (self.models[task.language], str(sensitivity), stream.path)
            command = [sys.executable, HARNESS / "muted_listen.py", *flags]
        with self.lock((name, task)):
            if (name, task) not in self._heard:
                self._heard[name, task] = stream.playback(_commands(measure(command).output))
        return self._heard[name, task]

    def theirs(self, name: str, task: Task, *, told_bounds: bool = False) -> Playback:
        stream = self.stream(name)
        command = [*self.their_command(task), "--input", stream.path]
        if told_bounds:
            bounds_s = [(each.start_s, each.end_s) for each in stream.spoken]
            command += ["--bounds", self.saved(json.dumps(bounds_s), ".json")]
        elif is_noisy(name):
            command.append("--noisy")
        identity = [*map(str, command[2:]), stream.path.stat().st_mtime_ns, _pocketsphinx_version()]
        answers = self._named_after(repr(identity), ".jsonl")
        with self.lock(answers):
            if not answers.exists():
                write_atomically(answers, measure(command).output.encode())
        commands = _commands(answers.read_text(encoding="utf-8"))
        return stream.playback(_understood(commands, task) if task.grammar else commands)

    def grammar_of(self, rule: str) -> Path:
        return self.saved(f"#JSGF V1.0;\ngrammar trial;\npublic <phrase> = {rule};\n", ".gram")

    def saved(self, text: str, suffix: str) -> Path:
        path = self._named_after(text, suffix)
        with self.lock(path):
            if not path.exists():
                write_atomically(path, text.encode())
        return path

    def _named_after(self, text: str, suffix: str) -> Path:
        return self._folder / "parts" / f"{hashlib.sha256(text.encode()).hexdigest()[:16]}{suffix}"


def is_noisy(stream_name: str) -> bool:
    return stream_name.endswith(("-engines", "-babble", "-noise"))


def _commands(json_lines: str) -> list[Command]:
    return [
        Command(
            event.get("command", " ".join(event["words"])),
            tuple(event["words"]),
            event.get("confidence", 1.0),
            *(event[key] for key in ("start", "end", "at")),
            event.get("slots", {}),
            event.get("priority", False),
        )
        for event in map(json.loads, json_lines.splitlines())
        if event["type"] == "command"
    ]


def _understood(commands: list[Command], task: Task) -> Iterator[Command]:
    """PocketSphinx gives only words. Half a phrase is dropped, as its user's program would do."""
    grammar = _compiled(task.grammar)
    for command in commands:
        if meaning := grammar.interpret(command.words):
            yield replace(command, command=meaning.command, slots=meaning.slots)


def _compiled(grammar: str | Path) -> Grammar:
    return load_grammar(grammar_source(grammar), (), check_typed=str)


def _as_fsg(grammar: Grammar) -> Iterator[str]:
    end = grammar.node_count
    yield from (
        "FSG_BEGIN commands",
        f"NUM_STATES {end + 1}",
        "START_STATE 0",
        f"FINAL_STATE {end}",
    )
    for arc in grammar.arcs:
        yield f"TRANSITION {arc.source} {arc.target} {math.exp(arc.log_weight):g} {arc.word}"
    yield from (f"TRANSITION {node} {end} 1" for node in sorted(grammar.finals))
    yield "FSG_END\n"


def _pocketsphinx_version() -> str:
    try:
        return importlib.metadata.version("pocketsphinx")
    except importlib.metadata.PackageNotFoundError:
        raise RecognizerError(
            "PocketSphinx is missing; install it with: pip install pocketsphinx"
        ) from None
