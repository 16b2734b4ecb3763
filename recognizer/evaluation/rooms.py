"""Rooms simulated by the image-source method, and measured ones.

The simulation shares nothing with the trainer's reverberation on purpose: a model must not be
measured in the rooms that it was trained in.
"""

import math
from pathlib import Path

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s, Float64s
from recognizer.audio.files import stream_audio
from recognizer.audio.levels import to_db
from recognizer.errors import RecognizerError

SHORTEST_RT60_S = 0.15
LONGEST_RT60_S = 1.0

_SOUND_M_PER_S = 343.0
_SMALLEST_ROOM_M = np.array([3.5, 3.0, 2.4])
_LARGEST_ROOM_M = np.array([8.0, 6.0, 3.2])
_WALL_CLEARANCE_M = 0.4
_TALKER_DISTANCE_M = (0.5, 3.0)
_RT60_TOLERANCE = 0.02
_LONGEST_RESPONSE_S = 30
_DIRECT_SOUND_SHARE = 0.2  # of the highest peak, which in a far corner may be an echo


def read_room(path: Path) -> Float32s:
    """A measured impulse response: its first channel, from the direct sound on, at unit energy."""
    response = np.zeros(0, np.float32)
    for block in stream_audio(path, channel=1):
        response = np.concatenate([response, block])
        if len(response) > _LONGEST_RESPONSE_S * SAMPLE_RATE_HZ:
            raise RecognizerError(
                f"{path}: longer than {_LONGEST_RESPONSE_S} s, so it is no impulse response; "
                "give a room's answer to a single click"
            )
    if not response.any():
        raise RecognizerError(f"{path}: holds only silence; give a room's impulse response")
    heights = np.abs(response)
    direct = int(np.argmax(heights >= _DIRECT_SOUND_SHARE * heights.max()))
    response = response[max(direct - 16, 0) :]  # resampling spreads a click over a millisecond
    return response / np.float32(np.linalg.norm(response))


def simulate_room(rt60_s: float, random: np.random.Generator) -> Float32s:
    """The impulse response of a random box-shaped room: unit energy, direct sound at sample 0."""
    size_m = random.uniform(_SMALLEST_ROOM_M, _LARGEST_ROOM_M)
    distances_m, bounces = _images(size_m, *_place(size_m, random), rt60_s * _SOUND_M_PER_S)
    delays = np.rint((distances_m - distances_m.min()) / _SOUND_M_PER_S * SAMPLE_RATE_HZ)
    # Echoes of one sign would pile up at 0 Hz, which real walls do not do.
    signs = np.where(bounces == 0, 1.0, random.choice([-1.0, 1.0], len(bounces)))

    # Eyring's formula is only a start: a box's echoes are not diffuse and die more slowly.
    surface_m2 = 2 * float(size_m @ np.roll(size_m, 1))
    loss_per_bounce = 0.0805 * float(size_m.prod()) / (surface_m2 * rt60_s)
    for _ in range(20):
        amplitudes = signs * np.exp(-loss_per_bounce * bounces) / distances_m
        response = np.bincount(delays.astype(np.intp), amplitudes).astype(np.float64)
        excess = _measure_rt60_s(response) / rt60_s
        if abs(excess - 1) < _RT60_TOLERANCE:
            break
        loss_per_bounce *= excess**0.8
    return (response / math.sqrt(response @ response)).astype(np.float32)


def _place(size_m: Float64s, random: np.random.Generator) -> tuple[Float64s, Float64s]:
    while True:
        talker, microphone = random.uniform(_WALL_CLEARANCE_M, size_m - _WALL_CLEARANCE_M, (2, 3))
        if _TALKER_DISTANCE_M[0] <= math.dist(talker, microphone) <= _TALKER_DISTANCE_M[1]:
            return talker, microphone


def _images(
    size_m: Float64s, talker: Float64s, microphone: Float64s, reach_m: float
) -> tuple[Float64s, Float64s]:
    """The distance and the number of bounces of each mirror image of the talker within reach."""
    squares = np.zeros((), np.float32)
    bounces = np.zeros((), np.int16)
    for side_m, source_m, listener_m in zip(size_m, talker, microphone, strict=True):
        count = math.ceil(reach_m / side_m)
        cells = np.arange(-count, count + 1)
        positions_m = cells * side_m + np.where(cells % 2, side_m - source_m, source_m)
        squares = np.add.outer(squares, ((positions_m - listener_m) ** 2).astype(np.float32))
        bounces = np.add.outer(bounces, np.abs(cells).astype(np.int16))
    near = squares < reach_m**2
    return np.sqrt(squares[near]).astype(np.float64), bounces[near].astype(np.float64)


def _measure_rt60_s(response: Float64s) -> float:
    """From the slope of Schroeder's decay curve between -5 and -35 dB."""
    remaining = np.cumsum(response[::-1] ** 2)[::-1]
    decay_db = to_db(remaining / remaining[0])
    used = np.flatnonzero((decay_db <= -5) & (decay_db >= -35))
    return float(-60 / np.polyfit(used / SAMPLE_RATE_HZ, decay_db[used], 1)[0])
