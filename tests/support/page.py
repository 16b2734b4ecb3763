"""`recognizer listen --web`, with a pipe for a microphone, into which flite speaks."""

import contextlib
import http.client
import json
import os
import queue
import subprocess
import threading
import time
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np

from support.flite import RATE_HZ, said
from support.running_daemon import RunningDaemon

_BLOCK = RATE_HZ // 20


class DaemonWithPage(RunningDaemon):
    def __init__(self, folder, *flags, port=0, speed_up=4, **options):
        """Speech arrives `speed_up` times as fast as it is spoken, and is otherwise unchanged."""
        self._speed_up = speed_up
        self.folder = folder / "page"
        self._blocks = queue.Queue()
        source = () if "--input" in flags else ("--input", "-")
        super().__init__(
            folder,
            *("--web", port, *source, *flags),
            environment={**os.environ, "STATE_DIRECTORY": str(folder)},
            stdin=subprocess.PIPE,
            **options,
        )
        threading.Thread(target=self._feed, daemon=True).start()

    def __enter__(self):
        with contextlib.ExitStack() as undo:
            undo.push(self)
            self.wait_for_state("listening", since_s=0)
            self.link = (self.folder / "link").read_text().strip()
            self.address = urlsplit(self.link)
            self.get("state")
            undo.pop_all()
        return self

    def say(self, text, stretch=1.0, gain=1.0, pause_s=1.2):
        """Returns once it has been spoken, and the pause after it has passed."""
        samples = np.pad(gain * said(text, "rms", stretch), (0, int(pause_s * RATE_HZ)))
        for start in range(0, len(samples), _BLOCK):
            self._blocks.put(samples[start : start + _BLOCK])
        self.wait_for(self._blocks.empty, "the speech to end")

    def request(self, method, path, body=None, **headers):
        """The response, with its `content`. A path that starts with / has no secret."""
        connection = http.client.HTTPConnection(self.address.netloc, timeout=60)
        with contextlib.closing(connection):
            whole = path if path.startswith("/") else self.address.path + path
            connection.request(method, whole, body, headers)
            response = connection.getresponse()
            response.content = response.read()
        return response

    def get(self, name):
        response = self.request("GET", f"api/{name}")
        assert response.status == 200, response.content
        return json.loads(response.content)

    def post(self, action, status=200, **fields):
        response = self.request("POST", f"api/{action}", json.dumps(fields))
        assert response.status == status, response.content
        return response.content if action == "play" else json.loads(response.content)

    def poll(self, name, condition):
        """Waits until `condition` of that view is true, within the page's limit on requests."""
        return self.wait_for(lambda: time.sleep(0.05) or condition(self.get(name)), name)

    def entries(self, count):
        return self.poll("heard", lambda heard: heard["entries"][count - 1 :] and heard["entries"])

    def page_pid(self):
        children = Path(f"/proc/{self.process.pid}/task/{self.process.pid}/children")
        return int(children.read_text().split()[0])

    def _feed(self):
        noise, due_s = np.random.default_rng(0), time.monotonic()
        with contextlib.suppress(OSError, ValueError):
            while True:
                is_quiet = self._blocks.empty()
                block = np.zeros(_BLOCK) if is_quiet else self._blocks.get()
                pace = 1 if is_quiet else self._speed_up
                block = (block + noise.normal(0, 3e-4, len(block))).clip(-1, 1)
                due_s = max(due_s + len(block) / RATE_HZ / pace, time.monotonic() - 0.2)
                time.sleep(max(0, due_s - time.monotonic()))
                self.process.stdin.write((block * 32767).astype("<i2").tobytes())
                self.process.stdin.flush()
                if not is_quiet:
                    self.spoken_at_s = time.monotonic()
