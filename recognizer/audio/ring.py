"""The bounded queue between the capture thread and recognition."""

import threading
from collections import deque
from typing import NamedTuple


class Run(NamedTuple):
    """Unbroken audio, and how much was lost just before it."""

    lost_bytes: int
    audio: bytes


class Ring:
    """Holds the newest audio. When it is full the oldest goes, and the reader is told."""

    def __init__(self, capacity_bytes: int) -> None:
        self._capacity_bytes = capacity_bytes
        self._blocks: deque[Run] = deque()
        self._held_bytes = 0
        self._lock = threading.Lock()
        # Held while there is nothing to read. A bare lock wakes its waiter at a fraction
        # of the cost of a Condition, and this happens many times a second for ever.
        self._empty = threading.Lock()
        self._empty.acquire()

    def put(self, audio: bytes, lost_bytes: int = 0) -> None:
        """Add a block. `lost_bytes` is what the device itself dropped before it."""
        with self._lock:
            self._blocks.append(Run(lost_bytes, audio))
            self._held_bytes += len(audio)
            while self._held_bytes > self._capacity_bytes and len(self._blocks) > 1:
                dropped, oldest = self._blocks.popleft(), self._blocks[0]
                self._held_bytes -= len(dropped.audio)
                lost_bytes = dropped.lost_bytes + len(dropped.audio) + oldest.lost_bytes
                self._blocks[0] = Run(lost_bytes, oldest.audio)
            if self._empty.locked():
                self._empty.release()

    def take(self, timeout_s: float) -> Run:
        """Return all audio up to the next gap, or an empty run after `timeout_s`."""
        if not self._empty.acquire(timeout=timeout_s):
            return Run(0, b"")
        with self._lock:
            lost_bytes = self._blocks[0].lost_bytes
            parts = [self._blocks.popleft().audio]
            while self._blocks and not self._blocks[0].lost_bytes:
                parts.append(self._blocks.popleft().audio)
            audio = b"".join(parts)
            self._held_bytes -= len(audio)
            self._empty.acquire(blocking=False)  # a put may have released it meanwhile
            if self._blocks:
                self._empty.release()
        return Run(lost_bytes, audio)
