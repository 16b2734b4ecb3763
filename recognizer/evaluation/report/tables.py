"""The report's tables: confusions, and results by word and by speaker."""

from collections import Counter
from collections.abc import Sequence

from recognizer.evaluation.figures import number, percent
from recognizer.evaluation.intervals import Share
from recognizer.evaluation.isolated import Stage, WordScore
from recognizer.evaluation.report.markup import Html, folded, join, table, tag, word
from recognizer.evaluation.summary import Summary

_LARGEST_MATRIX = 60
_SPEAKERS_SHOWN = 12


def confusion_matrix(stage: Stage, words: Sequence[str]) -> Html:
    counts = Counter((each.word, each.answer) for each in stage.verdicts)
    totals = Counter(each.word for each in stage.verdicts)
    note = Html()
    if len(words) > _LARGEST_MATRIX:
        confused = (name for pair, _ in stage.confusions.most_common() for name in pair)
        words = list(dict.fromkeys(confused))[:_LARGEST_MATRIX]
        note = tag("p", f"Only the {len(words)} most confused words are shown.")
    words = sorted(words)

    def cell(said: str, heard: str) -> Html:
        if not (count := counts[said, heard]):
            return tag("td")
        share = count / totals[said]
        # Errors are rare and are the point, so even one gets a visible colour.
        colour = f"0 114 178/{0.35 * share:.2f}"
        if said != heard:
            colour = f"213 94 0/{min(0.25 + 3 * share, 0.85):.2f}"
        title = f"{said} heard as {heard}: {count} of {totals[said]}"
        return tag("td", str(count), style=f"background:rgb({colour})", title=title)

    head = tag("tr", tag("td"), *(tag("th", tag("span", word(each))) for each in words))
    rows = (
        tag("tr", tag("th", word(said)), *(cell(said, heard) for heard in words))
        for said in words
        if totals[said]
    )
    size = "matrix dense" if len(words) > 20 else "matrix"
    matrix = tag("table", tag("thead", head), tag("tbody", *rows), class_=size)
    return join(note, tag("div", matrix, class_="scroll"))


def command_table(summary: Summary) -> Html:
    rows = [
        [
            word(said),
            str(len(own.attempts)),
            _bar(own.obeyed),
            percent(own.wrong),
            percent(own.ignored),
        ]
        for said, own in summary.by_command.items()
    ]
    return table(["Command", "Said", "Obeyed", "Wrong", "Ignored"], rows)


def word_table(takes: WordScore) -> Html:
    titles = ["Word", "Takes", "Guess right", "In the first stage", "Margin", "In the first stage"]
    rows = []
    for name, score in _worst_first(takes.by_word):
        both, first = score.both_stages, score.stage_one
        row = [word(name), str(len(score.takes)), _bar(both.accuracy), percent(first.accuracy)]
        rows.append([*row, number(both.margin), number(first.margin)])
    return table(titles, rows)


def speaker_table(takes: WordScore) -> Html:
    titles = ["Speaker", "Said", "Obeyed", "Wrong", "Ignored"]
    rows = [
        [
            tag("bdi", speaker or "(not named)"),
            str(len(score.takes)),
            _bar(score.obeyed),
            percent(score.wrong),
            percent(score.rejected),
        ]
        for speaker, score in _worst_first(takes.by_speaker)
    ]
    rest = rows[_SPEAKERS_SHOWN:]
    more = folded(f"{len(rest)} more", table(titles, rest)) if rest else ""
    return join(table(titles, rows[:_SPEAKERS_SHOWN]), more)


def _worst_first(scores: dict[str, WordScore]) -> list[tuple[str, WordScore]]:
    return sorted(
        scores.items(), key=lambda item: (item[1].obeyed.value, item[1].both_stages.accuracy.value)
    )


def _bar(share: Share) -> Html:
    low, high = share.interval
    interval = tag("i", style=f"left:{100 * low:.1f}%;width:{100 * (high - low):.1f}%")
    mark = tag("b", style=f"left:{100 * share.value:.1f}%")
    return join(percent(share), tag("span", interval, mark, class_="bar", title=str(share)))
