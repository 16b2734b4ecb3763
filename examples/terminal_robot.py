"""A small robot that drives around the terminal by voice. It needs only a microphone.

    python examples/terminal_robot.py

Say "go forward", "turn left ninety degrees", "back up fifty centimeters", "faster" or "stop".
"""

import argparse
import contextlib
import math
import shutil
import signal
import sys
from collections import deque

from pilot import Pilot

import recognizer

SPEED_M_S, TURN_RAD_S = 0.3, math.radians(60)
CELL_M = (0.05, 0.1)  # a character is about twice as tall as it is wide
ARROWS = "→↗↑↖←↙↓↘" if sys.stdout.encoding.lower() == "utf-8" else ">/^\\</v\\"
TICK_S = 0.05
HINT = 'Say "go forward", "turn left ninety degrees", "faster" or "stop".'


class Room:
    """The floor, and the robot on it. Positions are in meters from the middle."""

    def __init__(self, columns: int, rows: int) -> None:
        self.pilot = Pilot(SPEED_M_S, TURN_RAD_S)
        self.x_m = self.y_m = self._driven_m = 0.0
        self._reach = (columns // 2, rows // 2)  # in cells, from the middle to a wall
        self._trail: deque[tuple[int, int]] = deque([(0, 0)], maxlen=200)

    def move(self) -> None:
        """Catch up with the pilot. A wall stops the robot."""
        self.pilot.motion()
        step_m, self._driven_m = self.pilot.driven_m - self._driven_m, self.pilot.driven_m
        x_m = self.x_m + step_m * math.cos(self.pilot.turned_rad)
        y_m = self.y_m + step_m * math.sin(self.pilot.turned_rad)
        cell = round(x_m / CELL_M[0]), round(y_m / CELL_M[1])
        if abs(cell[0]) > self._reach[0] or abs(cell[1]) > self._reach[1]:
            self.pilot.halt()
            self._driven_m = self.pilot.driven_m
            return
        self.x_m, self.y_m = x_m, y_m
        if cell != self._trail[-1]:
            self._trail.append(cell)

    def picture(self) -> list[str]:
        marks = dict.fromkeys(self._trail, ".")
        marks[self._trail[-1]] = ARROWS[round(self.pilot.turned_rad / (math.pi / 4)) % 8]
        xs, ys = (range(-reach, reach + 1) for reach in self._reach)
        floor = ["|" + "".join(marks.get((x, y), " ") for x in xs) + "|" for y in reversed(ys)]
        wall = "+" + "-" * len(xs) + "+"
        return [wall, *floor, wall]


def drive_by_voice(room: Room, ears: recognizer.Listening) -> None:
    caption, shown = HINT, []
    while not ears.closed:
        heard = ears.poll(TICK_S)
        room.move()
        if heard:
            room.pilot.obey(heard.command, heard.slots, heard.priority)
            caption = "Heard: " + " ".join(heard.words)
        if not ears.hearing:
            room.pilot.halt()
        if not sys.stdout.isatty():
            if heard:
                print(caption, flush=True)
            continue
        status = caption if ears.hearing else f"Halted, because it cannot hear: {ears.problem}"
        if (lines := [*room.picture(), status]) != shown:
            shown = lines
            # From the top left corner, erasing what is left of each old line.
            print("\x1b[H" + "\x1b[K\n".join(lines) + "\x1b[J", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Drive a robot around the terminal by voice.")
    parser.add_argument("--device", help="a part of the microphone's name")
    parser.add_argument("--input", help="an audio file, in place of the microphone")
    parser.add_argument("--words", help="words with commas between, in place of the drive grammar")
    args = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    settings = {**vars(args), "grammar": None if args.words else "drive"}
    screen = shutil.get_terminal_size()
    room = Room(max(screen.columns - 4, 4), max(screen.lines - 6, 2))
    try:
        ears = recognizer.listen(realtime=bool(args.input), **settings)
        with ears, contextlib.suppress(KeyboardInterrupt):
            print("Listening. Ctrl-C ends it.", flush=True)
            drive_by_voice(room, ears)
    except recognizer.RecognizerError as error:
        sys.exit(str(error))
    if not sys.stdout.isatty():
        print("\n".join(room.picture()))


if __name__ == "__main__":
    main()
