"""`recognizer listen` as a process, seen as a robot and systemd see it."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

from support.waiting import wait_until

RECOGNIZER = (sys.executable, "-m", "recognizer")
BEEP_RECOGNIZER = (sys.executable, str(Path(__file__).with_name("beeps.py")))


class Inbox:
    """Collects the datagrams of a socket in a thread, each with the time that it came."""

    def __init__(self, family, address):
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        self._socket.bind(address)
        self._socket.settimeout(0.1)
        self.address = self._socket.getsockname()
        self.arrivals = []
        self._closing = False
        self._thread = threading.Thread(target=self._collect, daemon=True)
        self._thread.start()

    def close(self):
        self._closing = True
        self._thread.join()
        self._socket.close()

    def _collect(self):
        while True:
            try:
                datagram = self._socket.recv(65536)
                self.arrivals.append((time.monotonic(), datagram.decode()))
            except TimeoutError:
                if self._closing:
                    return


class RunningDaemon(contextlib.AbstractContextManager):
    def __init__(self, folder, *flags, program=RECOGNIZER, environment=os.environ, **options):
        self.udp = Inbox(socket.AF_INET, ("127.0.0.1", 0))
        name = f"recognizer-test-{os.urandom(8).hex()}"
        self.systemd = Inbox(socket.AF_UNIX, f"\0{name}")
        self._log = folder / f"{name}.log"
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                [*program, "listen", "--udp", f"127.0.0.1:{self.udp.address[1]}", *map(str, flags)],
                env={**environment, "NOTIFY_SOCKET": f"@{name}", "WATCHDOG_USEC": "600000"},
                **{"stdout": subprocess.DEVNULL, "stderr": log, **options},
            )

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        if self.process.stdin:
            with contextlib.suppress(BrokenPipeError):
                self.process.stdin.close()
        self.udp.close()
        self.systemd.close()

    def log(self):
        return self._log.read_text()

    def notifications(self):
        return [message for _, message in self.systemd.arrivals]

    def events(self, kind):
        events = ({**json.loads(text), "arrived_s": at_s} for at_s, text in self.udp.arrivals[:])
        return [event for event in events if event["type"] == kind]

    def command_events(self):
        """The first copy of each command."""
        first = {}
        for event in self.events("command"):
            first.setdefault(event["seq"], event)
        return list(first.values())

    def commands(self):
        return [event["command"] for event in self.command_events()]

    def wait_for(self, condition, what):
        try:
            return wait_until(condition, what=what)
        except TimeoutError as error:
            raise AssertionError(f"{error}; got {self.commands()} and:\n{self.log()}") from None

    def wait_for_commands(self, *expected):
        self.wait_for(lambda: len(self.commands()) >= len(expected), expected)
        assert self.commands() == list(expected), f"{self.commands()}\n{self.log()}"

    def wait_for_state(self, state, reason="", since_s=None):
        """Return the first such status to arrive after `since_s`, which is by default now."""
        since_s = time.monotonic() if since_s is None else since_s

        def arrived():
            recent = (event for event in self.events("status") if event["arrived_s"] > since_s)
            return next((e for e in recent if (e["state"], e["reason"]) == (state, reason)), None)

        return self.wait_for(arrived, f"{state} {reason}")

    def reload(self):
        ready_count = self.notifications().count("READY=1")
        self.process.send_signal(signal.SIGHUP)
        self.wait_for(lambda: self.notifications().count("READY=1") > ready_count, "the reload")

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        return self.process.wait(timeout=30)
