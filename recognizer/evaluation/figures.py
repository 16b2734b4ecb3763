"""An assessment's figures in plain words, for the terminal and the report alike."""

import math
from collections.abc import Iterator
from dataclasses import replace

from recognizer.evaluation.assessment import Assessment
from recognizer.evaluation.conditions import CONDITIONS
from recognizer.evaluation.intervals import Share
from recognizer.evaluation.isolated import accepted
from recognizer.evaluation.summary import Summary, summarise

Section = tuple[str, list[tuple[str, str]]]
Table = list[tuple[str, ...]]  # its first row holds the titles

BRACKETS = (
    "Brackets give the range in which the true figure probably lies (a 95 % interval), "
    "and the count. More recordings make the range narrower."
)


def headline(result: Assessment, scene_name: str) -> str:
    summary = summarise(result)
    if not summary.attempts:
        return "The recordings hold no command, so only false commands were counted."
    obeyed, wrong, ignored = summary.obeyed, summary.wrong, summary.ignored
    share = f" ({percent(obeyed)})" if obeyed.total > 1 else ""
    where = f" {scene_name}" if result.stream else ""
    return (
        f"{obeyed.count} of {obeyed.total} commands{share} would be obeyed{where}. "
        f"{wrong.count or 'None'} would set off a wrong command, "
        f"and {ignored.count or 'none'} would be ignored."
    )


def main_figures(result: Assessment, scene_name: str) -> list[Section]:
    sections = [
        (f"Commands played one after another, {scene_name}", list(_stream(result))),
        ("Commands heard one recording at a time", list(_one_at_a_time(result))),
        ("Sounds that should be ignored", list(_non_commands(result))),
    ]
    return [(title, figures) for title, figures in sections if figures]


def model_figures(result: Assessment) -> list[tuple[str, str]]:
    """What tells a word that is misheard from one that is heard but not trusted."""
    figures = []
    if result.phrases:
        figures += [
            ("Phrases right word for word", str(result.phrases.right)),
            ("Word errors in what was sent", str(result.phrases.errors)),
            ("Word errors, had every guess been sent", str(result.phrases.errors_before_rejection)),
        ]
    if result.takes.takes:
        first, both = result.takes.stage_one, result.takes.both_stages
        figures += [
            ("Best guess right, however unsure", str(both.accuracy)),
            ("The same, before similar words are compared again", str(first.accuracy)),
            ("Safety margin of the hardest takes (higher is safer)", number(both.margin)),
            ("The same margin, before that comparison", number(first.margin)),
        ]
    return figures


def condition_table(result: Assessment) -> Table:
    rows: Table = [("Condition", "Obeyed", "Wrong", "Stops caught", "Unasked commands")]
    for name, score in result.conditions.items():
        condition, stops = CONDITIONS[name], score.stops_caught
        caught = f"{stops.count} of {stops.total}" if stops.total else "-"
        extra = "-" if condition.repeats_stops else str(score.extra.count)
        obeyed, wrong = percent(score.right), percent(score.wrong)
        rows.append((condition.description, obeyed, wrong, caught, extra))
    return rows


def command_table(summary: Summary) -> Table:
    rows: Table = [("Command", "Said", "Obeyed", "Wrong", "Ignored")]
    for said, own in summary.by_command.items():
        counts = (len(own.attempts), own.obeyed.count, own.wrong.count, own.ignored.count)
        rows.append((said, *map(str, counts)))
    return rows


def number(value: float, decimals: int = 1) -> str:
    return f"{value:.{decimals}f}" if math.isfinite(value) else "-"


def percent(share: Share) -> str:
    if share.total < 2:
        return str(share) if share.total else "-"
    return f"{100 * share.value:.1f} %"


def times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count} times")


def _stream(result: Assessment) -> Iterator[tuple[str, str]]:
    if stream := result.stream:
        yield "Obeyed", str(stream.right)
        yield "Wrong command", str(stream.wrong)
        yield "Ignored", str(stream.missed)
        if stream.stops_caught.total:
            yield "Stops caught", str(stream.stops_caught)
        yield "Commands sent twice, or in a pause", str(stream.extra.count or "none")
        if math.isfinite(usual_s := stream.delay_s(50)):
            delay = f"usually {usual_s:.2f} s; 19 in 20 come within {stream.delay_s(95):.2f} s"
            yield "Delay after the last word", delay


def _one_at_a_time(result: Assessment) -> Iterator[tuple[str, str]]:
    summary = summarise(replace(result, stream=None))
    if summary.attempts:
        yield "Obeyed", str(summary.obeyed)
        yield "Wrong command", str(summary.wrong)
        yield "Ignored", str(summary.ignored)


def _non_commands(result: Assessment) -> Iterator[tuple[str, str]]:
    if result.other:
        yield "Recordings in _other that set off a command", str(accepted(result.other))
    if result.unknown:
        yield "Other words that set off a command", str(accepted(result.unknown))
    if result.non_command_stream:
        yield "The same, played one after another", str(result.non_command_stream.accepted)
    if result.talk:
        yield "False commands in talk and noise", str(result.talk.rate)
