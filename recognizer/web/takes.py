"""The audio that the user has labelled or recorded. Nothing else is ever stored."""

import contextlib
import hashlib
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from recognizer.arrays import Float32s
from recognizer.dataset.folder import recordings_in, subfolders
from recognizer.dataset.labels import label_of
from recognizer.dataset.recording.detector import Fault, TakeDetector
from recognizer.dataset.store import TakeStore
from recognizer.errors import RecognizerError
from recognizer.web.robot import Robot, revision

MAX_TAKES = 500
TAKES_PER_RECORDING = 3
MAX_RECORDING_S = 40.0
_HELD_AFTER_S = 2.0  # someone may say it once more before they look up


class Takes:
    """A data set, as `recognizer adapt` reads it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.revision = revision()
        self._lock = threading.Lock()

    def paths(self) -> dict[str, Path]:
        """By an id, so that no request names a file."""
        with self._lock:
            folders = subfolders(self.folder) if self.folder.is_dir() else []
            return {_id(path): path for folder in folders for path in recordings_in(folder)}

    def listing(self) -> list[dict[str, Any]]:
        return [{"id": key, "label": label_of(path.parent)} for key, path in self.paths().items()]

    def find(self, take_id: str) -> Path:
        if path := self.paths().get(take_id):
            return path
        raise RecognizerError("that take has been deleted")

    def save(self, label: str, samples: Float32s) -> str:
        if len(self.paths()) >= MAX_TAKES:
            raise RecognizerError(f"there are {MAX_TAKES} takes already; delete some")
        with self._lock:
            take_id = _id(TakeStore(self.folder, "page").save(label, samples))
            self.revision = revision()
        return take_id

    def delete(self, take_id: str) -> None:
        if path := self.paths().get(take_id):
            with self._lock:
                path.unlink(missing_ok=True)
                with contextlib.suppress(OSError):
                    path.parent.rmdir()  # an empty folder is an error to `adapt`
                self.revision = revision()


def _id(path: Path) -> str:
    identity = b"%b %d" % (bytes(path), path.lstat().st_mtime_ns)  # a name may be used again
    return hashlib.blake2s(identity, digest_size=6).hexdigest()


@dataclass
class _Recording:
    label: str
    detector: TakeDetector
    ends_at_s: float = field(default_factory=lambda: time.monotonic() + MAX_RECORDING_S)
    count: int = 0
    fault: str = ""
    position: int | None = None


class Recorder:
    """Records through the robot's microphone. It ends by itself, whatever the browser does."""

    def __init__(self, robot: Robot, takes: Takes) -> None:
        self._robot = robot
        self._takes = takes
        self._last: _Recording | None = None

    @property
    def is_recording(self) -> bool:
        return self._last is not None and time.monotonic() < self._last.ends_at_s

    def progress(self) -> dict[str, Any] | None:
        if (last := self._last) is None:
            return None
        facts = {"label": last.label, "count": last.count, "wanted": TAKES_PER_RECORDING}
        return facts | {"fault": last.fault, "running": self.is_recording}

    def start(self, label: str, room: Callable[[], Float32s]) -> None:
        """`room` gives the latest audio, from which the detector learns how quiet it is."""
        if self._robot.status.state == "deaf":
            raise RecognizerError(f"the robot hears nothing ({self._robot.status.reason})")
        self._robot.hold("recording", MAX_RECORDING_S + _HELD_AFTER_S)()
        detector = TakeDetector()
        detector.feed(room())
        detector.note_prompt()
        self._last = _Recording(label, detector)

    def stop(self) -> None:
        if self._last and self.is_recording:
            self._last.ends_at_s = 0
            self._robot.hold("recording", _HELD_AFTER_S)

    def add_audio(self, samples: Float32s, position: int) -> None:
        if (last := self._last) is None or not self.is_recording:
            return
        if last.position not in (None, position):
            last.detector.note_lost_audio()
        last.position = position + len(samples)
        for outcome in last.detector.feed(samples):
            if isinstance(outcome, Fault):
                last.fault = outcome.value
                continue
            try:
                self._takes.save(last.label, outcome)
            except (RecognizerError, OSError) as error:
                last.fault = str(error)
                return self.stop()
            last.count, last.fault = last.count + 1, ""
            if last.count == TAKES_PER_RECORDING:
                return self.stop()
