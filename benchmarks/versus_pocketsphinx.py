"""`recognizer listen` beside PocketSphinx, as whole processes on the same streams, and its costs.

Needs Linux and `pip install pocketsphinx`. Run it on an otherwise idle machine.
"""

import compileall
import functools
import importlib.util
import itertools
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from harness.live import measure_live
from harness.own_model import first_takes, train
from harness.processes import RECOGNIZER, Usage, measure
from harness.speech import Speech, as_talk, clips, decoded
from harness.stream_file import StreamFile, save_stream
from harness.table import VERDICTS, Row, limited, new_parser, print_cells, print_header, run_main

import recognizer
from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.audio.files import read_audio
from recognizer.dataset import Take
from recognizer.decision.listener import Listener
from recognizer.errors import RecognizerError
from recognizer.evaluation.energy import speech_bounds
from recognizer.evaluation.intervals import HourlyRate, Share
from recognizer.evaluation.passages import Clip, passages_of
from recognizer.evaluation.recordings import shuffled
from recognizer.evaluation.stream_scores import score_commands, score_false_commands
from recognizer.evaluation.streams import Scene, build_stream
from recognizer.model_file import load_model

POCKETSPHINX = (sys.executable, Path(__file__).parent / "harness" / "pocketsphinx_listen.py")
SECONDS_PER_TAKE = 2
REPEATS = 5


@dataclass
class Bench:
    speech: Speech
    model: str
    minutes: float
    folder: Path

    def stream(self, name: str, takes: list[Take], scene: Scene, times: int = 1) -> StreamFile:
        count = round(times * self.minutes * 60 / SECONDS_PER_TAKE)
        chosen = itertools.islice(itertools.cycle(shuffled(takes)), count)
        stream = build_stream(passages_of(clips(chosen)), scene)
        return save_stream(stream, self.folder / f"{name}.wav")

    @functools.cached_property
    def commands(self) -> list[Take]:
        return self.speech.commands("commands-en")

    @functools.cached_property
    def quiet(self) -> StreamFile:
        return self.stream("quiet", self.commands, Scene())

    @functools.cached_property
    def noisy(self) -> StreamFile:
        return self.stream("noisy", self.commands, Scene(self.speech.engines, 10))

    @functools.cached_property
    def talk(self) -> StreamFile:
        takes, length_s = [], 0.0
        for take in shuffled(self.speech.talk()):
            if length_s < 60 * self.minutes:
                takes.append(take)
                length_s += len(decoded(take)) / SAMPLE_RATE_HZ
        return save_stream(build_stream(as_talk(takes), Scene()), self.folder / "talk.wav")

    @functools.cached_property
    def nothing(self) -> StreamFile:
        return save_stream(build_stream([], Scene()), self.folder / "nothing.wav")

    def ours(self, stream: StreamFile, model: str | Path | None = None) -> Usage:
        flags = ("--model", model or self.model, "--input", stream.path, "--json")
        return measure([*RECOGNIZER, "listen", *flags])

    def theirs(self, stream: StreamFile) -> Usage:
        words = sorted({take.words[0] for take in self.commands})
        return measure([*POCKETSPHINX, stream.path, *words])


def compare(name: str, values: list[float], unit: str, limit: float | None = None) -> None:
    ours, theirs = values
    ratio = ours / theirs if theirs else float("nan")
    target = ("", "") if limit is None else (f"ratio at most {limit:g}", VERDICTS[ratio <= limit])
    print_cells(name, f"{ours:.3g} {unit}", f"{theirs:.3g} {unit}", f"{ratio:.2f}", *target)


def compare_counts(name: str, counts: list[Share] | list[HourlyRate]) -> None:
    ours, theirs = counts
    ratio = f"{ours.value / theirs.value:.2f}" if theirs.count else ""
    print_cells(name, str(ours), str(theirs), ratio, "", "")


def print_comparison(bench: Bench) -> None:
    if importlib.util.find_spec("pocketsphinx") is None:
        raise RecognizerError("PocketSphinx is missing; install it with: pip install pocketsphinx")
    programs = (bench.ours, bench.theirs)
    print_header("Measure", "recognizer", "PocketSphinx", "Ratio", "Target", "Met")
    idle = [[run(bench.nothing) for _ in range(REPEATS)] for run in programs]
    start_cpu_s = [statistics.median(each.cpu_s for each in runs) for runs in idle]
    start_s = [statistics.median(each.wall_s for each in runs) for runs in idle]
    compare("Start to exit, on a second of quiet", start_s, "s")

    peaks_mb = [0.0, 0.0]
    streams = {"Quiet": bench.quiet, "Engines at 10 dB": bench.noisy, "Talk": bench.talk}
    for name, stream in streams.items():
        usages = [run(stream) for run in programs]
        playbacks = [stream.playback(usage.output) for usage in usages]
        if stream is bench.talk:
            rates = [score_false_commands(each, ["stop"]).rate for each in playbacks]
            compare_counts(f"{name}: false commands", rates)
        else:
            scores = [score_commands(each) for each in playbacks]
            compare_counts(f"{name}: right", [each.right for each in scores])
            compare_counts(f"{name}: wrong", [each.wrong for each in scores])
            compare_counts(f"{name}: doubled, late or stray", [each.extra for each in scores])
            for label, percentile in (("median", 50), ("95th percentile", 95)):
                compare(f"{name}: delay, {label}", [s.delay_s(percentile) for s in scores], "s")
        cpu = [100 * usage.cpu_s / stream.length_s for usage in usages]
        compare(f"{name}: CPU", cpu, "% of a core", None if stream is bench.talk else 0.2)
        steady = [c - 100 * s / stream.length_s for c, s in zip(cpu, start_cpu_s, strict=True)]
        compare(f"{name}: CPU without start-up", steady, "% of a core")
        peaks_mb = [max(mb, usage.peak_mb) for mb, usage in zip(peaks_mb, usages, strict=True)]
    compare("Peak memory", peaks_mb, "MB")


def memory_rows(bench: Bench) -> Iterator[Row]:
    longer = bench.stream("longer", bench.commands, Scene(bench.speech.engines, 10), times=6)
    for stream in (bench.noisy, longer):
        name = f"Peak memory, from a file of {stream.length_s / 60:.0f} min"
        yield limited(name, bench.ours(stream).peak_mb, 50, "MB")


def live_rows(bench: Bench) -> Iterator[Row]:
    runs = [measure_live(bench.model, min(10, 2 * bench.minutes)) for _ in range(3)]
    cpu_percent = statistics.fmean(each.cpu_percent for each in runs)
    yield limited("CPU on a quiet virtual microphone", cpu_percent, 1, "% of a core")
    yield limited("Peak memory, from the microphone", max(r.peak_mb for r in runs), 70, "MB")
    yield limited("Start to listening", statistics.median(r.start_s for r in runs), 0.3, "s")


def slowest_rows(bench: Bench) -> Iterator[Row]:
    model = load_model(bench.model)
    samples = np.concatenate([read_audio(each.path) for each in (bench.quiet, bench.noisy)])
    block_samples = SAMPLE_RATE_HZ // 100
    blocks = samples[: len(samples) // block_samples * block_samples].reshape(-1, block_samples)
    costs_ms = np.empty((3, len(blocks)))
    for run_ms in costs_ms:
        listener = Listener(model)
        for index, block in enumerate(blocks):
            before_ns = time.thread_time_ns()
            listener.feed(block)
            run_ms[index] = (time.thread_time_ns() - before_ns) / 1e6
    # An interrupt is charged to whichever block it lands in; the median of each block drops it.
    slowest_ms = float(np.median(costs_ms, axis=0).max())
    detail = f"each block's median of 3 runs; the worst single reading was {costs_ms.max():.2f} ms"
    yield limited("Slowest 10 ms of audio: CPU", slowest_ms, 2, "ms", detail)


def spliced_words(takes: list[Take], count: int) -> Iterator[Clip]:
    """Made-up words of natural length: the first half of one word, then the second of another."""
    halves: dict[str, list[list[np.ndarray]]] = {}
    for take, samples in clips(takes):
        middle = sum(speech_bounds(samples)) // 2
        halves.setdefault(take.words[0], []).append(np.split(samples, [middle]))
    words = sorted(halves)
    for index in range(count):
        head, tail = words[index % len(words)], words[(index + index // len(words)) % len(words)]
        for first, second in zip(halves[head], halves[tail], strict=True):
            made_up = Take(Path(), (f"{head}-{tail}",), takes[0].speaker)
            yield made_up, np.concatenate([first[0], second[1]])


def vocabulary_rows(bench: Bench) -> Iterator[Row]:
    takes = bench.speech.commands("commands-ar")
    own = [take for take in takes if take.speaker == takes[0].speaker]
    stream = bench.stream("arabic", own, Scene(bench.speech.engines, 10))
    whole, steady = [], []
    for count in (40, 400):
        model = bench.folder / f"{count}.model"
        train(spliced_words(first_takes(own, 3), count), model)
        whole.append(bench.ours(stream, model).cpu_s)
        steady.append(whole[-1] - bench.ours(bench.nothing, model).cpu_s)
    for name, (few_s, many_s) in (("CPU", whole), ("CPU without start-up", steady)):
        detail = " against ".join(f"{100 * s / stream.length_s:.2f} %" for s in (many_s, few_s))
        yield limited(f"400 words against 40, in noise: {name}", many_s / few_s, 5, "times", detail)


COST_ROWS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    "memory": memory_rows,
    "live": live_rows,
    "slowest": slowest_rows,
    "vocabulary": vocabulary_rows,
}


def main() -> None:
    parser = new_parser(__doc__, ["versus", *COST_ROWS])
    parser.add_argument("--model", default="en", help="instead of the shipped English model")
    parser.add_argument("--minutes", type=float, default=15, help="the length of each stream")
    args = parser.parse_args()
    # As pip does when it installs. Otherwise a checkout may be compiled anew at every start.
    compileall.compile_dir(Path(recognizer.__file__).parent, quiet=2)
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Speech(args.speech), args.model, args.minutes, Path(folder))
        print(f"Streams of about {args.minutes:g} min, from dev speakers and dev noise.")
        if "versus" in args.rows:
            print_comparison(bench)
        if names := [name for name in args.rows if name in COST_ROWS]:
            print_header("Measure", "Result", "Target", "Met")
            for name in names:
                for row in COST_ROWS[name](bench):
                    print_cells(*row.cells())


if __name__ == "__main__":
    run_main(main)
