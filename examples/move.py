#!/usr/bin/env python3
"""One move of a robot with two motors, for the `run` map of a configuration:

    run: {forward: [./move.py, forward], left: [./move.py, left], right: [./move.py, right],
          stop: [./move.py, stop], on_deaf: [./move.py, stop]}

gpiozero drives the pins only while its program lives, so this one stays for the whole move, and
another move finds the pins busy until then. A "stop" ends it, and then starts it with `stop`.
"""

import sys
import time

from gpiozero import Motor, Robot

LEFT_PINS, RIGHT_PINS = (17, 27), (22, 23)  # an I2S microphone takes 16 and 18 to 21
POWERS = {"forward": (0.5, 0.5), "back": (-0.5, -0.5), "left": (-0.4, 0.4), "right": (0.4, -0.4)}
MOVE_S = 2.0

try:
    with Robot(left=Motor(*LEFT_PINS), right=Motor(*RIGHT_PINS)) as robot:  # it starts halted
        if sys.argv[1] in POWERS:
            robot.value = POWERS[sys.argv[1]]
            time.sleep(MOVE_S)
except KeyboardInterrupt:  # this is how "stop" ends a Python program
    pass
