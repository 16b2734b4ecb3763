"""What the robot has heard lately. It is held in memory only, and not for long."""

import secrets
import threading
import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.levels import clipped_share, frame_levels_dbfs
from recognizer.audio.tape import Tape
from recognizer.decision.detection import Command, Detection, Miss, Notice, Rejection, Wake
from recognizer.errors import RecognizerError
from recognizer.web.robot import revision

MAX_ENTRIES = 60
MAX_AUDIO_S = 120  # of all entries together
MAX_AGE_S = 15 * 60
_MAX_CLIP_S = 12  # of longer talk, the end is kept
_MARGIN_S = 0.3
_TAPE_S = 20
_LEVEL_FRAMES = 15
_FLOOR_S, _FLOOR_PERCENTILE = 5, 20
_METER_FLOOR_DB = -90.0


@dataclass(eq=False)
class Entry:
    first: int  # sample of the stream, margin included
    end: int
    facts: dict[str, Any]
    samples: Float32s
    id: str = field(default_factory=lambda: secrets.token_hex(6))
    heard_at_s: float = field(default_factory=time.monotonic)

    def is_in(self, miss: Miss) -> bool:
        return (self.first + self.end) / 2 / SAMPLE_RATE_HZ >= miss.start


class Heard:
    def __init__(self) -> None:
        self.revision = revision()
        self._tape = Tape(_TAPE_S * SAMPLE_RATE_HZ)
        self._entries: list[Entry] = []  # oldest first
        self._lock = threading.Lock()

    def add_audio(self, samples: Float32s, position: int) -> None:
        with self._lock:
            if position != self._tape.end:
                self._tape.skip(position - self._tape.end)
            self._tape.append(samples)
            for entry in self._entries[-3:]:  # a quick decision comes before its margin ends
                if entry.first + len(entry.samples) == position < entry.end:
                    entry.samples = np.concatenate([entry.samples, samples[: entry.end - position]])
            self._forget_old()

    def add(self, found: Detection | Notice, is_held: bool) -> None:
        times = found.heard if isinstance(found, Rejection) else found
        start_s = max(times.start, times.end - _MAX_CLIP_S)
        first, end = (
            round(s * SAMPLE_RATE_HZ) for s in (start_s - _MARGIN_S, times.end + _MARGIN_S)
        )
        facts = _facts(found)
        if is_held and facts.get("reason") == "muted":
            facts["reason"] = "held"
        with self._lock:
            first = max(first, self._tape.start)
            entry = Entry(first, end, facts, self._tape.between(first, end))
            # A miss tells of a whole utterance, so it replaces what was refused within it. If a
            # part was obeyed, the parts say more.
            parts = [it for it in self._entries if isinstance(found, Miss) and it.is_in(found)]
            if any(part.facts["kind"] == "obeyed" for part in parts):
                return
            for part in (part for part in parts if part.facts["kind"] == "refused"):
                self._entries.remove(part)
                entry.id, entry.facts = part.id, part.facts | facts
            self._entries.append(entry)
            self.revision = revision()
            self._forget_old()

    def latest(self, seconds: float) -> Float32s:
        with self._lock:
            end = self._tape.end
            return self._tape.between(end - round(seconds * SAMPLE_RATE_HZ), end)

    def meter(self) -> dict[str, Any] | None:
        samples = self.latest(_FLOOR_S)
        levels_db = frame_levels_dbfs(samples, floor_db=_METER_FLOOR_DB)
        if not len(levels_db):
            return None
        return {
            "level_db": round(float(levels_db[-_LEVEL_FRAMES:].max())),
            "floor_db": round(float(np.percentile(levels_db, _FLOOR_PERCENTILE))),
            "clipping": clipped_share(samples[-SAMPLE_RATE_HZ:]) > 0.0005,
        }

    def listing(self) -> list[dict[str, Any]]:
        with self._lock:
            self._forget_old()
            now_s = time.monotonic()
            return [
                {"id": entry.id, "age_s": round(now_s - entry.heard_at_s, 1), **entry.facts}
                for entry in reversed(self._entries)
            ]

    def find(self, entry_id: str) -> Entry:
        with self._lock:
            for entry in self._entries:
                if entry.id == entry_id and len(entry.samples):
                    return entry
        raise RecognizerError("that audio is no longer in memory; say it again")

    def note(self, entry: Entry, **facts: object) -> None:
        with self._lock:
            entry.facts |= facts
            self.revision = revision()

    def forget_label(self, take_id: str) -> None:
        for entry in self._entries[:]:
            if entry.facts.get("take") == take_id:
                self.note(entry, take=None, label=None)

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self.revision = revision()

    def _forget_old(self) -> None:
        entries = self._entries
        while entries and (
            len(entries) > MAX_ENTRIES
            or time.monotonic() - entries[0].heard_at_s > MAX_AGE_S
            or sum(entry.end - entry.first for entry in entries) > MAX_AUDIO_S * SAMPLE_RATE_HZ
        ):
            del entries[0]
            self.revision = revision()


def _facts(found: Detection | Notice) -> dict[str, Any]:
    facts: dict[str, Any]
    match found:
        case Command():
            facts = {"kind": "obeyed", "command": found.command, "slots": found.slots}
            facts |= {"words": " ".join(found.words), "stop": found.priority}
        case Wake():
            facts = {"kind": "wake", "words": found.word}
        case Miss():
            facts = {"kind": "refused", "reason": found.reason, "command": found.nearest}
            facts |= {"sounded_like": found.sounded_like}
        case Rejection():
            return _facts(found.heard) | {"kind": "refused", "reason": found.reason}
    return facts | {"confidence": round(found.confidence, 2)}
