"""How many commands `recognizer listen` obeys, misses and makes up, with PocketSphinx beside it."""

import argparse
import functools
import json
import os
import re
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path

from harness import figures, single_takes
from harness.bench import Bench, Task
from harness.figures import Figures, Playbacks
from harness.speech import (
    ANY_DIGIT,
    ANY_DIGITS,
    EIGHT,
    IN_ENGLISH,
    SYNTHETIC_LANGUAGES,
    TALK_LANGUAGES,
    WAKE_PHRASES,
    Speech,
)
from harness.table import (
    add_held_out,
    add_model_and_cache,
    new_parser,
    print_cells,
    print_header,
    run_main,
)

from recognizer.dataset import Take
from recognizer.errors import RecognizerError
from recognizer.evaluation.conditions import CONDITIONS
from recognizer.storage.atomic import write_atomically

TWENTY_COMMANDS = (*WAKE_PHRASES.values(), *EIGHT, "forward", "turn left", "open the gripper")
DRIVE, ARABIC = Task(grammar="drive"), Task(language="ar")
# Nothing among the training speakers stands in for these.
REPORTING_ONLY = (
    *("orders", "lacking", "wake", "ar-arabic-talk", "dialogue"),
    *("languages", "drive-abroad", "synthetic-abroad"),
)
LACKING = ("latte", "triple", "almond", "sixteen")  # taken out of the orders' grammar


@dataclass(frozen=True)
class Trial:
    """Streams that are heard and scored together."""

    title: str
    streams: Sequence[str]
    score: Callable[[Playbacks], Figures] = figures.obeyed
    task: Task = Task()  # noqa: RUF009 - it is frozen
    pocketsphinx: bool = False
    told_bounds: bool = False


Part = Trial | Callable[[Bench], Figures]
versus = functools.partial(Trial, pocketsphinx=True, told_bounds=True)


def both_noises(prefix: str) -> list[str]:
    return [f"{prefix}-engines", f"{prefix}-babble"]


def orders(bench: Bench) -> list[Part]:
    task = Task(grammar=bench.speech.folder / "orders" / "orders.gram")
    score = functools.partial(figures.orders_understood, bench.speech.order_slots)
    return [
        versus("Orders in quiet", ["orders-quiet"], score, task),
        versus("Orders in noise at 6 to 24 dB", ["orders-noise"], score, task),
    ]


def lacking(bench: Bench) -> list[Part]:
    text = (bench.speech.folder / "orders" / "orders.gram").read_text(encoding="utf-8")
    task = Task(grammar=bench.saved(re.sub(rf"\| ({'|'.join(LACKING)})\b", "", text), ".gram"))
    score = functools.partial(figures.orders_with_words_lacking, bench.speech.order_slots, LACKING)
    return [
        Trial(f"Orders in {where}, four words lacking", [f"orders-{where}"], score, task)
        for where in ("quiet", "noise")
    ]


def languages(bench: Bench) -> list[Part]:
    """Each list is also typed in English, to compare the false commands."""
    parts: list[Part] = []
    for code, name in (("es", "Spanish"), ("sr", "Serbian"), ("ar", "Arabic"), ("fr", "French")):
        task = Task(texts_of(bench.speech.typed_abroad(code)), typed_in=code)
        english = Task(IN_ENGLISH.get(code) or texts_of(bench.speech.home_sentences("en")))
        trial, talk = functools.partial(Trial, task=task), ["books", "en-talk"]
        parts += [
            trial(f"Typed {name} in quiet", [f"typed-{code}-quiet"], figures.obeyed_by_word),
            trial(f"Typed {name} at 10 dB", both_noises(f"typed-{code}")),
            trial(f"Typed {name} on English talk", talk, only_the_rate),
            Trial(f"A list like the {name} in English, on the same", talk, only_the_rate, english),
        ]
        half = Task(task.words[::2], typed_in=code)
        unlisted = functools.partial(figures.wrongly_obeyed, listed=half.words)
        parts.append(Trial(f"{name}, left off the list", [f"typed-{code}-quiet"], unlisted, half))
        if code != "sr":  # there is no Serbian talk
            parts.append(trial(f"Typed {name} on {name} talk", [f"{code}-talk"], only_the_rate))
    return parts


def drive_abroad(_: Bench) -> list[Part]:
    return [
        Trial(
            f"`drive` in {code}, on talk in that language",
            [f"{code}-talk"],
            figures.false_commands,
            Task(grammar="drive", typed_in=code),
        )
        for code in TALK_LANGUAGES
        if code != "ar"
    ]


def synthetic_abroad(bench: Bench) -> list[Part]:
    return [
        Trial(
            f"Synthetic home sentences in {code}",
            [f"synthetic-{code}"],
            task=Task(texts_of(bench.speech.home_sentences(code, synthetic=True)), typed_in=code),
        )
        for code in SYNTHETIC_LANGUAGES
    ]


def texts_of(takes: Sequence[Take]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(take.words[0] for take in takes))


def wake(_: Bench) -> list[Part]:
    task = Task(TWENTY_COMMANDS)
    return [
        versus("Typed wake phrases", ["wake-phrases"], figures.obeyed_by_word, task),
        versus('"Computer", cut from a television series', ["wake-from-television"], task=task),
    ]


def short(bench: Bench) -> list[Part]:
    task = Task(EIGHT + bench.speech.short_words)
    return [
        versus("Typed short words", ["short-words"], figures.obeyed_by_word, task),
        single_takes.best_short_word,
        Trial("The eight commands, beside the typed short words", ["en-quiet"], task=task),
    ]


def talk(_: Bench) -> list[Part]:
    parts = {"books": "read books", "home-talk": "talk at home microphones"}
    parts |= {"household": "household sounds", "noise": "animals, weather and engines"}
    return [
        Trial("Eight commands on all talk and sounds", list(parts), figures.false_commands),
        *(
            Trial(f"Eight commands on {title} alone", [name], only_the_rate)
            for name, title in parts.items()
        ),
    ]


def only_the_rate(playbacks: Playbacks) -> Figures:
    yield next(figures.false_commands(playbacks))


def talk_sample(_: Bench) -> list[Part]:
    return [
        Trial(f"{name} on 200 sentences", ["sample-talk"], figures.false_commands, task, True)
        for name, task in (("Eight commands", Task()), ("`drive`", DRIVE))
    ]


def others(bench: Bench) -> list[Part]:
    by_word = figures.wrongly_obeyed_by_word
    parts: list[Part] = [
        Trial("Other words, not listened for", ["other-words"], by_word),
        Trial("Ten Arabic words, not listened for", ["arabic-words"], figures.wrongly_obeyed),
        Trial("Synthetic rhymes, not listened for", ["rhymes"], by_word),
    ]
    wait = Trial('Synthetic "wait", not listened for', ["wait"], figures.wrongly_obeyed)
    return parts if bench.speech.held_out else [*parts, wait]


def digit_strings(title: str, stream: str, bench: Bench) -> list[Part]:
    task = Task(grammar=bench.grammar_of(ANY_DIGITS))
    return [versus(title, [stream], figures.strings_right, task)]


def half_phrase(bench: Bench) -> list[Part]:
    """The grammar wants a digit after the word, and none is said."""
    task = Task(grammar=bench.grammar_of(f"(go | left | right) {ANY_DIGIT}"))
    return [
        Trial(f"Half a phrase in {title}", [f"half-phrases-{name}"], figures.wrongly_obeyed, task)
        for name, title in (("quiet", "quiet"), ("babble", "babble at 15 dB"))
    ]


def fixed(*parts: Part) -> Callable[[Bench], list[Part]]:
    return lambda _: list(parts)


# In Arabic, "stop" is the name of a folder. An English "stop" is no excuse for it.
false_in_arabic = functools.partial(figures.false_commands, excused=())

# The longest come first, so that several jobs end together.
ROWS: dict[str, Callable[[Bench], list[Part]]] = {
    "talk": talk,
    "drive-talk": fixed(
        Trial("`drive` on all talk", ["books", "home-talk"], figures.false_commands, DRIVE)
    ),
    "dialogue": fixed(
        Trial("Eight commands on dialogue", ["dialogue"], figures.false_commands),
        Trial("`drive` on dialogue", ["dialogue"], figures.false_commands, DRIVE),
    ),
    "languages": languages,
    "drive-abroad": drive_abroad,
    "synthetic-abroad": synthetic_abroad,
    "orders": orders,
    "lacking": lacking,
    "wake": wake,
    "short": short,
    "drive-words": fixed(
        Trial("`drive`, single words", ["driving-words"], figures.obeyed_by_meaning, DRIVE)
    ),
    "talk-sample": talk_sample,
    "quiet": fixed(versus("Eight commands in quiet", ["en-quiet"], figures.obeyed_and_delays)),
    "noise": fixed(
        versus("Eight commands at 10 dB", both_noises("en"), figures.obeyed_and_delays),
        versus("The same, engines alone", ["en-engines"]),
        versus("The same, babble alone", ["en-babble"]),
    ),
    "rooms": fixed(
        Trial("Measured rooms at 15 dB", both_noises("homes") + both_noises("halls")),
        Trial("The same, the rooms of homes alone", both_noises("homes")),
    ),
    **{
        name: fixed(
            Trial(
                condition.description,
                [name],
                figures.stops_caught if condition.repeats_stops else figures.obeyed,
            )
        )
        for name, condition in CONDITIONS.items()
        if name != "rooms"
    },
    "no-reference": fixed(
        Trial(
            "The robot talks, with no echo cancelling",
            ["robot-talks"],
            task=Task(cancels_echo=False),
        )
    ),
    "others": others,
    "confidence": fixed(
        Trial("Confidence", ["en-quiet", "other-words", "rhymes"], figures.right_when_sure)
    ),
    "second-stage": fixed(single_takes.second_stage),
    "children": functools.partial(digit_strings, "Children's digit strings", "children"),
    "best": fixed(single_takes.best_word),
    "digits": lambda bench: [
        single_takes.digits,
        *digit_strings("Digit strings on a stream", "digit-strings", bench),
    ],
    "ar": fixed(
        functools.partial(single_takes.best_word, language="ar"),
        Trial("`ar` in quiet", ["ar-quiet"], figures.obeyed_and_delays, ARABIC),
        Trial("`ar` at 10 dB", both_noises("ar"), figures.obeyed_and_delays, ARABIC),
        Trial("`ar` in simulated rooms at 15 dB", both_noises("ar-simulated-rooms"), task=ARABIC),
        Trial("`ar` on English books and on noise", ["books", "noise"], false_in_arabic, ARABIC),
    ),
    "ar-arabic-talk": fixed(Trial("`ar` on Arabic talk", ["ar-talk"], false_in_arabic, ARABIC)),
    "simulated-rooms": fixed(Trial("Simulated rooms at 15 dB", both_noises("en-simulated-rooms"))),
    "replays": fixed(
        Trial(
            "Eight commands on books replayed in noise and in rooms",
            ["books-in-noise", "books-in-rooms"],
            figures.false_commands,
        ),
        Trial("Eight commands on synthetic music", ["music"], figures.false_commands),
    ),
    "level": fixed(
        Trial("20 dB quieter, in 16 bits", ["quieter"]),
        Trial("Clipped, with peaks 12 dB over full scale", ["clipped"]),
        Trial("A DC offset of a tenth of full scale", ["offset"]),
    ),
    "close": fixed(
        Trial("Three commands 0.3 s apart", ["three-commands"]),
        Trial('"Stop" straight after a command', ["stop-after-command"], figures.stops_caught),
    ),
    "after-talk": fixed(
        Trial("A command 1 s after talk", ["1-s-after-talk"]),
        Trial("The same, at the second try", ["second-try-after-talk"]),
        Trial("A command 5 s after talk", ["5-s-after-talk"]),
    ),
    "half-phrase": half_phrase,
}


def run_row(bench: Bench, name: str, args: argparse.Namespace) -> list[tuple[str, ...]]:
    lines: list[tuple[str, ...]] = []
    for part in ROWS[name](bench):
        if isinstance(part, Trial):
            lines += run_trial(bench, part, args)
        elif not args.prepare:
            lines += ((label, str(value), "", "") for label, value in part(bench))
    return lines


def run_trial(bench: Bench, trial: Trial, args: argparse.Namespace) -> Iterator[tuple[str, ...]]:
    columns: list[dict[str, object]] = [{}, {}, {}]
    for name in trial.streams:
        bench.stream(name)
    if not args.prepare:
        playbacks = [bench.ours(name, trial.task) for name in trial.streams]
        columns[0] = dict(trial.score(playbacks))
        if args.dump:
            dump(bench, trial, playbacks, args.dump)
    if trial.pocketsphinx and not args.alone:
        for column, told in ((1, False), (2, True))[: 1 + trial.told_bounds]:
            theirs = [bench.theirs(name, trial.task, told_bounds=told) for name in trial.streams]
            # Whoever is told where a word ends has no delay to measure.
            columns[column] = {
                k: v for k, v in trial.score(theirs) if not (told and "to event" in k)
            }
    for label in {**columns[0], **columns[1], **columns[2]}:
        yield f"{trial.title}: {label}", *(str(column.get(label, "")) for column in columns)


def dump(bench: Bench, trial: Trial, playbacks: Playbacks, folder: Path) -> None:
    """One line of JSON for each take that was missed, and for each false or wrong command."""
    task = trial.task
    listened = Path(task.grammar).stem if task.grammar else "typed" if task.words else task.language
    listened += "" if task.cancels_echo else "-no-reference"
    for name, playback in zip(trial.streams, playbacks, strict=True):
        holds_commands = trial.score not in HOLD_NO_COMMANDS and name not in (
            "other-words",
            "rhymes",
        )
        errors = [{"at_s": each.start, "sent": [vars(each)]} for each in playback.strays.obeyed]
        for spoken, answers in playback.answers:
            said, sent = " ".join(spoken.take.words), answers.obeyed
            if name.startswith("orders"):
                said = bench.speech.order_slots[spoken.take.path]
                is_right = figures.is_understood(said, [each.slots for each in sent])
            else:
                is_right = {" ".join(c.words) for c in sent} == (
                    {said} if holds_commands else set()
                )
            if not is_right:
                place = {"at_s": round(spoken.start_s, 2), "file": str(spoken.take.path)}
                errors.append({**place, "said": said, "sent": list(map(vars, sent))})
        text = "".join(json.dumps(each, ensure_ascii=False) + "\n" for each in errors)
        with bench.lock(folder):
            write_atomically(folder / f"{name}.{listened}.jsonl", text.encode())


HOLD_NO_COMMANDS = (
    *(figures.false_commands, false_in_arabic, only_the_rate),
    *(figures.wrongly_obeyed, figures.wrongly_obeyed_by_word),
)


def parse_arguments() -> argparse.Namespace:
    parser = new_parser(__doc__, ROWS)
    add_held_out(parser)
    add_model_and_cache(parser)
    parser.add_argument("--arabic-model", default="ar", help="in place of the shipped Arabic model")
    parser.add_argument("--sensitivity", type=float, help="in place of the default")
    parser.add_argument(
        "--jobs", type=int, choices=range(1, 65), metavar="N", default=1, help="rows at a time"
    )
    parser.add_argument(
        "--dump", metavar="FOLDER", type=Path, help="list the misses and false commands there"
    )
    parser.add_argument("--alone", action="store_true", help="leave PocketSphinx out")
    parser.add_argument(
        "--prepare", action="store_true", help="only fill the cache: streams, and PocketSphinx"
    )
    return parser.parse_args()


def main() -> None:
    args = parse_arguments()
    speech = Speech(args.speech, held_out=args.held_out)
    bench = Bench(speech, args.cache, {"en": args.model, "ar": args.arabic_model}, args.sensitivity)
    names = [name for name in args.rows if not (args.held_out and name in REPORTING_ONLY)]
    sensitivity = (
        "default settings" if args.sensitivity is None else f"sensitivity {args.sensitivity}"
    )
    print(f"Measured on {speech}, at {sensitivity}. Brackets hold the 95 % interval and the count.")
    if left_out := [name for name in args.rows if name not in names]:
        print(f"These rows exist only for the reporting sets: {', '.join(left_out)}.")
    print_header("Measure", "recognizer", "PocketSphinx", "PocketSphinx, told the bounds")
    started_s, has_failed = time.monotonic(), False
    pool = ThreadPoolExecutor(args.jobs)
    try:
        running = {pool.submit(run_row, bench, name, args): name for name in names}
        for done in as_completed(running):
            try:
                for cells in done.result():
                    print_cells(*cells)
            except RecognizerError as error:
                print(f"{running[done]} was not measured: {error}", file=sys.stderr, flush=True)
                has_failed = True
    finally:
        pool.shutdown(cancel_futures=True)
    print(
        f"\nThis took {time.monotonic() - started_s:.0f} s, and {sum(os.times()[:4]):.0f} s of CPU."
    )
    sys.exit(has_failed)


if __name__ == "__main__":
    run_main(main)
