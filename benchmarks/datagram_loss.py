"""How many commands reach the client when a relay on loopback drops datagrams at random.

Uses the daemon's own outputs, with signatures and otherwise default settings. Commands come far
faster than anybody speaks, which can only make it harder. Exits with 1 if a target is missed.
"""

import argparse
import contextlib
import os
import random
import socket
import sys
import tempfile
import threading
import time
from collections import Counter
from pathlib import Path

from recognizer.client.client import Client, CommandEvent, Missed
from recognizer.decision.detection import Command
from recognizer.outputs.hub import Outputs
from recognizer.outputs.settings import OutputSettings
from recognizer.wire.address import parse_address

TARGETS = {"go": 0.99, "stop": 0.999}
COMMAND_INTERVAL_S = 0.005
BEFORE_STOP_S = 0.12  # a stop cancels the unsent copies of the command before it
COMMANDS_PER_ROUND = 100


class LossyRelay:
    def __init__(self, destination: str, loss: float, seed: int) -> None:
        self.seen = self.dropped = 0
        self._destination = parse_address(destination).look_up()[1]
        self._loss = loss
        self._random = random.Random(seed)
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._socket.getsockname()[1]}"
        threading.Thread(target=self._relay, daemon=True).start()

    def _relay(self) -> None:
        while True:
            datagram = self._socket.recv(65536)
            self.seen += 1
            if self._random.random() < self._loss:
                self.dropped += 1
            else:
                self._socket.sendto(datagram, self._destination)


def speak(settings: OutputSettings, rounds: int) -> dict[int, str]:
    """Send runs of "go" and of "stop" by turns. Returns the word under each seq."""
    spoken = {}
    with (
        Path(os.devnull).open("w") as sink,
        contextlib.redirect_stdout(sink),
        Outputs(settings) as outputs,
    ):
        for word in ["go", "stop"] * rounds:
            for _ in range(COMMANDS_PER_ROUND):
                outputs.report("listening")
                outputs.send(Command(word, (word,), 0.9, 0.0, 0.4, 0.6, priority=word == "stop"))
                spoken[outputs.seq] = word
                time.sleep(COMMAND_INTERVAL_S)
            time.sleep(BEFORE_STOP_S)
    return spoken


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--rounds", type=int, default=100, help="each is 100 commands and 100 stops"
    )
    parser.add_argument("--loss", type=float, default=0.2)
    parser.add_argument("--repeats", type=int, default=OutputSettings().udp_repeats)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()

    notices: list[object] = []
    with tempfile.TemporaryDirectory() as folder:
        key_file = Path(folder, "key")
        key_file.write_text(os.urandom(32).hex())
        with Client("127.0.0.1:0", key_file=key_file) as client:
            receiver = threading.Thread(target=lambda: notices.extend(client))
            receiver.start()
            relay = LossyRelay(client.address, args.loss, args.seed)
            settings = OutputSettings((relay.address,), args.repeats, key_file)
            spoken = speak(settings, args.rounds)
            time.sleep(1.0)
        receiver.join()

    received = [notice for notice in notices if isinstance(notice, CommandEvent)]
    seqs = [event.seq for event in received]
    right = Counter(word for _, word in {(e.seq, e.command) for e in received} & spoken.items())
    sent = Counter(spoken.values())
    twice = len(seqs) - len(set(seqs))
    in_order = seqs == sorted(seqs)
    print(f"datagrams dropped   {relay.dropped} of {relay.seen} ({relay.dropped / relay.seen:.1%})")
    for word, label in (("go", "commands received"), ("stop", "stops received")):
        share = right[word] / sent[word]
        print(
            f"{label:<19} {right[word]} of {sent[word]} ({share:.2%}; target {TARGETS[word]:.1%})"
        )
    print(f"received twice      {twice}")
    print(f"in order            {'yes' if in_order else 'no'}")
    print(f"reported as missed  {sum(n.count for n in notices if isinstance(n, Missed))}")
    met = all(right[word] / sent[word] >= target for word, target in TARGETS.items())
    return 0 if met and in_order and not twice else 1


if __name__ == "__main__":
    sys.exit(main())
