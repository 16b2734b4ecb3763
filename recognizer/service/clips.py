"""An optional, size-capped folder of what was heard, laid out for `train` and `adapt`."""

import io
import logging
import os
import re
import threading
import wave
from collections import deque
from datetime import datetime, timezone
from pathlib import Path

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.decision.detection import Detection, Rejection
from recognizer.errors import RecognizerError
from recognizer.service.history import History
from recognizer.storage.atomic import write_atomically

_log = logging.getLogger(__name__)

_MARGIN_S = 0.25
_MAX_WAITING = 32
_CLIP_NAME = re.compile(r"heard_\d{8}T\d{6}-\d{6}\.wav")  # nothing else is ever deleted


class ClipFolder:
    """Writes in a thread, since a memory card can stall for seconds. The oldest clips go first."""

    def __init__(self, folder: Path, max_bytes: int) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            is_writable = os.access(folder, os.W_OK | os.X_OK)
        except OSError:
            is_writable = False
        if not is_writable:
            raise RecognizerError(
                f"{folder}: clips cannot be written there; change `clips_folder` or its permissions"
            )
        self._folder = folder
        self._max_bytes = max_bytes
        self._waiting: deque[tuple[Path, Float32s]] = deque(maxlen=_MAX_WAITING)
        self._lock = threading.Lock()
        self._writer: threading.Thread | None = None
        self._stored: deque[tuple[Path, int]] | None = None  # oldest first; read on first use
        self._stored_bytes = 0

    def keep(self, detection: Detection, history: History) -> None:
        """Keep commands and near misses, but not speech that was none of the robot's business."""
        folder = self._folder
        if isinstance(detection, Rejection):
            if detection.reason != "unsure":
                return
            folder, detection = folder / "_unsure", detection.heard
        elif len(detection.words) > 1:
            folder = folder / "_phrases"
        samples = history.cut(detection.start, detection.end, _MARGIN_S)
        if samples is None:
            return
        label = re.sub(r"[/\\\0]|^[._]", "-", " ".join(detection.words))[:60]
        name = f"heard_{datetime.now(timezone.utc):%Y%m%dT%H%M%S-%f}.wav"
        with self._lock:
            self._waiting.append((folder / label / name, samples))
            if self._writer is None:
                self._writer = threading.Thread(target=self._write_waiting, daemon=True)
                self._writer.start()

    def flush(self, timeout_s: float) -> None:
        if writer := self._writer:
            writer.join(timeout_s)

    def _write_waiting(self) -> None:
        while True:
            with self._lock:
                if not self._waiting:
                    self._writer = None
                    return
                path, samples = self._waiting.popleft()
            try:
                self._store(path, _as_wav(samples))
            except (RecognizerError, OSError) as error:
                _log.warning("a clip was not kept: %s", error)

    def _store(self, path: Path, content: bytes) -> None:
        if len(content) > self._max_bytes:
            return
        if self._stored is None:
            found = (p for p in self._folder.rglob("heard_*") if _CLIP_NAME.fullmatch(p.name))
            oldest_first = sorted(found, key=lambda clip: clip.name)
            self._stored = deque((clip, clip.stat().st_size) for clip in oldest_first)
            self._stored_bytes = sum(size_bytes for _, size_bytes in self._stored)
        while self._stored_bytes + len(content) > self._max_bytes:
            self._stored[0][0].unlink(missing_ok=True)
            self._stored_bytes -= self._stored.popleft()[1]
        write_atomically(path, content)
        self._stored.append((path, len(content)))
        self._stored_bytes += len(content)


def _as_wav(samples: Float32s) -> bytes:
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setnchannels(1)
        file.setsampwidth(2)
        file.setframerate(SAMPLE_RATE_HZ)
        file.writeframes(np.rint(samples * 32768).clip(-32768, 32767).astype(np.int16).tobytes())
    return content.getvalue()
