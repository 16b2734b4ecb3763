"""Streams a bundled synthetic recording through the daemon to a UDP socket on this computer."""

import contextlib
import io
from pathlib import Path

from recognizer.outputs.client import Client, CommandEvent, StatusEvent
from recognizer.service.listening import listen
from recognizer.service.signals import Signals

RECORDING = Path(__file__).with_name("demo.flac")
SMALL_TALK = "the weather is lovely this morning"
SCRIPT = ("go", "left", SMALL_TALK, "right", "stop")
COMMANDS = tuple(line for line in SCRIPT if line != SMALL_TALK)
_QUIET_SOCKET_S = 2.0


def run_demo() -> tuple[str, list[CommandEvent]]:
    """Return the socket's address and the commands that reached it."""
    # What counts is what arrives, however long a busy computer takes to look at it.
    with Client("127.0.0.1:0", max_age_s=60) as client:
        with Signals() as signals, contextlib.redirect_stdout(io.StringIO()):
            listen(None, {"udp": (client.address,)}, signals, input_name=str(RECORDING))
        arrived = []
        while notice := client.receive(_QUIET_SOCKET_S):
            if isinstance(notice, CommandEvent):
                arrived.append(notice)
            elif isinstance(notice, StatusEvent) and notice.reason == "stopped":
                break
        return client.address, arrived
