"""How well `recognizer train` learns new words from a few takes, and what it costs."""

import functools
import operator
import random
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from harness.speech import RESERVED_ARABIC_WORDS, Speech, as_talk, clips, only
from harness.table import (
    Row,
    add_held_out,
    new_parser,
    print_cells,
    print_header,
    run_main,
)
from harness.word_folders import first_takes, train

from recognizer.dataset import Take
from recognizer.decision.classifier import Classifier
from recognizer.decision.listener import Listener
from recognizer.decision.settings import ListenSettings
from recognizer.evaluation.intervals import HourlyRate, Share
from recognizer.evaluation.isolated import score_words
from recognizer.evaluation.passages import passages_of
from recognizer.evaluation.playback import play
from recognizer.evaluation.recordings import shuffled
from recognizer.evaluation.stream_scores import score_commands, score_false_commands
from recognizer.evaluation.streams import Scene, build_stream
from recognizer.model_file import load_model

DRAWS = 3  # of five people, so that the figure is not one lucky group's


def five_people(takes: list[Take], takes_each: int, seed: int) -> list[Take]:
    people = random.Random(seed).sample(sorted({take.speaker for take in takes}), 5)
    theirs = [take for take in takes if take.speaker in people]
    return first_takes(shuffled(theirs, seed), takes_each)


def five_people_rows(speech: Speech, model: Path) -> Iterator[Row]:
    takes = only(speech.training_commands("commands-ar"), RESERVED_ARABIC_WORDS)
    for takes_each, given in ((1, "one take"), (5, "five takes")):
        right = Share(0, 0)
        for seed in range(DRAWS):
            train(clips(five_people(takes, takes_each, seed)), model)
            classifier = Classifier(load_model(model), ListenSettings())
            right += score_words(classifier, clips(speech.reserved_arabic())).both_stages.accuracy
        name = f"Ten new words, {given} from each of five people, {DRAWS} draws"
        yield Row(f"{name}: best word right for other people", str(right))


def one_person_rows(speech: Speech, path: Path) -> Iterator[Row]:
    takes = speech.reserved_arabic()
    scores, rates = [], []
    for speaker in sorted({take.speaker for take in takes}):
        own = [take for take in takes if take.speaker == speaker]
        given = first_takes(own, 3)
        train(clips(given), path)
        model = load_model(path)
        others = passages_of(clips(shuffled(take for take in own if take not in given)))
        scores.append(score_commands(play(Listener(model), build_stream(others, Scene()))))
        talk = build_stream(as_talk(speech.talk()), Scene())
        rates.append(score_false_commands(play(Listener(model), talk), ()).rate)
    pooled = functools.reduce(operator.add, scores)
    name = f"Ten new words, three takes from one person, {len(scores)} people"
    yield Row(f"{name}: obeyed on a stream of that person's other takes", str(pooled.right))
    yield Row("The same: wrong", str(pooled.wrong))
    yield Row("The same: false commands on talk", str(sum(rates, HourlyRate(0, 0))))
    each = zip(scores, rates, strict=True)
    yield Row(
        "The same, by person: obeyed / false commands",
        ", ".join(f"{100 * score.right.value:.0f} % / {rate.count}" for score, rate in each),
    )


def first_words(speech: Speech, count: int) -> list[Take]:
    takes = speech.training_commands("commands-ar")
    return only(takes, sorted({take.words[0] for take in takes})[:count])


def cost_rows(speech: Speech, model: Path) -> Iterator[Row]:
    takes = first_words(speech, 20)
    sets = {
        "one person": first_takes((each for each in takes if each.speaker == takes[0].speaker), 5),
        "five people": five_people(takes, 1, seed=0),
    }
    for name, given in sets.items():
        usage = train(clips(given), model)
        yield Row(f"Training 20 words x 5 takes, {name}: CPU", f"{usage.cpu_s:.1f} s")
        yield Row("The same: peak memory", f"{usage.peak_mb:.0f} MB")


def scaling_rows(speech: Speech, model: Path) -> Iterator[Row]:
    takes = first_words(speech, 8)
    few, many = first_takes(takes, 1), first_takes(takes, 10)
    few_s, many_s = (train(clips(each), model).cpu_s for each in (few, many))
    detail = f"{len(few)} takes in {few_s:.1f} s, {len(many)} in {many_s:.1f} s"
    yield Row("Ten times the training data: CPU", f"{many_s / few_s:.1f} times ({detail})")


ROWS: dict[str, Callable[[Speech, Path], Iterator[Row]]] = {
    "five-people": five_people_rows,
    "one-person": one_person_rows,
    "cost": cost_rows,
    "scaling": scaling_rows,
}


def main() -> None:
    parser = new_parser(__doc__, ROWS)
    add_held_out(parser)
    args = parser.parse_args()
    speech = Speech(args.speech, held_out=args.held_out)
    print(f"Measured on {speech}.")
    print_header("Measure", "Result (95 % interval)")
    with tempfile.TemporaryDirectory() as folder:
        for name in args.rows:
            for row in ROWS[name](speech, Path(folder) / "own.model"):
                print_cells(*row.cells())


if __name__ == "__main__":
    run_main(main)
