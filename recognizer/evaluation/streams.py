"""Continuous, seeded streams of passages in quiet, in noise or in rooms, made piece by piece."""

import functools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.signal import oaconvolve

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.levels import gain, power
from recognizer.evaluation.passages import Passage, Spoken
from recognizer.evaluation.rooms import simulate_room

_ROOM_COUNT = 16
_HISS_DBFS = -70.0  # no microphone gives digital silence
_SPEECH_IN_NOISE_DBFS = -30.0
_QUIETEST_NOISE_POWER = 0.01  # of the bed's mean: a word in a lull must not be turned down to nil


@dataclass(frozen=True, eq=False)
class Scene:
    """Where the passages are heard."""

    noise: Float32s | None = None  # a bed of unit power, played in a loop
    snr_db: float = 10.0
    rt60_s: tuple[float, float] | None = None  # the rooms' range of reverberation times
    seed: int = 0
    rooms: Sequence[Float32s] = ()  # measured impulse responses, in place of simulated ones
    pause_s: tuple[float, float] = (0.7, 1.3)  # the shortest and longest between passages


@dataclass(frozen=True)
class Stretch:
    """The next samples of a stream, and what starts in them, in seconds of the stream."""

    samples: Float32s
    spoken: tuple[Spoken, ...] = ()
    muted: bool = False  # the robot has muted the recognizer
    reference: Float32s | None = None  # what the robot's loudspeaker plays meanwhile


def build_stream(passages: Iterable[Passage], scene: Scene) -> Iterator[Stretch]:
    """The passages with pauses around them. One seed gives the same timing in every scene.

    In quiet, a passage keeps its level. In noise, the noise keeps its level, and each passage is
    turned up or down to be `snr_db` above the noise that lies under its speech.
    """
    random = np.random.default_rng(scene.seed)
    rooms = _rooms(scene.rt60_s, scene.seed) if scene.rt60_s else scene.rooms
    mixer = _Mixer(scene)
    pause_count = 0
    for passage in passages:
        if not passage.continues:
            yield mixer.pause(random.uniform(*scene.pause_s))
            pause_count += 1
        yield mixer.play(passage, rooms[pause_count % len(rooms)] if rooms else None)
    yield mixer.pause(scene.pause_s[1])


class _Mixer:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._position = 0
        self._echo = np.zeros(0, np.float32)
        self._noise_gain = gain(_SPEECH_IN_NOISE_DBFS - max(scene.snr_db, 0))

    def pause(self, length_s: float) -> Stretch:
        length = round(length_s * SAMPLE_RATE_HZ)
        return Stretch(self._mix(np.zeros(length, np.float32), length))

    def play(self, passage: Passage, room: Float32s | None) -> Stretch:
        sound = passage.samples
        if room is not None and len(sound):
            sound = oaconvolve(sound, room).astype(np.float32)
        if self._scene.noise is not None:
            sound = sound * np.float32(self._gain(sound, passage.spoken, self._scene.noise))
        spoken = tuple(each.shifted(self._position / SAMPLE_RATE_HZ) for each in passage.spoken)
        return Stretch(self._mix(sound, len(passage.samples)), spoken, passage.muted)

    def _gain(self, sound: Float32s, spoken: tuple[Spoken, ...], noise: Float32s) -> float:
        start = round(spoken[0].start_s * SAMPLE_RATE_HZ)
        end = round(spoken[-1].end_s * SAMPLE_RATE_HZ)
        speech_power = power(sound[start:end])
        if not speech_power:
            return 1.0
        noise_power = power(looped(noise, self._position + start, end - start))
        wanted = max(noise_power, _QUIETEST_NOISE_POWER) * 10 ** (self._scene.snr_db / 10)
        return float(self._noise_gain * (wanted / speech_power) ** 0.5)

    def _mix(self, sound: Float32s, length: int) -> Float32s:
        """The next `length` samples. What `sound` holds past them rings on into later ones."""
        total = np.zeros(max(len(sound), len(self._echo)), np.float32)
        total[: len(sound)] = sound
        total[: len(self._echo)] += self._echo
        mixed, self._echo = total[:length], total[length:]
        mixed += looped(_hiss(), self._position, length)
        if self._scene.noise is not None:
            mixed += looped(self._scene.noise, self._position, length) * self._noise_gain
        self._position += length
        return np.clip(mixed, -1, 1, out=mixed)


def looped(bed: Float32s, position: int, length: int) -> Float32s:
    """`length` samples from `position` on, of a bed that repeats for ever."""
    start = position % len(bed)
    if start + length <= len(bed):
        return bed[start : start + length]
    rest = np.resize(bed[: start + length - len(bed)], start + length - len(bed))
    return np.concatenate([bed[start:], rest])


@functools.cache
def _hiss() -> Float32s:
    white = np.random.default_rng(0).standard_normal(31 * SAMPLE_RATE_HZ, np.float32)
    return white * np.float32(gain(_HISS_DBFS))


@functools.lru_cache(maxsize=2)
def _rooms(rt60_s: tuple[float, float], seed: int) -> tuple[Float32s, ...]:
    random = np.random.default_rng([seed, 1])
    return tuple(simulate_room(each, random) for each in np.linspace(*rt60_s, _ROOM_COUNT))
