"""The hard conditions of a real home and a real robot, each as a stream made from clean takes."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.signal import oaconvolve

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.levels import gain, power
from recognizer.evaluation import effects
from recognizer.evaluation.energy import speech_bounds
from recognizer.evaluation.passages import Clip, Passage, Spoken, passage_of, passages_of, run_of
from recognizer.evaluation.streams import Scene, Stretch, build_stream, looped

SPEECH_DBFS = -26.0  # every take is brought to this level, so that "20 dB under" has a meaning

_PAUSE_S = (1.7, 2.3)  # long enough for an automatic gain to turn the noise fully up
_REPLY_S = 3.5
_AFTER_REPLY_S = 0.5
_SLOW_MARGIN_S = 0.2


@dataclass(frozen=True, eq=False)
class Sounds:
    """The recordings that conditions are made with. Beds have unit power and play in a loop."""

    talk: Float32s | None = None  # one voice at a time
    noise: Float32s | None = None  # for the measured rooms; a fan if there is none
    rooms: Sequence[Float32s] = ()  # impulse responses
    seed: int = 0

    def random(self) -> np.random.Generator:
        return np.random.default_rng([self.seed, 2])

    def voice(self) -> Float32s:
        if self.talk is None:
            raise ValueError("this condition needs a bed of talk")
        return self.talk


@dataclass(frozen=True)
class Condition:
    description: str
    build: Callable[[Iterable[Clip], Sounds], Iterator[Stretch]]
    needs: Literal["talk", "rooms"] | None = None  # the field of Sounds that must be given
    repeats_stops: bool = False  # takes only the priority words, and expects several answers


def _television(clips: Iterable[Clip], sounds: Sounds) -> Iterator[Stretch]:
    return _over(_plain(passages_of(clips), sounds), sounds.voice() * _gain(under_db=20))


def _robot_talks(clips: Iterable[Clip], sounds: Sounds) -> Iterator[Stretch]:
    played = sounds.voice() * _gain(under_db=0)
    response = effects.loudspeaker_response(sounds.random())
    # The end of the loop comes first, so that its echo rings on into the start.
    lead = looped(played, 1 - len(response), len(response) - 1)
    echo = oaconvolve(np.concatenate([lead, played]), response, "valid").astype(np.float32)
    echo *= np.float32((power(played) / power(echo)) ** 0.5)
    return _over(_plain(passages_of(clips), sounds), echo, played)


def _after_reply(clips: Iterable[Clip], sounds: Sounds) -> Iterator[Stretch]:
    random, talk = sounds.random(), sounds.voice()
    response = np.trim_zeros(effects.loudspeaker_response(random), "f")

    def with_replies() -> Iterator[Passage]:
        for passage in map(_levelled, passages_of(clips)):
            reply = looped(talk, int(random.integers(len(talk))), _samples(_REPLY_S))
            reply = reply[slice(*speech_bounds(reply, pauses=True))]
            heard = oaconvolve(reply, response).astype(np.float32)
            heard *= _gain(under_db=0) / np.float32(power(heard[: len(reply)]) ** 0.5 or 1)
            yield Passage(heard[: len(reply)], (), muted=True)

            (word,) = passage.spoken
            early_s = _AFTER_REPLY_S - word.start_s
            sound = np.pad(passage.samples, _samples(_AFTER_REPLY_S))[_samples(word.start_s) :]
            ringing = heard[len(reply) :]
            sound[: len(ringing)] += ringing
            word = replace(word.shifted(early_s), from_s=max(early_s, 0.0))
            yield Passage(sound, (word,), continues=True)

    return build_stream(with_replies(), Scene(seed=sounds.seed, pause_s=_PAUSE_S))


def _servos(clips: Iterable[Clip], sounds: Sounds) -> Iterator[Stretch]:
    servos = effects.servo_noise(sounds.random()) * _gain(under_db=10)
    return _over(_plain(passages_of(clips), sounds), servos)


def _automatic_gain(clips: Iterable[Clip], sounds: Sounds) -> Iterator[Stretch]:
    return _over_a_fan(clips, sounds, effects.AutomaticGain().process)


def _noise_gate(clips: Iterable[Clip], sounds: Sounds) -> Iterator[Stretch]:
    return _over_a_fan(clips, sounds, effects.NoiseGate(SPEECH_DBFS - 12).process)


def _child(clips: Iterable[Clip], sounds: Sounds) -> Iterator[Stretch]:
    raised = (
        replace(passage, samples=effects.pitch_shifted(passage.samples, 1.41))
        for passage in passages_of(clips)
    )
    return _plain(raised, sounds)


def _slow(clips: Iterable[Clip], sounds: Sounds) -> Iterator[Stretch]:
    def drawn_out(passage: Passage) -> Passage:
        (word,) = passage.spoken
        first = _samples(max(word.start_s - _SLOW_MARGIN_S, 0))
        speech = passage.samples[first : _samples(word.end_s + _SLOW_MARGIN_S)]
        return passage_of(word.take, effects.time_stretched(speech, 2.5))

    return _plain(map(drawn_out, passages_of(clips)), sounds)


def _measured_rooms(clips: Iterable[Clip], sounds: Sounds) -> Iterator[Stretch]:
    noise = effects.fan_noise(sounds.random()) if sounds.noise is None else sounds.noise
    return build_stream(passages_of(clips), Scene(noise, 15, seed=sounds.seed, rooms=sounds.rooms))


def _three_stops(clips: Iterable[Clip], sounds: Sounds) -> Iterator[Stretch]:
    def in_a_breath(clip: Clip) -> Passage:
        run = run_of([clip] * 3, 0.05)
        first, _, last = run.spoken
        whole = Spoken(first.take, first.from_s, first.start_s, last.end_s, last.to_s)
        return Passage(run.samples, (whole,))

    return _plain(map(in_a_breath, clips), sounds)


CONDITIONS = {
    "television": Condition("A television 20 dB under the speaker", _television, "talk"),
    "robot-talks": Condition(
        "The robot talks as loud as the speaker, with echo cancelling", _robot_talks, "talk"
    ),
    "after-reply": Condition("Half a second after the robot's muted reply", _after_reply, "talk"),
    "servos": Condition("Servos 10 dB under the speaker", _servos),
    "automatic-gain": Condition("Automatic gain over a fan", _automatic_gain),
    "noise-gate": Condition("A noise gate over a fan", _noise_gate),
    "child": Condition("A small child's voice (simulated)", _child),
    "slow": Condition("Words drawn out to 2.5 times their length", _slow),
    "rooms": Condition("Measured rooms, with noise 15 dB under", _measured_rooms, "rooms"),
    "three-stops": Condition('"Stop" three times in a breath', _three_stops, repeats_stops=True),
}


def _plain(passages: Iterable[Passage], sounds: Sounds) -> Iterator[Stretch]:
    return build_stream(map(_levelled, passages), Scene(seed=sounds.seed, pause_s=_PAUSE_S))


def _levelled(passage: Passage) -> Passage:
    (word,) = passage.spoken
    level = power(passage.samples[_samples(word.start_s) : _samples(word.end_s)]) ** 0.5
    return replace(passage, samples=passage.samples * (_gain(under_db=0) / np.float32(level or 1)))


def _over(
    stream: Iterable[Stretch], bed: Float32s, reference: Float32s | None = None
) -> Iterator[Stretch]:
    """Unlike a Scene's noise, the bed keeps its distance from the speech only on average."""
    position = 0
    for stretch in stream:
        length = len(stretch.samples)
        mixed = np.clip(stretch.samples + looped(bed, position, length), -1, 1)
        played = None if reference is None else looped(reference, position, length)
        yield replace(stretch, samples=mixed, reference=played)
        position += length


def _over_a_fan(
    clips: Iterable[Clip], sounds: Sounds, microphone: Callable[[Float32s], Float32s]
) -> Iterator[Stretch]:
    fan = effects.fan_noise(sounds.random()) * _gain(under_db=18)
    for stretch in _over(_plain(passages_of(clips), sounds), fan):
        yield replace(stretch, samples=microphone(stretch.samples))


def _gain(under_db: float) -> np.float32:
    """Brings a sound of unit power this far under the speech."""
    return np.float32(gain(SPEECH_DBFS - under_db))


def _samples(seconds: float) -> int:
    return round(seconds * SAMPLE_RATE_HZ)
