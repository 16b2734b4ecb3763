"""Every stream that the benchmarks listen to, by name. All are seeded."""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from harness.music import synthetic_tune
from harness.near_misses import rhymes, synthetic_takes
from harness.speech import (
    SYNTHETIC_LANGUAGES,
    TALK_LANGUAGES,
    Speech,
    as_talk,
    clips,
    decoded,
    only,
)
from harness.word_folders import by_speaker
from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.dataset import Take
from recognizer.evaluation.conditions import CONDITIONS, Sounds
from recognizer.evaluation.energy import speech_bounds
from recognizer.evaluation.noise import noise_bed
from recognizer.evaluation.passages import Clip, Passage, passages_of, run_of, talk_passages
from recognizer.evaluation.recordings import shuffled
from recognizer.evaluation.rooms import read_room
from recognizer.evaluation.streams import Scene, Stretch, build_stream, looped

Stream = Iterator[Stretch]

_STREAM_TAKES = 1000  # all of commands-en/dev; a seeded sample of anything larger
_SAMPLE_TAKES = 150
_SAMPLE_ORDERS = 20
_SAMPLE_SENTENCES = 200
_ROOMS_RT60_S = (0.3, 0.6)
_ORDER_SNRS_DB = range(6, 25, 3)
_LOUDEST_SAMPLES = 2048  # 128 ms
_QUIET = Scene()


def _commands(speech: Speech, language: str = "en") -> list[Take]:
    return shuffled(speech.commands(f"commands-{language}"))[:_STREAM_TAKES]


def _of(takes: Iterable[Take], scene: Scene = _QUIET) -> Stream:
    return build_stream(passages_of(clips(takes)), scene)


def _talk(takes: Iterable[Take], scene: Scene = _QUIET) -> Stream:
    return build_stream(as_talk(takes), scene)


def _in_noise(language: str, noise: str, speech: Speech) -> Stream:
    return _of(_commands(speech, language), Scene(getattr(speech, noise), 10))


def _typed_abroad(language: str, noise: str, speech: Speech) -> Stream:
    takes = shuffled(speech.typed_abroad(language))
    if noise == "quiet":
        return _of(takes)
    return _of(takes[noise == "babble" :: 2], Scene(getattr(speech, noise), 10))


def _synthetic_sentences(language: str, speech: Speech) -> Stream:
    return _of(shuffled(speech.home_sentences(language, synthetic=True)))


def _talk_in(language: str, speech: Speech) -> Stream:
    return _talk(speech.talk_in(language))


def _in_simulated_rooms(language: str, noise: str, speech: Speech) -> Stream:
    takes = _commands(speech, language)[noise == "babble" :: 2]
    return _of(takes, Scene(getattr(speech, noise), 15, _ROOMS_RT60_S))


def _in_measured_rooms(in_homes: bool, noise: str, speech: Speech) -> Stream:
    """The takes are dealt evenly over all the rooms, and half of each room's get each noise."""
    rooms = speech.rooms()
    is_wanted = [("Residential" in room.path.parts) == in_homes for room in rooms]
    takes = list(itertools.compress(_commands(speech), itertools.cycle(is_wanted)))
    responses = [read_room(room.path) for room in itertools.compress(rooms, is_wanted)]
    sounds = Sounds(noise=getattr(speech, noise), rooms=responses)
    return CONDITIONS["rooms"].build(clips(takes[noise == "babble" :: 2]), sounds)


def _in_condition(name: str, speech: Speech) -> Stream:
    condition, takes = CONDITIONS[name], _commands(speech)
    sounds = Sounds(talk=speech.one_voice if condition.needs else None)
    return condition.build(
        clips(only(takes, ["stop"]) if condition.repeats_stops else takes), sounds
    )


def _orders_in_noise(speech: Speech) -> Stream:
    """Levels are those of the loudest 128 ms, as in the benchmark that the orders come from."""

    def loudest(sound: Float32s) -> float:
        energies = np.cumsum(np.square(sound, dtype=np.float64))
        return float((energies[_LOUDEST_SAMPLES:] - energies[:-_LOUDEST_SAMPLES]).max()) ** 0.5

    def noisy() -> Iterator[Passage]:
        household = noise_bed(map(decoded, shuffled(speech.household())), "household")
        beds, position = itertools.cycle([household, speech.babble, speech.any_noise]), 0
        orders = passages_of(clips(speech.orders()))
        for order, snr_db in zip(orders, itertools.cycle(_ORDER_SNRS_DB)):
            sound = np.pad(order.samples, SAMPLE_RATE_HZ // 2)
            noise = looped(next(beds), position, len(sound))
            position += len(sound)
            sound += noise * np.float32(loudest(sound) / loudest(noise) * 10 ** (-snr_db / 20))
            yield Passage(sound, (order.spoken[0].shifted(0.5),), continues=True)

    return build_stream(noisy(), _QUIET)


def _tunes(_: Speech) -> Stream:
    tunes = (talk_passages(Take(Path(f"tune {n}"), (), ""), [synthetic_tune(n)]) for n in range(40))
    return build_stream(itertools.chain.from_iterable(tunes), _QUIET)


def _recorded(gain: float, offset: float, speech: Speech) -> Stream:
    for stretch in _of(_commands(speech)):
        yield replace(stretch, samples=np.clip(stretch.samples * gain + offset, -1, 1))


def _clipped(speech: Speech) -> Stream:
    def overdriven(passage: Passage) -> Passage:
        peak = max(float(np.abs(passage.samples).max()), 1e-6)
        return replace(passage, samples=np.clip(passage.samples * (4 / peak), -1, 1))

    return build_stream(map(overdriven, passages_of(clips(_commands(speech)))), _QUIET)


def _in_runs(runs: Iterable[Sequence[Take]], gap_s: float) -> Stream:
    return build_stream((run_of(list(clips(run)), gap_s) for run in runs), _QUIET)


def _three_commands(speech: Speech) -> Stream:
    people = by_speaker(_commands(speech))
    return _in_runs((own[at : at + 3] for own in people for at in range(0, len(own) - 2, 3)), 0.3)


def _stop_after_command(speech: Speech) -> Stream:
    takes, pairs = _commands(speech), []
    for index, stop in enumerate(only(takes, ["stop"])):
        if others := [t for t in takes if t.speaker == stop.speaker and t.words != stop.words]:
            pairs.append([others[index % len(others)], stop])
    return _in_runs(pairs, 0.05)


def _after_talk(pause_s: float, times: int, speech: Speech) -> Stream:
    """The talk is as loud as the command, as if the same person had said both."""

    def after(clip: Clip, sentence: Take) -> Passage:
        run, talk = run_of([clip] * times, 1.0), decoded(sentence)
        word = clip[1][slice(*speech_bounds(clip[1]))]
        lead = talk[slice(*speech_bounds(talk, pauses=True))][-5 * SAMPLE_RATE_HZ :]
        gap = max(0, round((pause_s - run.spoken[0].start_s) * SAMPLE_RATE_HZ))
        lead = np.pad(lead * (word.std() / lead.std()), (0, gap))
        spoken = run.spoken[-1].shifted(len(lead) / SAMPLE_RATE_HZ)
        return Passage(np.concatenate([lead, run.samples]), (spoken,))

    sentences = itertools.cycle(shuffled(speech.talk()))
    return build_stream(map(after, clips(_commands(speech)[:400]), sentences), _QUIET)


def _half_phrases(speech: Speech, scene: Scene) -> Stream:
    takes = only(_commands(speech), ["go", "left", "right"])
    apart = ((take, np.pad(sound, (0, SAMPLE_RATE_HZ))) for take, sound in clips(takes))
    return build_stream(passages_of(apart), scene)


def _synthetic(takes: Iterable[Clip]) -> Stream:
    return build_stream(passages_of(takes), _QUIET)


STREAMS: dict[str, Callable[[Speech], Stream]] = {
    "en-quiet": lambda speech: _of(_commands(speech)),
    "ar-quiet": lambda speech: _of(_commands(speech, "ar")),
    **{
        f"{language}-{place}{noise}": functools.partial(build, language, noise)
        for language in ("en", "ar")
        for noise in ("engines", "babble")
        for place, build in (("", _in_noise), ("simulated-rooms-", _in_simulated_rooms))
    },
    **{
        f"{place}-{noise}": functools.partial(_in_measured_rooms, place == "homes", noise)
        for place in ("homes", "halls")
        for noise in ("engines", "babble")
    },
    **{name: functools.partial(_in_condition, name) for name in CONDITIONS if name != "rooms"},
    "orders-quiet": lambda speech: _of(speech.orders()),
    "orders-noise": _orders_in_noise,
    "wake-phrases": lambda speech: _of(shuffled(speech.wake_phrases())),
    "wake-from-television": lambda speech: _of(speech.wake_phrases(from_television=True)),
    "short-words": lambda speech: _of(shuffled(only(speech.other_words(), speech.short_words))),
    "driving-words": lambda speech: _of(shuffled(speech.driving_words())),
    "other-words": lambda speech: _of(shuffled(speech.other_words())),
    "arabic-words": lambda speech: _of(speech.reserved_arabic()),
    "rhymes": lambda speech: _synthetic(rhymes(held_out=speech.held_out)),
    "wait": lambda _: _synthetic(synthetic_takes(["wait"], (0.9, 1.1, 1.3, 1.5))),
    "digit-strings": lambda speech: _of(speech.digit_strings()),
    "children": lambda speech: _of(speech.childrens_digit_strings()),
    "books": lambda speech: _talk(speech.books()),
    "home-talk": lambda speech: _talk(speech.home_talk()),
    "household": lambda speech: _talk(speech.household()),
    "noise": lambda speech: _talk(speech.noise()),
    "music": _tunes,
    "dialogue": lambda speech: _talk(speech.dialogue()),
    **{f"{code}-talk": functools.partial(_talk_in, code) for code in TALK_LANGUAGES},
    **{
        f"synthetic-{code}": functools.partial(_synthetic_sentences, code)
        for code in SYNTHETIC_LANGUAGES
    },
    **{
        f"typed-{language}-{noise}": functools.partial(_typed_abroad, language, noise)
        for language in ("es", "sr", "ar", "fr")
        for noise in ("quiet", "engines", "babble")
    },
    "books-in-noise": lambda speech: _talk(speech.talk(), Scene(speech.any_noise, 10)),
    "books-in-rooms": lambda speech: _talk(speech.talk(), Scene(speech.engines, 15, _ROOMS_RT60_S)),
    "quieter": functools.partial(_recorded, 0.1, 0.0),
    "offset": functools.partial(_recorded, 1.0, 0.1),
    "clipped": _clipped,
    "three-commands": _three_commands,
    "stop-after-command": _stop_after_command,
    "1-s-after-talk": functools.partial(_after_talk, 1, 1),
    "second-try-after-talk": functools.partial(_after_talk, 1, 2),
    "5-s-after-talk": functools.partial(_after_talk, 5, 1),
    "half-phrases-quiet": lambda speech: _half_phrases(speech, _QUIET),
    "half-phrases-babble": lambda speech: _half_phrases(speech, Scene(speech.babble, 15)),
    # Short ones, for measures of cost and for what PocketSphinx would take too long over.
    "nothing": lambda _: build_stream([], _QUIET),
    "sample-quiet": lambda speech: _of(_commands(speech)[:_SAMPLE_TAKES]),
    "sample-engines": lambda s: _of(_commands(s)[:_SAMPLE_TAKES], Scene(s.engines, 10)),
    "sample-orders": lambda speech: _of(speech.orders()[:_SAMPLE_ORDERS]),
    "sample-talk": lambda s: _talk(shuffled([*s.books(), *s.home_talk()])[:_SAMPLE_SENTENCES]),
}
