"""Hides what C libraries print by themselves, so that a fault stays one line of ours."""

import contextlib
import os
import threading
from collections.abc import Iterator

_lock = threading.RLock()


@contextlib.contextmanager
def library_chatter_hidden() -> Iterator[None]:
    """Point standard error at nothing, for the whole process. Keep it brief."""
    with _lock:
        saved, nowhere = os.dup(2), os.open(os.devnull, os.O_WRONLY)
        try:
            os.dup2(nowhere, 2)
            yield
        finally:
            os.dup2(saved, 2)
            os.close(saved)
            os.close(nowhere)
