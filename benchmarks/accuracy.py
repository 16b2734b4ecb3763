"""Accuracy, rejection and delay of the shipped models, beside their targets."""

import contextlib
import functools
import itertools
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from harness.music import synthetic_tune
from harness.speech import DIGITS, Speech, as_talk, clips, only
from harness.table import (
    Row,
    add_held_out,
    at_least,
    at_most,
    hourly,
    limited,
    new_parser,
    print_cells,
    print_header,
    run_main,
)

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.dataset import Take
from recognizer.decision.classifier import Classifier
from recognizer.decision.listener import Listener
from recognizer.decision.settings import ListenSettings
from recognizer.evaluation.energy import speech_bounds
from recognizer.evaluation.intervals import HourlyRate, Share
from recognizer.evaluation.isolated import accepted, score_non_commands, score_words
from recognizer.evaluation.passages import Clip, Passage, passages_of, run_of, talk_passages
from recognizer.evaluation.phrases import score_phrases
from recognizer.evaluation.playback import Playback, play
from recognizer.evaluation.recordings import shuffled
from recognizer.evaluation.stream_scores import (
    CommandScore,
    FalseCommandScore,
    score_commands,
    score_false_commands,
)
from recognizer.evaluation.streams import Scene, Stretch, build_stream
from recognizer.model_file import load_model

STREAM_TAKES = 1000  # all of commands-en/dev; a seeded sample of anything larger
ROOMS_RT60_S = (0.3, 0.6)
ANY_DIGIT = f"({' | '.join(DIGITS)})"
BEST_TARGET_PERCENT = {"en": 97.5, "ar": 99.0}


class Trial:
    """One model with the recordings of its language."""

    def __init__(self, language: str, model: str, speech: Speech, sensitivity: float) -> None:
        self.language = language
        self.model = load_model(model)
        self.speech = speech
        self.settings = ListenSettings(sensitivity=sensitivity)
        self.takes = speech.commands(f"commands-{language}")
        self.stream_takes = shuffled(self.takes)[:STREAM_TAKES]

    def play(self, stream: Iterable[Stretch]) -> Playback:
        return play(Listener(self.model, self.settings), stream)

    def commands(self, passages: Iterable[Passage], scene: Scene) -> CommandScore:
        return score_commands(self.play(build_stream(passages, scene)))

    def no_commands(self, passages: Iterable[Passage], scene: Scene) -> FalseCommandScore:
        # The talk is English, so its "stop" is no excuse for an Arabic one.
        priority = self.model.priority_words if self.language == "en" else ()
        return score_false_commands(self.play(build_stream(passages, scene)), priority)

    @contextlib.contextmanager
    def listening_for(self, rule: str) -> Iterator[ListenSettings]:
        with tempfile.TemporaryDirectory() as folder:
            grammar = Path(folder) / "trial.gram"
            grammar.write_text(f"public <phrase> = {rule};\n", encoding="utf-8")
            yield replace(self.settings, grammar=grammar)

    def passages(self) -> Iterator[Passage]:
        return passages_of(clips(self.stream_takes))

    @functools.cached_property
    def in_quiet(self) -> CommandScore:
        return self.commands(self.passages(), Scene())


def best_rows(trial: Trial) -> Iterator[Row]:
    score = score_words(Classifier(trial.model, trial.settings), clips(trial.takes))
    yield at_least("`best` right", score.both_stages.accuracy, BEST_TARGET_PERCENT[trial.language])
    yield Row("The same, stage one alone", str(score.stage_one.accuracy))
    fixed = sum(each.both_stages.right > each.stage_one.right for each in score.takes)
    broken = sum(each.both_stages.right < each.stage_one.right for each in score.takes)
    margins = f"margin {score.stage_one.margin:.1f} to {score.both_stages.margin:.1f}"
    yield Row("What the second stage adds", f"{fixed} errors fixed, {broken} made; {margins}")


def stream_rows(name: str, score: CommandScore, right: float, wrong: float) -> Iterator[Row]:
    yield at_least(f"{name}: right", score.right, right)
    yield at_most(f"{name}: wrong", score.wrong, wrong)
    yield Row(f"{name}: extra commands (doubled, or between takes)", str(score.extra))


def quiet_rows(trial: Trial) -> Iterator[Row]:
    score = trial.in_quiet
    yield from stream_rows("Stream in quiet", score, 94, 1)
    yield at_least('"stop" caught in quiet', score.caught("stop"), 98)
    yield limited("End of word to event, median", score.delay_s(50), 0.35, "s")
    yield limited("End of word to event, 95th percentile", score.delay_s(95), 0.5, "s")


def noise_rows(trial: Trial) -> Iterator[Row]:
    engines = trial.commands(trial.passages(), Scene(trial.speech.engines, 10))
    babble = trial.commands(trial.passages(), Scene(trial.speech.babble, 10))
    both = engines + babble
    yield from stream_rows("Stream at 10 dB", both, 86, 2.5)
    for name, score in (("engines", engines), ("babble", babble)):
        yield Row(f"The same, {name} alone", f"{score.right} right, {score.wrong} wrong")
    yield at_least('"stop" caught at 10 dB', both.caught("stop"), 93)
    delays = f"{both.delay_s(50):.2f} s / {both.delay_s(95):.2f} s"
    yield Row("End of word to event at 10 dB, median / 95th percentile", delays)


def room_rows(trial: Trial) -> Iterator[Row]:
    halves = (trial.stream_takes[::2], trial.stream_takes[1::2])
    engines, babble = (
        trial.commands(passages_of(clips(takes)), Scene(noise, 15, ROOMS_RT60_S))
        for takes, noise in zip(halves, (trial.speech.engines, trial.speech.babble), strict=True)
    )
    yield from stream_rows("Stream in rooms at 15 dB", engines + babble, 84, 3)


def false_rows(trial: Trial) -> Iterator[Row]:
    speech = trial.speech
    played: list[FalseCommandScore] = []

    def rate_of(takes: list[Take], scene: Scene) -> HourlyRate:
        played.append(trial.no_commands(as_talk(takes), scene))
        return played[-1].rate

    def without_stops() -> Row:
        moves = sum(not each.command.priority for one in played for each in one.false_commands)
        rate = HourlyRate(moves, sum(one.hours for one in played))
        return Row('Of these, commands other than "stop"', str(rate))

    talk, noise = rate_of(speech.talk(), Scene()), rate_of(speech.noise(), Scene())
    yield hourly("False commands on talk and noise", talk + noise, 1)
    yield without_stops()
    yield Row("Talk alone", str(talk))
    yield Row("Noise alone", str(noise))
    replays = {
        "Talk replayed with all kinds of noise at 10 dB": Scene(speech.any_noise, 10),
        "Talk replayed in rooms with engines at 15 dB": Scene(speech.engines, 15, ROOMS_RT60_S),
    }
    pooled = talk + noise
    for name, scene in replays.items():
        rate = rate_of(speech.talk(), scene)
        pooled += rate
        yield Row(name, str(rate))
    yield hourly("False commands, replays included", pooled, 1)
    yield without_stops()
    tunes = (
        passage
        for seed in range(40)
        for passage in talk_passages(Take(Path(f"tune {seed}"), (), ""), [synthetic_tune(seed)])
    )
    yield Row("False commands on synthetic music", str(trial.no_commands(tunes, Scene()).rate))


def unknown_rows(trial: Trial) -> Iterator[Row]:
    classifier = Classifier(trial.model, trial.settings)
    sets = {'"happy"': trial.speech.happy(), "ten Arabic words": trial.speech.reserved_arabic()}
    for name, labelled in sets.items():
        takes = [replace(take, words=()) for take in labelled]
        on_stream = trial.no_commands(passages_of(clips(takes)), Scene()).accepted
        yield at_most(f"Never trained on, {name}: accepted on a stream", on_stream, 8)
        as_clips = accepted(score_non_commands(classifier, clips(takes)))
        yield at_most(f"Never trained on, {name}: accepted by `classify`", as_clips, 8)


def level_rows(trial: Trial) -> Iterator[Row]:
    def clipped(passage: Passage) -> Passage:
        peak = max(float(np.abs(passage.samples).max()), 1e-6)
        return replace(passage, samples=np.clip(passage.samples * (4 / peak), -1, 1))

    def recorded(gain: float, offset: float) -> Iterator[Stretch]:
        for stretch in build_stream(trial.passages(), Scene()):
            levels = np.clip(np.rint((stretch.samples * gain + offset) * 32768), -32768, 32767)
            yield replace(stretch, samples=levels / np.float32(32768))

    streams = {
        "20 dB quieter, in 16 bits": recorded(0.1, 0),
        "Clipped: peaks 12 dB over full scale": build_stream(
            map(clipped, trial.passages()), Scene()
        ),
        "DC offset of 10 % of full scale": recorded(1, 0.1),
    }
    for name, stream in streams.items():
        right = score_commands(trial.play(stream)).right
        points = 100 * (right.value - trial.in_quiet.right.value)
        yield Row(f"{name}: right", f"{right}, {points:+.1f} points", "within 2", abs(points) <= 2)


def close_rows(trial: Trial) -> Iterator[Row]:
    by_speaker: dict[str, list[Take]] = {}
    for take in trial.stream_takes:
        by_speaker.setdefault(take.speaker, []).append(take)

    def in_runs(runs: Iterable[list[Take]], gap_s: float) -> CommandScore:
        return trial.commands((run_of(list(clips(run)), gap_s) for run in runs), Scene())

    threes = [own[at : at + 3] for own in by_speaker.values() for at in range(0, len(own) - 2, 3)]
    score = in_runs(threes, 0.3)
    yield Row("Three commands 0.3 s apart", f"{score.right} right, {score.wrong} wrong")

    stops = only(trial.stream_takes, ["stop"])
    score = in_runs(([stop] * 3 for stop in stops), 0.05)
    caught = {each.take for each in score.outcomes if each.caught}
    yield Row('"stop stop stop", 0.05 s apart: caught', str(Share(len(caught), len(stops))))
    yield Row("The same, each of the three", f"{score.caught('stop')}, {score.wrong} wrong")

    pairs = []
    for index, stop in enumerate(stops):
        if others := [take for take in by_speaker[stop.speaker] if take.words != stop.words]:
            pairs.append([others[index % len(others)], stop])
    caught_after = in_runs(pairs, 0.05).caught("stop")
    yield Row('"stop" 0.05 s after another command: caught', str(caught_after))


def after_talk_rows(trial: Trial) -> Iterator[Row]:
    """The talk is as loud as the command, as if the same person had said both."""
    talk = [samples for _, samples in clips(shuffled(trial.speech.talk()))]

    def after_talk(clip: Clip, sentence: Float32s, pause_s: float, times: int) -> Passage:
        run = run_of([clip] * times, 1.0)
        word = clip[1][slice(*speech_bounds(clip[1]))]
        lead = sentence[slice(*speech_bounds(sentence, pauses=True))][-5 * SAMPLE_RATE_HZ :]
        gap = max(0, round((pause_s - run.spoken[0].start_s) * SAMPLE_RATE_HZ))
        lead = np.pad(lead * (word.std() / lead.std()), (0, gap))
        spoken = run.spoken[-1].shifted(len(lead) / SAMPLE_RATE_HZ)
        return Passage(np.concatenate([lead, run.samples]), (spoken,))

    for name, pause_s, times in (("1 s", 1, 1), ("1 s, at the second try", 1, 2), ("5 s", 5, 1)):
        pairs = zip(clips(trial.stream_takes[:400]), itertools.cycle(talk))
        score = trial.commands((after_talk(*pair, pause_s, times) for pair in pairs), Scene())
        yield Row(f"A command after talk and a pause of {name}: right", str(score.right))


def digit_rows(trial: Trial) -> Iterator[Row]:
    if not set(DIGITS) <= set(trial.model.word_names):
        yield Row("Digits", "the model lacks them", "", False)
        return
    if not trial.speech.held_out:  # digits-8k has no training part to tune on
        classifier = Classifier(trial.model, replace(trial.settings, words=DIGITS))
        score = score_words(classifier, clips(trial.speech.single_digits()))
        yield at_least("Single digits (digits-8k): `best` right", score.both_stages.accuracy, 90)
    with trial.listening_for(f"{ANY_DIGIT}+") as settings:
        strings = clips(trial.speech.digit_strings())
        phrases = score_phrases(lambda: Listener(trial.model, settings), strings)
    errors = phrases.errors
    yield Row("Digit strings: word errors", str(errors), "at most 4 %", errors.rate <= 0.04)
    yield Row("The same, before rejection", str(phrases.errors_before_rejection))
    yield Row("Digit strings: whole string right, as one command", str(phrases.right))


def half_phrase_rows(trial: Trial) -> Iterator[Row]:
    """The grammar wants a digit after the word, and none is said."""
    takes = only(trial.stream_takes, ["go", "left", "right"])
    scenes = {"quiet": Scene(), "babble at 15 dB": Scene(trial.speech.babble, 15)}
    with trial.listening_for(f"(go | left | right) {ANY_DIGIT}") as settings:
        for name, scene in scenes.items():
            apart = ((take, np.pad(sound, (0, SAMPLE_RATE_HZ))) for take, sound in clips(takes))
            stream = build_stream(passages_of(apart), scene)
            obeyed = score_commands(play(Listener(trial.model, settings), stream)).wrong
            yield Row(f"Half a phrase in {name}: obeyed as a whole one", str(obeyed))


ROWS: dict[str, Callable[[Trial], Iterator[Row]]] = {
    "best": best_rows,
    "quiet": quiet_rows,
    "noise": noise_rows,
    "room": room_rows,
    "false": false_rows,
    "unknown": unknown_rows,
    "level": level_rows,
    "close": close_rows,
    "after-talk": after_talk_rows,
    "digits": digit_rows,
    "half-phrase": half_phrase_rows,
}
ARABIC_ROWS = ("best", "quiet", "noise", "room", "false")


def main() -> None:
    parser = new_parser(__doc__, ROWS)
    add_held_out(parser)
    parser.add_argument("--language", choices=("en", "ar"), help="measure only this one")
    parser.add_argument("--model", help="instead of the shipped model; for English unless told")
    parser.add_argument("--sensitivity", type=float, default=ListenSettings().sensitivity)
    args = parser.parse_args()
    speech = Speech(args.speech, held_out=args.held_out)
    languages = [args.language or "en"] if args.language or args.model else ["en", "ar"]

    print(f"Measured on {speech}, at sensitivity {args.sensitivity:g}.")
    print_header("Model", "Measure", "Result (95 % interval)", "Target", "Met")
    for language in languages:
        trial = Trial(language, args.model or language, speech, args.sensitivity)
        for name in args.rows:
            if language == "en" or name in ARABIC_ROWS:
                for row in ROWS[name](trial):
                    print_cells(language, *row.cells())
    print(f"\nThis run took {time.process_time():.0f} s of CPU.")


if __name__ == "__main__":
    run_main(main)
