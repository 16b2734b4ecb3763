"""A robot that gets its commands over UDP, and halts whenever "stop" might go unheard.

    python examples/robot_loop.py 127.0.0.1:5005
    recognizer listen --grammar drive --udp 127.0.0.1:5005

Replace `drive` with the code for your motors.
"""

import argparse
import contextlib
import signal
import sys

from pilot import Pilot

from recognizer import Client, RecognizerError

DRIVE_POWER, TURN_POWER = 0.5, 0.3  # of full power, at the normal pace
SPEED_M_S, TURN_RAD_S = 0.2, 1.5  # measure what your robot does at those powers
TICK_S = 0.02


def drive(left: float, right: float) -> None:
    print(f"wheels {left:+.1f} {right:+.1f}", flush=True)


def obey(client: Client) -> None:
    pilot = Pilot(SPEED_M_S, TURN_RAD_S)
    motion = pilot.motion()
    while True:
        pilot.follow(client.receive(TICK_S))
        if (wanted := pilot.motion()) != motion:
            forward, turn = motion = wanted
            ahead, around = DRIVE_POWER * forward, TURN_POWER * turn
            drive(ahead - around, ahead + around)


def main() -> None:
    parser = argparse.ArgumentParser(description="Drive a robot by voice.")
    parser.add_argument("address", metavar="HOST:PORT", help="where to receive")
    parser.add_argument("--key-file", help="accept only datagrams signed with this key")
    args = parser.parse_args()
    for ending in (signal.SIGTERM, signal.SIGHUP):  # so that these, too, halt the wheels
        signal.signal(ending, signal.default_int_handler)
    try:
        client = Client(args.address, key_file=args.key_file)
    except RecognizerError as error:
        sys.exit(str(error))
    with client, contextlib.suppress(KeyboardInterrupt):
        try:
            print(f"receiving on {client.address}", flush=True)
            obey(client)
        finally:
            drive(0, 0)


if __name__ == "__main__":
    main()
