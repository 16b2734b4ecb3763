"""The user's choices about what to listen for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from recognizer.grammar import GrammarSource


@dataclass(frozen=True)
class ListenSettings:
    words: tuple[str, ...] | None = None  # None: the model's default words
    grammar: GrammarSource | None = None
    speaker: Path | None = None
    sensitivity: float = 0.5  # 0 to 1; higher gives fewer misses and more false commands
    word_sensitivity: Mapping[str, float] = field(default_factory=dict)
    priority: tuple[str, ...] | None = None  # None: the model's priority words
    wake_word: str | None = None
    wake_window_s: float = 8.0
    rename: Mapping[str, str] = field(default_factory=dict)
    pronounce: Mapping[str, str] = field(default_factory=dict)  # phones, or words that sound so
    language: str | None = None  # of typed words. None: the grammar's own, or English
    # The phrases that stopped the robot before a switch, each with its command. They still do.
    kept_stops: Mapping[str, str] = field(default_factory=dict)
    kept_languages: Mapping[str, str] = field(default_factory=dict)  # in which each is said


DEFAULTS = ListenSettings()
SPEAKER_MARGIN_SAMPLES = 1600  # audio on each side of a command that the speaker check also gets
