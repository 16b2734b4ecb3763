"""One self-contained page: advice first, then the evidence."""

from collections import Counter
from collections.abc import Iterator

from recognizer.evaluation.assessment import Assessment
from recognizer.evaluation.figures import headline_figures, number
from recognizer.evaluation.isolated import WordScore
from recognizer.evaluation.report import charts, tables
from recognizer.evaluation.report.advice import advise
from recognizer.evaluation.report.advice_section import advice_section
from recognizer.evaluation.report.markup import Html, folded, join, table, tag, word
from recognizer.evaluation.report.style import STYLE
from recognizer.evaluation.tradeoff import tradeoff_on_streams, tradeoff_on_takes

_MOST_WORD_CHARTS = 60
_HEAD = Html(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">"
    f"<style>{STYLE}</style>"
)


def render_page(result: Assessment, model_name: str, data_name: str, scene_name: str) -> str:
    has_words = bool(result.takes.takes)
    subject = join("Model ", tag("code", model_name), " on ", tag("code", data_name), ".")
    accuracy = f" The best word is right for {result.takes.both_stages.accuracy}."
    body = tag(
        "body",
        tag("h1", "Recognition report"),
        tag("p", subject, accuracy if has_words else ""),
        advice_section(advise(result), has_words=has_words),
        _figures(result, scene_name),
        *(_word_sections(result) if has_words else ()),
        _rounds(result),
        *([_votes(result.takes)] if has_words else []),
        _tradeoff(result),
    )
    head = tag("head", _HEAD, tag("title", f"Recognition report: {model_name}"))
    return f"<!doctype html>\n{tag('html', head, body, lang='en')}\n"


def _section(title: str, explanation: str, *content: str) -> Html:
    return tag("section", tag("h2", title), tag("p", explanation), *content)


def _figures(result: Assessment, scene_name: str) -> Html:
    return _section(
        "Figures",
        "Stage one picks the word that fits best; stage two looks again at pairs that are easily "
        "confused. The best word becomes a command only if the model is sure enough. "
        "In brackets: the 95 % interval, and the count.",
        *(
            tag("div", tag("h3", title), table(("Measure", "Result"), rows), class_="figures")
            for title, rows in headline_figures(result, scene_name)
        ),
    )


def _word_sections(result: Assessment) -> Iterator[Html]:
    takes = result.takes
    yield _section(
        "Confusions",
        "Each row is a word that was said, and each column the best word after both stages.",
        tables.confusion_matrix(takes.both_stages, result.words),
        folded("Stage one alone", tables.confusion_matrix(takes.stage_one, result.words)),
    )
    yield _section(
        "By word",
        "Worst first. A bar runs from 0 to 100 % and shows the 95 % interval. The margin is the "
        "mean distance of the word's worst tenth of takes: the higher, the safer.",
        tables.word_table(result),
    )
    yield _section("By speaker", "Worst first.", tables.speaker_table(takes))
    scores = [item for item in takes.by_word.items() if item[1].both_stages.has_distances]
    scores.sort(key=lambda item: item[1].both_stages.margin)
    yield _section(
        "Distances and nearest rivals",
        "A take's distance is how much better its word fits than the nearest other word; below "
        "zero it is an error. Each dot is a take after both stages, worst first, coloured by its "
        "nearest rival. The line is stage one alone. Words with the smallest margin come first"
        + (f", up to {_MOST_WORD_CHARTS}." if len(scores) > _MOST_WORD_CHARTS else "."),
        tag("div", *(_distances(*item) for item in scores[:_MOST_WORD_CHARTS]), class_="grid"),
    )


def _distances(name: str, score: WordScore) -> Html:
    verdicts = score.both_stages.verdicts
    nearest = Counter(each.rival for each in verdicts if each.rival is not None)
    # A rival that wins takes gets a colour before one that merely comes second.
    errors = Counter(each.rival for each in verdicts if not each.right)
    rivals = sorted(nearest, key=lambda rival: (-errors[rival], -nearest[rival]))
    keys = [
        (colour, join(tag("bdi", rival), f" ({nearest[rival]})"))
        for rival, colour in zip(rivals, charts.RIVAL_COLOURS, strict=False)
    ]
    if rest := sum(nearest[rival] for rival in rivals[len(keys) :]):
        keys.append((charts.GREY, join(f"others ({rest})")))
    legend = (
        tag("span", tag("span", "● ", style=f"color:{colour}"), text, class_="rival", dir="ltr")
        for colour, text in keys
    )
    title = join(word(name), f": margin {number(score.both_stages.margin)}")
    chart = charts.distances_chart(score.stage_one.verdicts, verdicts, rivals)
    return tag("figure", tag("figcaption", title, tag("small", *legend)), chart)


def _rounds(result: Assessment) -> Html:
    title = "Margin by training round"
    if not result.margin_by_round:
        return _section(title, "This model had no rounds of large-margin training.")
    return _section(
        title,
        "Recorded when the model was trained. If the margin rises on the training takes and falls "
        "on the held-out ones, the later rounds only learnt the training takes by heart.",
        charts.rounds_chart(result.margin_by_round),
    )


def _votes(takes: WordScore) -> Html:
    votes = []
    for take in takes.takes:
        if take.votes:
            rivals = dict(take.votes)
            votes.append((rivals.pop(take.both_stages.word, 0), max(rivals.values(), default=0)))
    if not votes:
        return _section("Votes", "This model does not decide by all-pairs voting.")
    return _section(
        "Votes",
        "Every pair of words casts a vote. A take is at risk where the lines meet or cross.",
        charts.votes_chart(votes),
    )


def _tradeoff(result: Assessment) -> Html:
    title = "Misses against false commands"
    if result.stream and result.talk:
        tradeoff = tradeoff_on_streams(result.stream, result.talk)
        hint = ""
    elif result.takes.takes:
        tradeoff = tradeoff_on_takes(result.takes, [*result.other, *result.unknown])
        hint = " Evaluate with --talk to see false commands by the hour."
    else:
        return _section(title, "This needs takes of commands.")
    return _section(
        title,
        "A higher sensitivity moves to the right along the curve. The curve asks the same "
        f"confidence of every word; priority words need less, so the dot can lie off it.{hint}",
        charts.tradeoff_chart(tradeoff),
    )
