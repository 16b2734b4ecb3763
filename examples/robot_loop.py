"""A robot that moves on spoken commands, and halts whenever "stop" might go unheard.

    python examples/robot_loop.py 127.0.0.1:5005
    recognizer listen --udp 127.0.0.1:5005

Replace `drive` with the code for your motors.
"""

import argparse
import contextlib
import signal
import sys

from recognizer.errors import RecognizerError
from recognizer.outputs.client import Client, CommandEvent, HeartbeatLost, StatusEvent

HALT = (0.0, 0.0)
WHEEL_SPEEDS = {"go": (0.5, 0.5), "left": (-0.3, 0.3), "right": (0.3, -0.3), "stop": HALT}


def drive(left: float, right: float) -> None:
    print(f"wheels {left:+.1f} {right:+.1f}", flush=True)


def obey(client: Client) -> None:
    heard = False
    speeds = HALT
    for notice in client:
        wanted = speeds
        if isinstance(notice, CommandEvent):
            wanted = WHEEL_SPEEDS.get(notice.command, speeds)
        elif isinstance(notice, StatusEvent):
            heard = notice.state != "deaf"  # "stop" still passes while muted
        elif isinstance(notice, HeartbeatLost):
            heard = False
        else:  # a restart, or a missed command: either may have swallowed a "stop"
            wanted = HALT
        if not heard:
            wanted = HALT
        if wanted != speeds:
            speeds = wanted
            drive(*speeds)


def main() -> None:
    parser = argparse.ArgumentParser(description="Drive a robot by voice.")
    parser.add_argument("address", metavar="HOST:PORT", help="where to receive")
    parser.add_argument("--key-file", help="accept only datagrams signed with this key")
    args = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it, too, halts the wheels
    try:
        client = Client(args.address, key_file=args.key_file)
    except RecognizerError as error:
        sys.exit(str(error))
    with client, contextlib.suppress(KeyboardInterrupt):
        try:
            print(f"receiving on {client.address}", flush=True)
            obey(client)
        finally:
            drive(*HALT)


if __name__ == "__main__":
    main()
