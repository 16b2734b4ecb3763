"""The far ends of UDP and serial outputs: real sockets on loopback, and pseudo-terminals."""

import contextlib
import json
import os
import queue
import select
import socket
import subprocess
import termios
import threading
import tty

from recognizer.client.client import CommandEvent
from recognizer.decision.detection import Command
from support.waiting import wait_until

PATIENCE_S = 30


def spoken(word, **slots):
    return Command(word, tuple(word.split()), 0.97, 12.31, 12.74, 12.98, slots, word == "stop")


def receive_until(client, kind):
    """Every notice up to and including the first of this kind."""
    notices = []
    while not notices or not isinstance(notices[-1], kind):
        notices.append(client.receive(PATIENCE_S))
        assert notices[-1] is not None and len(notices) < 60, notices
    return notices


def next_command(client):
    return receive_until(client, CommandEvent)[-1]


class UdpEnd(contextlib.AbstractContextManager):
    def __init__(self, host="127.0.0.1"):
        self.socket = socket.socket(
            socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM
        )
        self.socket.bind((host, 0))
        self.port = self.socket.getsockname()[1]
        self.address = f"[{host}]:{self.port}" if ":" in host else f"{host}:{self.port}"
        self._datagrams = []

    def __exit__(self, *_):
        self.socket.close()

    def datagrams(self):
        while select.select([self.socket], [], [], 0)[0]:
            self._datagrams.append(self.socket.recv(65536))
        return self._datagrams

    def events(self, kind):
        return [event for event in map(json.loads, self.datagrams()) if event["type"] == kind]

    def send(self, datagram, address):
        self.socket.sendto(datagram, ("127.0.0.1", int(address.rpartition(":")[2])))


class SerialEnd(contextlib.AbstractContextManager):
    """A pseudo-terminal behind a symbolic link, as a board is behind /dev/serial/by-id."""

    def __init__(self, link):
        self._link = link
        self.path = str(link)
        self._received = b""
        self.plug()

    def __exit__(self, *_):
        if self._link.is_symlink():
            self.unplug()

    def plug(self):
        self.master, self.slave = os.openpty()
        tty.setraw(self.slave)
        self._link.symlink_to(os.ttyname(self.slave))

    def unplug(self):
        self.received()
        self._link.unlink()
        os.close(self.master)
        os.close(self.slave)

    def hold_up(self):
        termios.tcflow(self.slave, termios.TCOOFF)

    def let_go(self):
        termios.tcflow(self.slave, termios.TCOON)

    def received(self):
        while select.select([self.master], [], [], 0)[0]:
            self._received += os.read(self.master, 65536)
        return self._received

    def wait_for(self, text):
        wait_until(lambda: text in self.received(), what=repr(text))

    def commands(self):
        lines = self.received().split(b"\r\n")[:-1]
        return [line.split(b",")[2].decode() for line in lines if line.startswith(b"$CMD")]


class Program(contextlib.AbstractContextManager):
    """A child process whose lines, from stdout and stderr alike, are read with a timeout."""

    def __init__(self, *arguments, env=None):
        self.process = subprocess.Popen(
            arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8", env=env
        )
        self._lines = queue.Queue()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self._reader.join()
        self.process.stdout.close()

    def has_line(self):
        return not self._lines.empty()

    def line(self):
        return self._lines.get(timeout=PATIENCE_S)

    def _read(self):
        for line in self.process.stdout:
            self._lines.put(line.rstrip("\n"))
