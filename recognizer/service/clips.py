"""An optional, size-capped folder of what was heard, laid out for `train` and `adapt`."""

import logging
import os
import re
import threading
import zlib
from collections import deque
from datetime import datetime, timezone
from pathlib import Path

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.tape import Tape
from recognizer.audio.wav_writer import wav_bytes
from recognizer.decision.detection import Command, Detection, Notice, Rejection, Wake
from recognizer.errors import RecognizerError
from recognizer.storage.atomic import make_folder, remove_drafts, write_atomically

_log = logging.getLogger(__name__)

_MARGIN_SAMPLES = SAMPLE_RATE_HZ // 4
_MAX_WAITING = 32
_CLIP_NAME = re.compile(r"heard_\d{8}T\d{6}-\d{6}_([0-9a-f]{8})\.wav")


class ClipFolder:
    """Writes in a thread, since a memory card can stall. The oldest guesses go first.

    A clip's name ends in a checksum of the folder that we put it in. One that lies elsewhere was
    corrected, and one without a checksum may have been, so those are never counted or deleted.
    """

    def __init__(self, folder: Path, max_bytes: int) -> None:
        try:
            make_folder(folder, private=True)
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

    def keep(self, found: Detection | Notice, history: Tape) -> None:
        """Keep commands, wakes and near misses, but no speech that was not for the robot."""
        heard: Command | Wake
        if isinstance(found, Wake):
            heard, kind, words = found, "_wake", found.word
        elif isinstance(found, Command):
            heard, kind, words = found, "_phrases" * (len(found.words) > 1), " ".join(found.words)
        elif isinstance(found, Rejection) and found.reason == "unsure":
            heard, kind, words = found.heard, "_unsure", " ".join(found.heard.words)
        else:
            return
        first, end = round(heard.start * SAMPLE_RATE_HZ), round(heard.end * SAMPLE_RATE_HZ)
        if first < history.start:
            return
        samples = history.between(first - _MARGIN_SAMPLES, end + _MARGIN_SAMPLES)
        folder = self._folder / kind / re.sub(r"[/\\\0]|^[._]", "-", words)[:60]
        name = f"heard_{datetime.now(timezone.utc):%Y%m%dT%H%M%S-%f}_{self._checksum(folder)}.wav"
        with self._lock:
            self._waiting.append((folder / name, samples))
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
                self._store(path, wav_bytes(samples))
            except (RecognizerError, OSError) as error:
                _log.warning("a clip was not kept: %s", error)

    def _store(self, path: Path, content: bytes) -> None:
        if len(content) > self._max_bytes:
            return
        if self._stored is None:
            for folder in {draft.parent for draft in self._folder.rglob(".*.part")}:
                remove_drafts(folder)
            guesses = filter(self._is_our_guess, self._folder.rglob("heard_*"))
            oldest_first = sorted(guesses, key=lambda clip: clip.name)
            self._stored = deque((clip, clip.lstat().st_size) for clip in oldest_first)
            self._stored_bytes = sum(size_bytes for _, size_bytes in self._stored)
        while self._stored_bytes + len(content) > self._max_bytes:
            self._stored[0][0].unlink(missing_ok=True)
            self._stored_bytes -= self._stored.popleft()[1]
        write_atomically(path, content, private=True)
        self._stored.append((path, len(content)))
        self._stored_bytes += len(content)

    def _is_our_guess(self, clip: Path) -> bool:
        name = _CLIP_NAME.fullmatch(clip.name)
        return name is not None and name[1] == self._checksum(clip.parent)

    def _checksum(self, folder: Path) -> str:
        return f"{zlib.crc32(bytes(folder.relative_to(self._folder))):08x}"
