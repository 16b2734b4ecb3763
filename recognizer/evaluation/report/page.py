"""One self-contained page, from `page.html`: advice first, then the evidence."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import jinja2

from recognizer.evaluation import figures
from recognizer.evaluation.assessment import Assessment
from recognizer.evaluation.conditions import CONDITIONS
from recognizer.evaluation.isolated import Stage, WordScore
from recognizer.evaluation.report import charts
from recognizer.evaluation.report.advice import FEWEST_TAKES, advise
from recognizer.evaluation.report.tradeoff import tradeoff_of
from recognizer.evaluation.summary import summarise

_LARGEST_MATRIX = 60


def render_page(result: Assessment, model_name: str, data_name: str, scene_name: str) -> str:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True
    )
    templates.filters.update(
        percent=figures.percent,
        number=figures.number,
        times=figures.times,
        worst_first=_worst_first,
    )
    return templates.get_template("page.html").render(
        result=result,
        model_name=model_name,
        data_name=data_name,
        scene_name=scene_name,
        summary=summarise(result),
        advice=advise(result),
        tradeoff=tradeoff_of(result),
        fewest_takes=FEWEST_TAKES,
        conditions=CONDITIONS,
        figures=figures,
        charts=charts,
        confusion_matrix=_confusion_matrix,
    )


def _confusion_matrix(
    stage: Stage, words: Sequence[str]
) -> tuple[list[str], list[tuple[str, int, list[int]]]]:
    """The words heard, and for each word said, its takes and how often it was heard as each."""
    counts = Counter((each.word, each.answer) for each in stage.verdicts)
    totals = Counter(each.word for each in stage.verdicts)
    if len(words) > _LARGEST_MATRIX:
        confused = (name for pair, _ in stage.confusions.most_common() for name in pair)
        words = list(dict.fromkeys(confused))[:_LARGEST_MATRIX]
    words = sorted(words)
    rows = ((said, totals[said], [counts[said, heard] for heard in words]) for said in words)
    return words, [row for row in rows if row[1]]


def _worst_first(scores: dict[str, WordScore]) -> list[tuple[str, WordScore]]:
    return sorted(
        scores.items(), key=lambda item: (item[1].obeyed.value, item[1].both_stages.accuracy.value)
    )
