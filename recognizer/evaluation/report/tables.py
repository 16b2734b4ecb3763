"""The report's tables: confusions, and results by word and by speaker."""

from collections import Counter
from collections.abc import Sequence

from recognizer.evaluation.assessment import Assessment
from recognizer.evaluation.figures import number
from recognizer.evaluation.intervals import Share
from recognizer.evaluation.isolated import Stage, WordScore
from recognizer.evaluation.report.markup import Html, folded, join, table, tag, word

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


def word_table(result: Assessment) -> Html:
    titles = ["Word", "Takes", "Best word right", "Stage one alone", "Margin", "Stage one's margin"]
    titles += ["Obeyed", "Caught on a stream"] if result.stream else ["Obeyed"]
    rows = []
    for name, score in _worst_first(result.takes.by_word):
        row = [word(name), str(len(score.takes)), _bar(score.both_stages.accuracy)]
        row += [_percent(score.stage_one.accuracy), number(score.both_stages.margin)]
        row += [number(score.stage_one.margin), _percent(score.obeyed)]
        rows.append([*row, _percent(result.stream.caught(name))] if result.stream else row)
    return table(titles, rows)


def speaker_table(takes: WordScore) -> Html:
    titles = ["Speaker", "Takes", "Best word right", "Obeyed", "Wrong command"]
    rows = [
        [
            tag("bdi", speaker or "(not named)"),
            str(len(score.takes)),
            _bar(score.both_stages.accuracy),
            _percent(score.obeyed),
            _percent(score.wrong),
        ]
        for speaker, score in _worst_first(takes.by_speaker)
    ]
    rest = rows[_SPEAKERS_SHOWN:]
    more = folded(f"{len(rest)} more", table(titles, rest)) if rest else ""
    return join(table(titles, rows[:_SPEAKERS_SHOWN]), more)


def _worst_first(scores: dict[str, WordScore]) -> list[tuple[str, WordScore]]:
    return sorted(
        scores.items(), key=lambda item: (item[1].both_stages.accuracy.value, item[1].obeyed.value)
    )


def _percent(share: Share) -> str:
    return f"{100 * share.value:.1f} %" if share.total else "-"


def _bar(share: Share) -> Html:
    low, high = share.interval
    interval = tag("i", style=f"left:{100 * low:.1f}%;width:{100 * (high - low):.1f}%")
    mark = tag("b", style=f"left:{100 * share.value:.1f}%")
    return join(_percent(share), tag("span", interval, mark, class_="bar", title=str(share)))
