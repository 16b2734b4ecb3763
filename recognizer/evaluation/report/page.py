"""One self-contained page: advice first, then the evidence."""

from collections import Counter
from collections.abc import Iterator

from recognizer.evaluation import figures
from recognizer.evaluation.assessment import Assessment
from recognizer.evaluation.isolated import WordScore
from recognizer.evaluation.report import charts, tables
from recognizer.evaluation.report.advice import advise
from recognizer.evaluation.report.advice_section import advice_section
from recognizer.evaluation.report.markup import Html, folded, join, table, tag, word
from recognizer.evaluation.report.style import STYLE
from recognizer.evaluation.summary import Summary, summarise
from recognizer.evaluation.tradeoff import tradeoff_on_streams, tradeoff_on_takes

_MOST_WORD_CHARTS = 60
_HEAD = Html(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">"
    f"<style>{STYLE}</style>"
)


def render_page(result: Assessment, model_name: str, data_name: str, scene_name: str) -> str:
    has_words, summary = bool(result.takes.takes), summarise(result)
    subject = join("The model ", tag("code", model_name), " heard ", tag("code", data_name), ".")
    body = tag(
        "body",
        tag("h1", "Recognition report"),
        tag("p", tag("strong", figures.headline(result, scene_name))),
        tag("p", subject),
        advice_section(advise(result), has_commands=bool(summary.attempts), has_words=has_words),
        _figures(result, scene_name),
        *_command_sections(result, summary),
        _tradeoff(result),
        *_model_sections(result),
    )
    head = tag("head", _HEAD, tag("title", f"Recognition report: {model_name}"))
    return f"<!doctype html>\n{tag('html', head, body, lang='en')}\n"


def _section(title: str, explanation: str, *content: str) -> Html:
    return tag("section", tag("h2", title), tag("p", explanation), *content)


def _figures(result: Assessment, scene_name: str) -> Html:
    return _section(
        "Figures",
        figures.BRACKETS,
        *(
            tag("div", tag("h3", title), table(("Measure", "Result"), rows), class_="figures")
            for title, rows in figures.main_figures(result, scene_name)
        ),
    )


def _command_sections(result: Assessment, summary: Summary) -> Iterator[Html]:
    if result.conditions:
        titles, *rows = figures.condition_table(result)
        yield _section(
            "In hard conditions",
            "Your recordings were played again in a simulation of each. An unasked command is one "
            "that was sent twice, or while nobody gave one.",
            table(titles, rows),
        )
    if summary.attempts:
        yield _section(
            "Each command",
            "The least obeyed come first. A bar runs from 0 to 100 %, and its shaded part is the "
            "range in which the true figure probably lies.",
            tables.command_table(summary),
        )
    if result.takes.takes:
        yield _section(
            "Each speaker",
            "These figures are for single words, heard one recording at a time.",
            tables.speaker_table(result.takes),
        )
        yield _section(
            "Which words are mixed up",
            "Each row is a word that was said, and each column is the model's best guess. A guess "
            "becomes a command only if the model is sure enough, so many of the wrong guesses "
            "here would be ignored.",
            tables.confusion_matrix(result.takes.both_stages, result.words),
        )


def _model_sections(result: Assessment) -> Iterator[Html]:
    takes, details = result.takes, figures.model_figures(result)
    if details:
        yield _section(
            "Details, for comparing models",
            "You need the rest of this page only if you train models. A model guesses in two "
            "stages: the first picks the word that fits best, and the second compares similar "
            "words again. A take is one recording of one word.",
            tag("div", table(("Measure", "Result"), details), class_="figures"),
        )
    if takes.takes:
        yield _section(
            "Best guesses for each word",
            "A word's margin is how far its hardest tenth of takes is from being misheard. The "
            "higher it is, the safer the word.",
            tables.word_table(takes),
            folded(
                "Mix-ups in the first stage", tables.confusion_matrix(takes.stage_one, result.words)
            ),
        )
        yield _distances_section(takes)
    yield from _rounds(result)
    yield from _votes(takes)


def _distances_section(takes: WordScore) -> Html:
    scores = [item for item in takes.by_word.items() if item[1].both_stages.has_distances]
    scores.sort(key=lambda item: item[1].both_stages.margin)
    return _section(
        "How close each take came to another word",
        "A take's distance is how much better its word fits than the nearest other word; below "
        "zero, the take was misheard. Each dot is a take, with the colour of that nearest word. "
        "The line shows the first stage alone. Words with the smallest margin come first"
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
    title = join(word(name), f": margin {figures.number(score.both_stages.margin)}")
    chart = charts.distances_chart(score.stage_one.verdicts, verdicts, rivals)
    return tag("figure", tag("figcaption", title, tag("small", *legend)), chart)


def _rounds(result: Assessment) -> Iterator[Html]:
    if result.margin_by_round:
        yield _section(
            "Margin by training round",
            "This was noted when the model was trained. If the margin rises on the training takes "
            "and falls on the held-out ones, the later rounds only learnt the training takes by "
            "heart.",
            charts.rounds_chart(result.margin_by_round),
        )


def _votes(takes: WordScore) -> Iterator[Html]:
    votes = []
    for take in takes.takes:
        if take.votes:
            rivals = dict(take.votes)
            votes.append((rivals.pop(take.both_stages.word, 0), max(rivals.values(), default=0)))
    if votes:
        yield _section(
            "Votes",
            "Every pair of words casts a vote. A take is at risk where the lines meet or cross.",
            charts.votes_chart(votes),
        )


def _tradeoff(result: Assessment) -> Html:
    title = "Choosing the sensitivity"
    if result.stream and result.talk and result.talk.rate.count + len(result.talk.unsure) != 1:
        tradeoff = tradeoff_on_streams(result.stream, result.talk)
        hint = ""
    elif result.takes.takes:
        tradeoff = tradeoff_on_takes(result.takes, [*result.other, *result.unknown])
        hint = " Give --talk a long recording to see false commands by the hour."
    else:
        return Html()
    return _section(
        title,
        "The dot is the sensitivity that was tested. A higher one moves it to the right along the "
        "curve, where fewer commands are missed and more false ones are sent. The dot can lie off "
        f"the curve, because a word that stops the robot is obeyed more readily.{hint}",
        charts.tradeoff_chart(tradeoff),
    )
