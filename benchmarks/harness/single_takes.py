"""Measures of takes heard one at a time, as `classify` and `evaluate` hear them."""

from collections.abc import Iterable, Iterator

import soundfile

from harness.bench import Bench
from harness.figures import Figures
from harness.speech import ANY_DIGITS, DIGITS, EIGHT, clips, only
from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.decision.classifier import Classifier
from recognizer.decision.listener import Listener
from recognizer.decision.settings import ListenSettings
from recognizer.evaluation.isolated import WordScore, score_words
from recognizer.evaluation.passages import Clip
from recognizer.evaluation.phrases import score_phrases
from recognizer.model_file import load_model


def best_word(bench: Bench, language: str = "en") -> Figures:
    takes = clips(bench.speech.commands(f"commands-{language}"))
    yield from _stages(f"`{language}`, clean takes", _classified(bench, takes, language=language))


def second_stage(bench: Bench) -> Figures:
    def cut_out(name: str) -> Iterator[Clip]:
        stream = bench.stream(name)
        for each in stream.spoken:
            start, end = (round(at_s * SAMPLE_RATE_HZ) for at_s in (each.from_s, each.to_s))
            yield each.take, soundfile.read(stream.path, start=start, stop=end, dtype="float32")[0]

    takes = (clip for name in ("en-engines", "en-babble") for clip in cut_out(name))
    yield from _stages("Eight commands at 10 dB", _classified(bench, takes))


def best_short_word(bench: Bench) -> Figures:
    words = bench.speech.short_words
    score = _classified(bench, clips(only(bench.speech.other_words(), words)), EIGHT + words)
    yield "Typed short words: best word right", score.both_stages.accuracy


def digits(bench: Bench) -> Figures:
    if not bench.speech.held_out:  # digits-8k has no training part to tune on
        score = _classified(bench, clips(bench.speech.single_digits()), DIGITS)
        yield "Single digits at 8 kHz: best word right", score.both_stages.accuracy
    model = load_model(bench.models["en"])
    settings = ListenSettings(grammar=bench.grammar_of(ANY_DIGITS))
    phrases = score_phrases(lambda: Listener(model, settings), clips(bench.speech.digit_strings()))
    yield "Digit strings, one by one: word errors", phrases.errors
    yield "Digit strings, one by one: whole string obeyed", phrases.right


def _classified(
    bench: Bench, takes: Iterable[Clip], words: tuple[str, ...] | None = None, language: str = "en"
) -> WordScore:
    model = load_model(bench.models[language])
    return score_words(Classifier(model, ListenSettings(words=words)), takes)


def _stages(title: str, score: WordScore) -> Figures:
    yield f"{title}: best word right", score.both_stages.accuracy
    errors = sum(not each.stage_one.right for each in score.takes)
    fixed = sum(each.both_stages.right > each.stage_one.right for each in score.takes)
    made = sum(each.both_stages.right < each.stage_one.right for each in score.takes)
    share = f"{100 * (fixed - made) / errors:.1f} %" if errors else "none"
    detail = f"it fixes {fixed} of {errors}, and makes {made}"
    yield f"{title}: errors that the second stage removes", f"{share} ({detail})"
