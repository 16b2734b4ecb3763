"""A private mosquitto on loopback, and mosquitto's own subscriber."""

import contextlib
import getpass
import json
import os
import shutil
import socket
import subprocess

import pytest

from support.waiting import wait_until
from support.wires import Program


class Broker(contextlib.AbstractContextManager):
    def __init__(self, folder, *settings):
        self._program = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")
        if not (self._program and shutil.which("mosquitto_sub")):
            pytest.skip("needs mosquitto and mosquitto-clients")
        pytest.importorskip("paho.mqtt")
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.address = f"127.0.0.1:{self.port}"
        self._config, self._log = folder / "mosquitto.conf", folder / "mosquitto.log"
        lines = [f"user {getpass.getuser()}", "log_type all", f"listener {self.port} 127.0.0.1"]
        self._config.write_text("\n".join([*lines, *(settings or ["allow_anonymous true"]), ""]))
        self.start()

    def __exit__(self, *_):
        self.kill()

    def start(self):
        with self._log.open("w") as log:
            self.process = subprocess.Popen([self._program, "-c", self._config], stderr=log)
        wait_until(lambda: " running" in self.log(), what="mosquitto")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def log(self):
        return self._log.read_text()

    def publish(self, topic, lines, retain=False):
        """One message for each line. `mosquitto_pub -l` now and then never ends."""
        from paho.mqtt.publish import multiple

        multiple([(topic, line, 1, retain) for line in lines.split("\n")], "127.0.0.1", self.port)

    def subscribe(self, *flags):
        count = self.log().count("Sending SUBACK")
        subscriber = Subscriber(
            *("mosquitto_sub", "-h", "127.0.0.1", "-p", str(self.port), "-t", "#"),
            *("-F", "%t %r %p", *map(str, flags)),
        )
        wait_until(lambda: self.log().count("Sending SUBACK") > count, what="the subscription")
        return subscriber


class Subscriber(Program):
    def event(self):
        topic, retained, payload = self.line().split(" ", 2)
        return {**json.loads(payload), "topic": topic, "retained": retained == "1"}

    def events_until(self, **wanted):
        events = [self.event()]
        while not wanted.items() <= events[-1].items():
            events.append(self.event())
            assert len(events) < 100, events
        return events
