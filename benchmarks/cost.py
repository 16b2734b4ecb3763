"""The CPU, memory and start-up time of `recognizer listen`, beside PocketSphinx and Rhino.

Needs Linux and `pip install ".[benchmark]"`. Run it on an otherwise idle machine. Rhino's context
is data/rhino/coffee_maker_linux.rhn of Picovoice/speech-to-intent-benchmark at commit ecd481a: put
it in SPEECH/orders-rhino.
"""

import bisect
import compileall
import itertools
import json
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from harness.bench import HARNESS, Bench, CommandLine, Task, is_noisy
from harness.figures import is_understood
from harness.live import DEVICE, SETTLING_S, measure_live, sound_card
from harness.processes import Usage, measure
from harness.speech import Speech
from harness.table import add_model_and_cache, new_parser, print_cells, print_header, run_main

import recognizer
from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.audio.files import read_audio
from recognizer.errors import RecognizerError
from recognizer.storage.shipped import SHIPPED

Cells = tuple[str, ...]

EIGHT, DRIVE = Task(), Task(grammar="drive")
VERBS = "open close raise lower turn push pull find bring drop lift hold shake clean check"
THINGS = (
    "door window gripper camera basket bottle hammer pencil blanket ladder "
    "drawer kettle pillow engine wheel carpet mirror candle bucket shovel"
)
MANY_COMMANDS = tuple(f"{verb} the {thing}" for thing in THINGS.split() for verb in VERBS.split())
FEW_COMMANDS = tuple(MANY_COMMANDS[10 * index + index % 10] for index in range(30))
COLOURS = ("red", "green", "blue", "yellow")
THOUSAND_COMMANDS = tuple(
    command.replace(" the ", f" the {colour} ") for command in MANY_COMMANDS for colour in COLOURS
)[:1000]
# The verbs and things of a hundred commands, in each language.
HUNDRED_COMMANDS = {
    "en": (
        "open, close, raise, lower, turn, push, pull, find, bring, clean",
        "the door, the window, the gripper, the camera, the basket, "
        "the bottle, the hammer, the pencil, the blanket, the ladder",
    ),
    "es": (
        "abre, cierra, sube, baja, gira, empuja, arrastra, busca, trae, limpia",
        "la puerta, la ventana, la pinza, la cámara, la cesta, "
        "la botella, el martillo, el lápiz, la manta, la escalera",
    ),
    "fr": (
        "ouvre, ferme, lève, baisse, tourne, pousse, tire, trouve, apporte, nettoie",
        "la porte, la fenêtre, la pince, la caméra, le panier, "
        "la bouteille, le marteau, le crayon, la couverture, l'échelle",
    ),
}
REPEATS = 3


def compared(name: str, ours: float, theirs: float, unit: str) -> Cells:
    return name, f"{ours:.3g} {unit}", f"{theirs:.3g} {unit}", f"{ours / theirs:.2f}"


def alone(name: str, result: str) -> Cells:
    return name, result, "", ""


def orders(bench: Bench) -> Task:
    return Task(grammar=bench.speech.folder / "orders" / "orders.gram")


def on_card(bench: Bench, task: Task, rate_hz: int) -> list[CommandLine]:
    """Both programs, ours first."""
    return [
        [*bench.our_command(task), "--device", DEVICE],
        [*bench.their_command(task), "--device", DEVICE, "--rate", str(rate_hz)],
    ]


def card_for(bench: Bench, rate_hz: int, length_s: float):
    """It plays a command every two seconds, in quiet."""
    samples = read_audio(bench.stream("sample-quiet").path)
    return sound_card(
        np.resize(samples, round((length_s + SETTLING_S + 5) * SAMPLE_RATE_HZ)), rate_hz
    )


def live_rows(bench: Bench, live_s: float) -> Iterator[Cells]:
    for rate_hz in (16_000, 48_000):
        reader = [sys.executable, HARNESS / "bare_reader.py", DEVICE, str(rate_hz)]
        with card_for(bench, rate_hz, live_s) as card:
            ours, theirs, bare = (
                measure_live(command, card, live_s)
                for command in (*on_card(bench, EIGHT, rate_hz), reader)
            )
        name = f"Live at {rate_hz // 1000} kHz, eight commands"
        yield compared(f"{name}: CPU", ours.cpu_percent, theirs.cpu_percent, "% of a core")
        times = f"listening takes {ours.cpu_percent / bare.cpu_percent:.2f} times that"
        yield alone(f"{name}: CPU of only reading the card", f"{bare.cpu_percent:.3g} %; {times}")
        # A program that heard nothing would look cheap.
        sent = (
            sum(json.loads(line)["type"] == "command" for line in each.output.splitlines())
            for each in (ours, theirs)
        )
        yield f"{name}: commands sent meanwhile", *map(str, sent), ""


def from_file(command: CommandLine, bench: Bench, name: str) -> tuple[Usage, float, float]:
    """Also the CPU as a percentage of one core, with and without start-up."""
    stream, nothing = bench.stream(name), bench.stream("nothing")
    usage = measure([*command, "--input", stream.path])
    start_s = min(measure([*command, "--input", nothing.path]).cpu_s for _ in range(REPEATS))
    return usage, *(100 * s / stream.length_s for s in (usage.cpu_s, usage.cpu_s - start_s))


def file_comparison(bench: Bench, title: str, name: str, task: Task) -> Iterator[Cells]:
    theirs_command = bench.their_command(task) + ["--noisy"] * is_noisy(name)
    ours, theirs = (
        from_file(each, bench, name) for each in (bench.our_command(task), theirs_command)
    )
    title = f"{title}, from a file of {bench.stream(name).length_s / 60:.0f} minutes"
    yield compared(f"{title}: CPU", ours[1], theirs[1], "% of a core")
    yield compared(f"{title}: CPU without start-up", ours[2], theirs[2], "% of a core")
    yield compared(f"{title}: peak memory", ours[0].peak_mb, theirs[0].peak_mb, "MB")


def file_rows(bench: Bench, _: float) -> Iterator[Cells]:
    yield from file_comparison(bench, "Eight commands in quiet", "en-quiet", EIGHT)
    yield from file_comparison(bench, "Eight commands in noise", "sample-engines", EIGHT)


def order_rows(bench: Bench, _: float) -> Iterator[Cells]:
    yield from file_comparison(bench, "Orders", "sample-orders", orders(bench))


def rhino_rows(bench: Bench, _: float) -> Iterator[Cells]:
    context = bench.speech.folder / "orders-rhino" / "coffee_maker_linux.rhn"
    if not context.exists():
        raise RecognizerError(f"{context}: no such file; --help says where it comes from")
    rhino = [sys.executable, HARNESS / "rhino_listen.py", context]
    # Each sensitivity is the best that we found for Rhino on these very orders.
    for title, name, sensitivity in (
        ("in quiet", "orders-quiet", "1"),
        ("in noise", "orders-noise", "0.25"),
    ):
        commands = bench.our_command(orders(bench)), [*rhino, "--sensitivity", sensitivity]
        ours, theirs = (from_file(command, bench, name) for command in commands)
        title = f"Beside Rhino 1.6.0 (2020), orders {title}"
        yield compared(f"{title}: CPU without start-up", ours[2], theirs[2], "% of a core")
        yield compared(f"{title}: peak memory", ours[0].peak_mb, theirs[0].peak_mb, "MB")
        scores = (order_score(bench, name, usage.output) for usage, *_ in (ours, theirs))
        yield f"{title}: understood", *scores, ""
        # As after a wake word, its intended use. Here its highest sensitivity is best.
        stream = bench.stream(name)
        bounds = bench.saved(json.dumps([(s.start_s, s.end_s) for s in stream.spoken]), ".json")
        told = measure([*rhino, "--input", stream.path, "--bounds", bounds]).output
        yield f"{title}: understood when told where each is", "", order_score(bench, name, told), ""


def order_score(bench: Bench, name: str, json_lines: str) -> str:
    """Rhino does not say when speech began, so an event answers the last half-spoken order."""
    spoken = bench.stream(name).spoken
    middles_s = [(order.start_s + order.end_s) / 2 for order in spoken]
    sent: list[list[dict[str, str]]] = [[] for _ in spoken]
    for event in map(json.loads, json_lines.splitlines()):
        if event["type"] == "command":
            sent[max(bisect.bisect(middles_s, event["at"]) - 1, 0)].append(event.get("slots", {}))
    labels = (bench.speech.order_slots[order.take.path] for order in spoken)
    right = sum(map(is_understood, labels, sent))
    return f"{right} of {len(spoken)}, and {sum(map(bool, sent)) - right} wrong"


def drive_rows(bench: Bench, live_s: float) -> Iterator[Cells]:
    yield from file_comparison(bench, "`drive`", "sample-quiet", DRIVE)
    with card_for(bench, SAMPLE_RATE_HZ, live_s) as card:
        commands = on_card(bench, DRIVE, SAMPLE_RATE_HZ)
        ours, theirs = (measure_live(command, card, live_s) for command in commands)
    yield compared(
        "`drive`, live at 16 kHz: CPU", ours.cpu_percent, theirs.cpu_percent, "% of a core"
    )
    yield compared("`drive`, live at 16 kHz: peak memory", ours.peak_mb, theirs.peak_mb, "MB")


def start_rows(bench: Bench, _: float) -> Iterator[Cells]:
    with card_for(bench, SAMPLE_RATE_HZ, 0) as card:
        for name, task in (("eight commands", EIGHT), ("`drive`", DRIVE)):
            ours, theirs = (
                statistics.median(measure_live(command, card, 0).start_s for _ in range(5))
                for command in on_card(bench, task, SAMPLE_RATE_HZ)
            )
            yield compared(f"Start to listening, {name} (median of 5)", ours, theirs, "s")


def slowest_rows(bench: Bench, _: float) -> Iterator[Cells]:
    for title, name, task in (
        ("eight commands", "sample-engines", EIGHT),
        ("`drive`", "sample-engines", DRIVE),
        ("orders", "sample-orders", orders(bench)),
    ):
        samples, size = read_audio(bench.stream(name).path), SAMPLE_RATE_HZ // 100
        blocks = samples[: len(samples) // size * size].reshape(-1, size)
        costs_ms = np.empty((REPEATS, len(blocks)))
        for run_ms in costs_ms:
            listener = recognizer.Recognizer(bench.models["en"], grammar=task.grammar)
            for index, block in enumerate(blocks):
                before_ns = time.thread_time_ns()
                listener.feed(block)
                run_ms[index] = (time.thread_time_ns() - before_ns) / 1e6
        # An interrupt is charged to whichever block it lands in; each block's median drops it.
        slowest_ms = float(np.median(costs_ms, axis=0).max())
        detail = f"median of {REPEATS} runs; the worst single time was {costs_ms.max():.2f} ms"
        yield alone(f"Slowest 10 ms of audio, {title}: CPU", f"{slowest_ms:.2f} ms ({detail})")


def vocabulary_rows(bench: Bench, _: float) -> Iterator[Cells]:
    for title, name in (("commands in noise", "sample-engines"), ("talk", "sample-orders")):
        few, many = (
            from_file(bench.our_command(Task(words)), bench, name)[2]
            for words in (FEW_COMMANDS, MANY_COMMANDS)
        )
        result = f"{many / few:.2f} times ({many:.2f} % of a core against {few:.2f} %)"
        yield alone(f"300 typed commands against 30, on {title}: CPU without start-up", result)


def loading_rows(bench: Bench, live_s: float) -> Iterator[Cells]:
    lists = MANY_COMMANDS, THOUSAND_COMMANDS
    return list_rows(bench, live_s, {f"{len(one):,} typed commands": Task(one) for one in lists})


def language_rows(bench: Bench, live_s: float) -> Iterator[Cells]:
    tasks = {}
    for code, texts in HUNDRED_COMMANDS.items():
        pairs = itertools.product(*(text.split(", ") for text in texts))
        tasks[f"100 typed commands in {code}"] = Task(tuple(map(" ".join, pairs)), typed_in=code)
    return list_rows(bench, live_s, tasks)


def list_rows(bench: Bench, live_s: float, tasks: dict[str, Task]) -> Iterator[Cells]:
    with card_for(bench, SAMPLE_RATE_HZ, live_s) as card:
        for title, task in tasks.items():
            command = [*bench.our_command(task), "--device", DEVICE]
            start_s = statistics.median(measure_live(command, card, 0).start_s for _ in range(5))
            usage = measure_live(command, card, live_s)
            yield alone(f"{title}: start to listening (median of 5)", f"{start_s:.2f} s")
            yield alone(f"{title}, live: peak memory", f"{usage.peak_mb:.1f} MB")
            yield alone(f"{title}, live: CPU", f"{usage.cpu_percent:.3g} % of a core")


def size_rows(_: Bench, __: float) -> Iterator[Cells]:
    """Every file of the package that is not code."""
    folders = (SHIPPED, Path(recognizer.__file__).parent)
    paths = set(itertools.chain.from_iterable(folder.rglob("*") for folder in folders))
    data = [p for p in paths if p.is_file() and p.suffix not in (".py", ".pyc", ".pyi", ".so")]
    sizes_mb = {f"{p.parent.name}/{p.name}": p.stat().st_size / 1e6 for p in sorted(data)}
    largest = ", ".join(f"{name} {mb:.1f}" for name, mb in sizes_mb.items() if mb >= 0.5)
    yield alone("Shipped data", f"{sum(sizes_mb.values()):.1f} MB ({largest})")


ROWS: dict[str, Callable[[Bench, float], Iterator[Cells]]] = {
    "live": live_rows,
    "file": file_rows,
    "orders": order_rows,
    "rhino": rhino_rows,
    "drive": drive_rows,
    "start": start_rows,
    "slowest": slowest_rows,
    "vocabulary": vocabulary_rows,
    "loading": loading_rows,
    "languages": language_rows,
    "size": size_rows,
}


def main() -> None:
    parser = new_parser(__doc__, ROWS)
    add_model_and_cache(parser)
    parser.add_argument(
        "--seconds",
        type=int,
        choices=range(1, 3601),
        metavar="N",
        default=20,
        help="how long each program listens to the live card (default: %(default)s)",
    )
    args = parser.parse_args()
    # As pip does when it installs. Otherwise a checkout may be compiled anew at every start.
    compileall.compile_dir(Path(recognizer.__file__).parent, quiet=2)
    bench, has_failed = Bench(Speech(args.speech), args.cache, {"en": args.model}), False
    print_header("Measure", "recognizer", "PocketSphinx, or Rhino where named", "Ratio")
    for name in args.rows:
        try:
            for cells in ROWS[name](bench, args.seconds):
                print_cells(*cells)
        except RecognizerError as error:
            print(f"{name} was not measured: {error}", file=sys.stderr, flush=True)
            has_failed = True
    sys.exit(has_failed)


if __name__ == "__main__":
    run_main(main)
