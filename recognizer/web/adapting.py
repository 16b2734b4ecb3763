"""Adapts the user's model to all takes in another process, switches to it, and undoes that."""

import contextlib
import os
import secrets
import subprocess
import threading
import time
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from recognizer.errors import RecognizerError
from recognizer.web import child
from recognizer.web.robot import Robot, revision
from recognizer.web.takes import Takes

MAX_KEPT_MODELS = 5
_MOST_WARNINGS = 20


class Adapter:
    def __init__(self, robot: Robot, takes: Takes, folder: Path) -> None:
        self.revision = revision()
        self.progress: dict[str, Any] | None = None
        self._robot = robot
        self._takes = takes
        self._folder = folder
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._outcome: dict[str, Any] = {}
        self._unused: Path | None = None  # a model that did worse, and waits for the user's word

    def summary(self) -> dict[str, Any]:
        history = self._history()
        learnt_until_s = history[-1].stat().st_mtime if history else 0
        paths = self._takes.paths().values()
        return {
            "new_takes": sum(path.lstat().st_mtime > learnt_until_s for path in paths),
            "can_undo": "model" in self._robot.setup.changed,
            "is_waiting": self._unused is not None,
            **self._outcome,
        }

    def start(self) -> None:
        with self._lock:
            self._require_idle()
            if not self._takes.paths():
                raise RecognizerError("there are no takes; mark an entry, or record some")
            setup, kept = self._robot.setup, self._history()[1 - MAX_KEPT_MODELS :]
            for path in {*self._folder.glob("*.bin")} - {*kept}:
                self._delete(path)
            # A new name each time, in order, whatever the clock does.
            number = int(kept[-1].name[:6]) + 1 if kept else 1
            output = self._folder / f"{number:06}-{secrets.token_hex(3)}.bin"
            self._process, channel = child.start(__name__)
            channel.send((setup.own_model, self._takes.folder, setup.settings, output))
            self.progress, self._unused = {"done": 0, "step": "Starting"}, None
            self._show({})
            arguments = (self._process, channel, output)
            threading.Thread(target=self._follow, args=arguments, daemon=True).start()

    def cancel(self) -> None:
        if process := self._process:
            self._process = None
            process.kill()

    def accept(self) -> None:
        with self._lock:
            if self._unused:
                self._robot.call("switch", model=self._unused)
                self._unused = None
                self._show(self._outcome)

    def undo(self) -> None:
        with self._lock:
            self._require_idle()
            history = self._history()
            if len(history) > 1:
                self._robot.call("switch", model=history[-2])
            else:
                self._robot.call("revert", part="model")
            for path in history[-1:]:
                self._delete(path)
            self._unused = None
            self._show({})

    def _history(self) -> list[Path]:
        """The models that led to the one in use, and last that one."""
        setup, paths = self._robot.setup, sorted(self._folder.glob("[0-9]" * 6 + "-*.bin"))
        is_ours = "model" in setup.changed and Path(setup.model) in paths
        return paths[: paths.index(Path(setup.model)) + 1] if is_ours else []

    def _delete(self, path: Path) -> None:
        if path.resolve() != Path(self._robot.setup.own_model).resolve():
            path.unlink(missing_ok=True)

    def _require_idle(self) -> None:
        if self.progress:
            raise RecognizerError("it is adapting; wait for that, or cancel it")

    def _show(self, outcome: dict[str, Any]) -> None:
        self._outcome, self.revision = outcome, revision()

    def _follow(
        self, process: "subprocess.Popen[bytes]", channel: Connection, output: Path
    ) -> None:
        outcome: dict[str, Any] = {"error": "adapting was cut short; is the memory full?"}
        with channel, contextlib.suppress(EOFError, OSError):
            while "step" in (report := channel.recv()):
                self.progress = report
            outcome = report
        process.wait()
        try:
            if self._process is None:  # cancelled
                outcome = {}
            elif "error" in outcome:
                raise RecognizerError(outcome["error"].replace(f"{self._takes.folder}/", ""))
            elif _is_worse(outcome["comparison"]):
                self._unused = output
            else:
                self.progress = {"done": 1, "step": "Switching"}
                self._robot.call("switch", model=output)
        except RecognizerError as error:
            outcome = {"error": str(error)}
        finally:
            self._show(outcome)
            self.progress = None


def _is_worse(comparison: dict[str, Any]) -> bool:
    before, after = comparison["before"], comparison["after"]
    is_less_right = after["right"] < before["right"] or after["wrong"] > before["wrong"]
    return bool(comparison["stop_is_worse"] or is_less_right)


def main(channel: Connection) -> None:
    """The other process. If the page has gone, its next report fails and ends it."""
    from recognizer.dataset import scan_dataset
    from recognizer.model_file import load_model, save_model
    from recognizer.training.adaptation.adapter import teach

    started_at_s = time.time()
    model, folder, settings, output = channel.recv()

    def report(done: float, step: str) -> None:
        channel.send({"done": done, "step": step})

    try:
        with child.collected_warnings() as lines:
            adapted, comparison = teach(load_model(model), scan_dataset(folder), settings, report)
        report(0.95, "Saving")
        save_model(adapted, output)
        os.utime(output, (started_at_s, started_at_s))  # it knows no later take
        warnings = [line.replace(f"{folder}/", "") for line in dict.fromkeys(lines)]
        channel.send({"comparison": comparison.as_json(), "warnings": warnings[:_MOST_WARNINGS]})
    except RecognizerError as error:
        channel.send({"error": str(error)})
    except Exception as error:  # shown to the owner, since this process has no log
        channel.send({"error": f"adapting has failed: {error!r:.300}"})
