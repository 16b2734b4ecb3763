"""The report's charts, as data URLs.

No user's word is ever drawn here. Matplotlib's font lacks most alphabets and it reads `$` as
mathematics, so words go into captions, which the browser draws.
"""

import base64
import io
from collections import Counter
from collections.abc import Mapping, Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from recognizer.evaluation.isolated import WordScore
from recognizer.evaluation.report.tradeoff import Tradeoff

BLUE, ORANGE, GREEN, GREY = "#0072b2", "#d55e00", "#009e73", "#a0a6ad"  # safe for colour blindness
RIVAL_COLOURS = (ORANGE, BLUE, GREEN)

_MOST_DOTS = 200


def distances_chart(score: WordScore) -> tuple[str, list[tuple[str, str, int]]]:
    """One word's takes by distance: a line for stage one, and dots coloured by nearest rival. Also
    the legend: each colour, its rival and its number of takes."""
    stage_one, both_stages = score.stage_one.verdicts, score.both_stages.verdicts
    nearest = Counter(each.rival for each in both_stages if each.rival is not None)
    # A rival that wins takes gets a colour before one that merely comes second.
    errors = Counter(each.rival for each in both_stages if not each.right)
    rivals = sorted(nearest, key=lambda rival: (-errors[rival], -nearest[rival]))
    figure = Figure(figsize=(3.1, 1.9))
    axes = _plain(figure.add_axes((0.17, 0.13, 0.8, 0.83)))
    before = sorted(each.distance for each in stage_one if each.distance is not None)
    after = sorted((v.distance, v.rival) for v in both_stages if v.distance is not None)
    colours = dict(zip(rivals, RIVAL_COLOURS, strict=False))
    # Of very many takes, keep the worst, which are what matters, and a sample of the rest.
    step = len(after) // _MOST_DOTS + 1
    kept = [rank for rank in range(len(after)) if rank < _MOST_DOTS / 4 or rank % step == 0]
    axes.axhline(0, color="black", linewidth=0.8)
    axes.plot(np.arange(1, len(before) + 1), before, color="#444", linewidth=0.8)
    axes.scatter(
        [rank + 1 for rank in kept],
        [after[rank][0] for rank in kept],
        c=[colours.get(after[rank][1] or "", GREY) for rank in kept],
        s=12,
        linewidths=0,
        zorder=3,
    )
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
    axes.yaxis.set_major_locator(MaxNLocator(4))
    legend = [(colour, rival, nearest.pop(rival)) for rival, colour in colours.items()]
    return _image(figure), legend + [(GREY, "others", nearest.total())] * bool(nearest)


def rounds_chart(margins: Mapping[str, Sequence[float]]) -> str:
    figure, axes = _wide("round of large-margin training", "margin")
    for key, label, colour in (("training", "training", BLUE), ("held_out", "held out", ORANGE)):
        if margins.get(key):
            axes.plot(margins[key], "o-", color=colour, label=label)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.legend(frameon=False)
    return _image(figure)


def votes_chart(score: WordScore) -> str:
    """For each take, the votes for its word and for the strongest rival."""
    votes = []
    for take in (take for take in score.takes if take.votes):
        rivals = dict(take.votes or {})
        votes.append((rivals.pop(take.both_stages.word, 0), max(rivals.values(), default=0)))
    figure, axes = _wide("takes, worst first", "votes")
    own, rival = zip(*sorted(votes, key=lambda pair: (pair[0] - pair[1], pair[0])), strict=True)
    edges = np.arange(len(votes) + 1)
    axes.stairs(own, edges, baseline=None, color=BLUE, linewidth=2, label="the word said")
    axes.stairs(rival, edges, baseline=None, color=ORANGE, label="its strongest rival")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.legend(frameon=False)
    return _image(figure)


def tradeoff_chart(tradeoff: Tradeoff) -> str:
    figure, axes = _wide(tradeoff.false_unit, "commands missed, %")
    axes.step(tradeoff.false_commands, tradeoff.missed_percent, where="post", color=BLUE)
    axes.plot(*tradeoff.now, "o", color=ORANGE, label="as tested", clip_on=False, zorder=3)
    # The corner is where the choice is made; further out, one of the two is hopeless.
    false_now, missed_now = tradeoff.now
    axes.set_xlim(0, max(min(tradeoff.false_commands.max(), max(4 * false_now, 20)), false_now, 1))
    axes.set_ylim(0, min(max(3 * missed_now, 25), 100))
    axes.legend(frameon=False)
    return _image(figure)


def _wide(x_label: str, y_label: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(6.4, 3.2), layout="constrained")
    return figure, _plain(figure.add_subplot(xlabel=x_label, ylabel=y_label))


def _plain(axes: Axes) -> Axes:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e8eaed")
    axes.set_axisbelow(True)
    return axes


def _image(figure: Figure) -> str:
    svg = io.BytesIO()
    # With a fixed salt and no date, the same results give the same page.
    with matplotlib.rc_context({"svg.hashsalt": "recognizer", "svg.fonttype": "none"}):
        figure.savefig(svg, format="svg", metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
