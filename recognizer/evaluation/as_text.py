"""An assessment for the terminal."""

import textwrap
import unicodedata
from collections.abc import Sequence

from recognizer.evaluation import figures
from recognizer.evaluation.assessment import Assessment
from recognizer.evaluation.stream_scores import FalseCommand
from recognizer.evaluation.summary import summarise

_LONGEST_LIST = 15
_LINE_WIDTH = 100


def as_text(result: Assessment, scene_name: str) -> str:
    summary = summarise(result)
    lines = [*_wrapped(figures.headline(result, scene_name)), ""]
    lines += _wrapped(f"Listened for: {_some(result.words)}.")
    if unknown := sorted({" ".join(each.take.words) for each in result.unknown}):
        lines += _wrapped(
            f"Counted as no command: {_some(unknown)}. "
            "To try such a word as a command, name it with --words or in a grammar."
        )

    def add(title: str, body: list[str]) -> None:
        if body:
            lines.extend(["", title, *body])

    for title, rows in figures.main_figures(result, scene_name):
        add(title, _columns(rows))
    if result.conditions:
        add("In hard conditions", _columns(figures.condition_table(result)))
    if summary.attempts:
        titles, *commands = _columns(figures.command_table(summary))
        add("Each command, the least obeyed first", [titles, *_shortened(commands)])
    mix_ups = [
        f'  "{said}" was taken for "{sent}" {figures.times(count)}.'
        for (said, sent), count in summary.mix_ups.most_common()
    ]
    add("Wrong commands", _shortened(mix_ups))
    if result.talk:
        add("False commands", _shortened([_describe(each) for each in result.talk.false_commands]))
    add("Details, for comparing models", _columns(figures.model_figures(result)))
    return "\n".join([*lines, "", *_wrapped(figures.BRACKETS)])


def _describe(false: FalseCommand) -> str:
    place = false.take.path if false.take else "the stream"
    return f'  "{" ".join(false.command.words)}" was heard {false.offset_s:.1f} s into {place}'


def _some(words: Sequence[str]) -> str:
    rest = len(words) - 2 * _LONGEST_LIST
    return ", ".join(words[: 2 * _LONGEST_LIST]) + (f" and {rest} more" if rest > 0 else "")


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, _LINE_WIDTH, break_long_words=False, break_on_hyphens=False)


def _shortened(lines: list[str]) -> list[str]:
    rest = len(lines) - _LONGEST_LIST
    return lines if rest <= 0 else [*lines[:_LONGEST_LIST], f"  and {rest} more"]


def _columns(rows: Sequence[tuple[str, ...]]) -> list[str]:
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    padded = (
        (cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True))
        for row in rows
    )
    return [("  " + "   ".join(cells)).rstrip() for cells in padded]


def _width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(each) else 2 if unicodedata.east_asian_width(each) == "W" else 1
        for each in text
    )
