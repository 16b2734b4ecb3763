"""A robot with two motors on a Raspberry Pi's pins, which listens by itself.

    sudo apt install swig liblgpio-dev python3-dev  # from Python 3.13 on, pip must build lgpio
    pip install gpiozero "lgpio>=0.2"
    python examples/two_motors.py

Lift its wheels off the floor for the first try.
"""

import argparse
import contextlib
import signal
import sys
import threading

from gpiozero import GPIOZeroError, Motor, Robot
from pilot import Pilot

import recognizer

# Forward and backward, by their BCM numbers. An I2S microphone takes 16 and 18 to 21.
LEFT_PINS, RIGHT_PINS = (17, 27), (22, 23)
DRIVE_POWER, TURN_POWER = 0.5, 0.4  # of full power, at the normal pace; "faster" may double them
SPEED_M_S, TURN_RAD_S = 0.2, 1.5  # measure what your robot does at those powers
TICK_S = 0.02


def drive_by_voice(robot: Robot, **settings: object) -> None:
    pilot = Pilot(SPEED_M_S, TURN_RAD_S)
    halted = threading.Event()

    def halt() -> None:  # from another thread, so it works even while the loop is held up
        halted.set()
        robot.stop()

    with recognizer.listen(on_halt=halt, **settings) as ears:
        print("Listening. Ctrl-C ends it.", flush=True)
        while not ears.closed:
            if heard := ears.poll(TICK_S):
                print(" ".join(heard.words), flush=True)
                pilot.obey(heard.command, heard.slots, heard.priority)
            if halted.is_set() or not ears.hearing:
                halted.clear()
                pilot.halt()
            forward, turn = pilot.motion()
            ahead, around = DRIVE_POWER * forward, TURN_POWER * turn
            robot.value = tuple(max(-1, min(ahead + side, 1)) for side in (-around, around))


def main() -> None:
    parser = argparse.ArgumentParser(description="Drive two motors by voice.")
    parser.add_argument("--device", help="a part of the microphone's name")
    parser.add_argument("--input", help="an audio file, in place of the microphone")
    parser.add_argument("--words", help="words with commas between, in place of the drive grammar")
    args = parser.parse_args()
    for ending in (signal.SIGTERM, signal.SIGHUP):  # so that these, too, halt the wheels
        signal.signal(ending, signal.default_int_handler)
    settings = {**vars(args), "grammar": None if args.words else "drive"}
    try:
        robot = Robot(left=Motor(*LEFT_PINS), right=Motor(*RIGHT_PINS))
        with robot, contextlib.suppress(KeyboardInterrupt):
            drive_by_voice(robot, realtime=bool(args.input), **settings)
    except recognizer.RecognizerError as error:
        sys.exit(str(error))
    except GPIOZeroError as error:
        sys.exit(f"The pins cannot be used ({error}); run this on a Raspberry Pi, with lgpio")


if __name__ == "__main__":
    main()
