"""An assessment for the terminal."""

import unicodedata
from collections.abc import Iterator, Sequence

from recognizer.evaluation.assessment import Assessment
from recognizer.evaluation.figures import headline_figures, number
from recognizer.evaluation.stream_scores import FalseCommand

_LONGEST_LIST = 15


def as_text(result: Assessment, scene_name: str) -> str:
    lines = [f"Listening for: {', '.join(result.words)}", "In brackets: the 95 % interval."]
    for title, figures in headline_figures(result, scene_name):
        lines += ["", title, *_columns(figures)]
    if result.takes.takes:
        lines += ["", "By word (stage one > both stages)", *_columns(list(_by_word(result)))]
    if confusions := _confusions(result):
        lines += ["", "Confusions (stage one > both stages)", *_shortened(_columns(confusions))]
    if result.talk and result.talk.false_commands:
        false_commands = [_describe(each) for each in result.talk.false_commands]
        lines += ["", "False commands", *_shortened(_columns(false_commands))]
    return "\n".join(lines)


def _by_word(result: Assessment) -> Iterator[tuple[str, ...]]:
    titles = ("word", "takes", "best right, %", "margin", "obeyed, %")
    yield (*titles, "caught on a stream, %") if result.stream else titles
    for word, score in result.takes.by_word.items():
        stages = (score.stage_one, score.both_stages)
        yield (
            word,
            str(len(score.takes)),
            " > ".join(number(100 * stage.accuracy.value) for stage in stages),
            " > ".join(number(stage.margin) for stage in stages),
            number(100 * score.obeyed.value),
            *([number(100 * result.stream.caught(word).value)] if result.stream else []),
        )


def _confusions(result: Assessment) -> list[tuple[str, ...]]:
    first, both = result.takes.stage_one.confusions, result.takes.both_stages.confusions
    pairs = sorted(first | both, key=lambda pair: (-both[pair], -first[pair], pair))
    return [
        (f"{said} heard as {heard}", f"{first[said, heard]} > {both[said, heard]}")
        for said, heard in pairs
    ]


def _describe(false: FalseCommand) -> tuple[str, ...]:
    place = false.take.path if false.take else "the stream"
    return " ".join(false.command.words), f"{false.offset_s:.1f} s into {place}"


def _shortened(lines: list[str]) -> list[str]:
    rest = len(lines) - _LONGEST_LIST
    return lines if rest <= 0 else [*lines[:_LONGEST_LIST], f"  and {rest} more; --json has all"]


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
