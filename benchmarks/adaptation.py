"""What `recognizer adapt` gains for one person, and what it costs the other words and people."""

import functools
import logging
import operator
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from harness.processes import RECOGNIZER, measure
from harness.speech import DIGITS, RESERVED_ARABIC_WORDS, Speech, as_talk, clips, decoded, only
from harness.table import (
    Row,
    add_held_out,
    new_parser,
    print_cells,
    print_header,
    run_main,
)
from harness.word_folders import by_speaker, first_takes, write_word_folders

from recognizer.dataset import Dataset, Take
from recognizer.decision.classifier import Classifier
from recognizer.decision.listener import Listener
from recognizer.decision.settings import ListenSettings
from recognizer.evaluation.energy import recording_fault
from recognizer.evaluation.intervals import HourlyRate, Share
from recognizer.evaluation.isolated import score_words
from recognizer.evaluation.passages import passages_of
from recognizer.evaluation.playback import play
from recognizer.evaluation.recordings import shuffled
from recognizer.evaluation.stream_scores import CommandScore, score_commands, score_false_commands
from recognizer.evaluation.streams import Scene, build_stream
from recognizer.model import Model
from recognizer.model_file import load_model
from recognizer.training.adaptation.adapter import adapt
from recognizer.training.adaptation.comparison import heard_in

OTHER_PEOPLE_TAKES = 400
QUIET = Scene()


def on_stream(
    model: Model, takes: Iterable[Take], scene: Scene = QUIET, words: tuple[str, ...] | None = None
) -> CommandScore:
    stream = build_stream(passages_of(clips(shuffled(takes))), scene)
    return score_commands(play(Listener(model, ListenSettings(words=words)), stream))


def best_digit(model: Model, takes: Iterable[Take]) -> Share:
    classifier = Classifier(model, ListenSettings(words=DIGITS))
    return score_words(classifier, clips(takes)).both_stages.accuracy


def english_commands(speech: Speech) -> list[Take]:
    return shuffled(speech.commands("commands-en"))[:OTHER_PEOPLE_TAKES]


def false_commands(model: Model, talk: Iterable[Take]) -> HourlyRate:
    playback = play(Listener(model), build_stream(as_talk(talk), QUIET))
    return score_false_commands(playback, model.priority_words).rate


def pooled(scores: Sequence[CommandScore]) -> str:
    total = functools.reduce(operator.add, scores)
    return f"{total.right} right, {100 * total.wrong.value:.1f} % wrong"


def digit_rows(speech: Speech, model: str) -> Iterator[Row]:
    english, commands = load_model(model), english_commands(speech)
    before, after, heard_before, heard_after, others = [], [], [], [], []
    for own in by_speaker(speech.single_digits()):
        given = first_takes(own, 3)
        rest, adapted = [t for t in own if t not in given], adapt(english, Dataset(given))
        before.append(best_digit(english, rest))
        after.append(best_digit(adapted, rest))
        heard_before.append(on_stream(english, rest, words=DIGITS))
        heard_after.append(on_stream(adapted, rest, words=DIGITS))
        others.append(on_stream(adapted, commands))
    old, new = sum(before, Share(0, 0)), sum(after, Share(0, 0))
    yield Row("`digits-8k`, best word right before", str(old))
    yield Row("After three takes a word", str(new))
    each = zip(before, after, strict=True)
    yield Row(
        "By person, %", ", ".join(f"{100 * a.value:.0f} to {100 * b.value:.0f}" for a, b in each)
    )
    yield Row("Obeyed on a stream, before", pooled(heard_before))
    yield Row("Obeyed on a stream, after", pooled(heard_after))
    yield Row("Other people's eight commands, before", pooled([on_stream(english, commands)]))
    yield Row("Other people's eight commands, after", pooled(others))


def partial_rows(speech: Speech, model: str) -> Iterator[Row]:
    english, with_takes, without = load_model(model), DIGITS[::2], DIGITS[1::2]
    right = dict.fromkeys([(w, s) for w in (with_takes, without) for s in (0, 1)], Share(0, 0))
    for own in by_speaker(speech.single_digits()):
        given = first_takes(only(own, with_takes), 3)
        models = english, adapt(english, Dataset(given))
        for words, stage in right:
            rest = [take for take in only(own, words) if take not in given]
            right[words, stage] += best_digit(models[stage], rest)
    for words, name in ((with_takes, "Takes of five digits only: those"), (without, "The others")):
        yield Row(f"{name}, best word right", f"{right[words, 0]} to {right[words, 1]}")


def miss_rows(speech: Speech, model: str) -> Iterator[Row]:
    """Each person marks one take that was missed, as on the web page."""
    english = load_model(model)
    old, flags = Listener(english), defaultdict(list)

    def sent(listener: Listener, take: Take) -> list[tuple[str, ...]]:
        return [event.words for event in heard_in(listener, decoded(take))]

    for own in by_speaker(speech.commands("commands-en")):
        before = {take: sent(old, take) for take in own}
        missed = [t for t in own if not before[t] and not recording_fault(decoded(t))]
        for marked in missed[:1]:
            new = Listener(adapt(english, Dataset([marked])))
            for take in own:
                after, said = sent(new, take), [take.words]
                kind = "The same word, other takes" if take.words == marked.words else "Other words"
                kind = '"Stop"' if take.words == ("stop",) != marked.words else kind
                flags["That take" if take == marked else kind].append(
                    [(each == said, each not in ([], said)) for each in (before[take], after)]
                )
    for kind, rows in flags.items():
        (old_right, old_wrong), (right, wrong) = np.sum(rows, axis=0)
        result = f"{old_right} to {right} of {len(rows)} right, {old_wrong} to {wrong} wrong"
        yield Row(f"One missed take is taught. {kind}", result)


def word_pairs(speech: Speech) -> Iterator[tuple[list[Take], list[Take], list[Take]]]:
    """For each person: five takes of two new words, the other takes of them, and all takes."""
    for number, own in enumerate(by_speaker(speech.commands("commands-ar"))):
        takes = only(own, RESERVED_ARABIC_WORDS[number % 5 :: 5])
        given = first_takes(takes, 5)
        yield given, [take for take in takes if take not in given], own


def new_word_rows(speech: Speech, model: str) -> Iterator[Row]:
    english, commands, talk = load_model(model), english_commands(speech), speech.talk()
    engines = Scene(noise=speech.engines, snr_db=10)
    quiet, noisy, old, rates = [], [], [], []
    for given, rest, _ in word_pairs(speech):
        # The folders are named in English, and `en` has a "left" of its own.
        given, rest = (
            [Take(t.path, (f"ar-{t.words[0]}",), t.speaker) for t in each] for each in (given, rest)
        )
        adapted = adapt(english, Dataset(given))
        quiet.append(on_stream(adapted, rest))
        noisy.append(on_stream(adapted, rest, engines))
        old.append(on_stream(adapted, commands))
        rates.append(false_commands(adapted, talk))
    yield Row("Two Arabic words added to `en`: that person's other takes", pooled(quiet))
    yield Row("The same in engine noise at 10 dB", pooled(noisy))
    yield Row("The eight commands, before", pooled([on_stream(english, commands)]))
    yield Row("The eight commands, after", pooled(old))
    yield Row("False commands on talk, before", str(false_commands(english, talk)))
    yield Row("False commands on talk, after", str(sum(rates, HourlyRate(0, 0))))


def same_voice_rows(speech: Speech, _: str) -> Iterator[Row]:
    """New words are likeliest to steal from old ones that the same person says."""
    whole = load_model("ar")
    kept = tuple(name for name in whole.word_names if name not in RESERVED_ARABIC_WORDS)
    arabic = replace(
        whole,
        words=tuple(word for word in whole.words if word.name in kept),
        default_words=kept,
        pairs=tuple(pair for pair in whole.pairs if {pair.first, pair.second} <= set(kept)),
    )
    new, before, after = [], [], []
    for given, rest, own in word_pairs(speech):
        adapted, old = adapt(arabic, Dataset(given)), first_takes(only(own, arabic.word_names), 3)
        new.append(on_stream(adapted, rest))
        before.append(on_stream(arabic, old))
        after.append(on_stream(adapted, old))
    yield Row("Two words added to 30 of `ar`: that person's other takes", pooled(new))
    yield Row("That person's takes of the 30, before", pooled(before))
    yield Row("That person's takes of the 30, after", pooled(after))


def cost_rows(speech: Speech, model: str) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_word_folders(clips(first_takes(by_speaker(speech.single_digits())[0], 3)), folder)
        usage = measure([*RECOGNIZER, "adapt", model, folder, "-o", folder / "adapted.model"])
    yield Row(
        "Adapting to 10 words x 3 takes", f"{usage.cpu_s:.1f} s of CPU, {usage.peak_mb:.0f} MB"
    )


ROWS: dict[str, Callable[[Speech, str], Iterator[Row]]] = {
    "digits": digit_rows,
    "partial": partial_rows,
    "one-miss": miss_rows,
    "new-words": new_word_rows,
    "same-voice": same_voice_rows,
    "cost": cost_rows,
}


def main() -> None:
    parser = new_parser(__doc__, ROWS)
    add_held_out(parser)
    parser.add_argument("--model", default="en", help="in place of the shipped English model")
    args = parser.parse_args()
    speech = Speech(args.speech, held_out=args.held_out)
    logging.getLogger("recognizer").setLevel(logging.ERROR)  # advice to users is no result
    print(f"Measured on {speech}.")
    print_header("Measure", "Result (95 % interval)")
    for name in args.rows:
        for row in ROWS[name](speech, args.model):
            print_cells(*row.cells())


if __name__ == "__main__":
    run_main(main)
