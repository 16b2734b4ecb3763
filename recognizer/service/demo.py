"""Streams a bundled synthetic recording through the daemon to a UDP socket on this computer."""

import contextlib
import io
from pathlib import Path

from recognizer.client.client import Client, CommandEvent, StatusEvent
from recognizer.grammar import grammar_source
from recognizer.service.listening import listen
from recognizer.service.signals import Signals

RECORDING = Path(__file__).with_name("demo.flac")
GRAMMAR = "drive"
SCRIPT = {  # what is said, and the command that it gives
    "go forward": "forward",
    "turn left ninety degrees": "left",
    "the weather is lovely this morning": None,
    "slow down please": "slower",
    "stop": "stop",
}
COMMANDS = tuple(filter(None, SCRIPT.values()))
_QUIET_SOCKET_S = 2.0


def run_demo() -> tuple[str, list[CommandEvent]]:
    """Return the socket's address and the commands that reached it."""
    # What counts is what arrives, however long a busy computer takes to look at it.
    with Client("127.0.0.1:0", max_age_s=60) as client:
        with Signals() as signals, contextlib.redirect_stdout(io.StringIO()):
            flags = {"udp": (client.address,), "grammar": grammar_source(GRAMMAR)}
            listen(None, flags, signals, input_name=str(RECORDING))
        arrived = []
        while notice := client.receive(_QUIET_SOCKET_S):
            if isinstance(notice, CommandEvent):
                arrived.append(notice)
            elif isinstance(notice, StatusEvent) and notice.reason == "stopped":
                break
        return client.address, arrived
