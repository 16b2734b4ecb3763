"""Lets a Python program halt its robot when SIGTERM or SIGHUP ends it.

By default these end a process at once. Instead it unwinds, as on Ctrl-C, and dies of the signal
once listening is closed. A signal that the program handles or ignores is left to the program.
"""

import atexit
import contextlib
import os
import signal
import sys
import threading
from collections.abc import Callable
from types import FrameType

_SIGNALS = (signal.SIGTERM, signal.SIGHUP)
_UNWINDING_S = 8.0  # then a program that swallows SystemExit, or waits for a thread, ends anyway

_stoppers: set[Callable[[], None]] = set()
_caught: list[int] = []
os.register_at_fork(after_in_child=_stoppers.clear)  # a forked child has no robot to halt


def guard(stop: Callable[[], None]) -> bool:
    """Call `stop`, which must not wait, on those signals. False outside the main thread."""
    if threading.current_thread() is not threading.main_thread():
        return False
    _stoppers.add(stop)
    _swap(signal.SIG_DFL, _on_signal)
    return True


def unguard(stop: Callable[[], None]) -> None:
    _stoppers.discard(stop)
    if not (_stoppers or _caught) and threading.current_thread() is threading.main_thread():
        _swap(_on_signal, signal.SIG_DFL)


def _swap(old: object, new: "signal._HANDLER") -> None:
    for number in _SIGNALS:
        if signal.getsignal(number) == old:
            signal.signal(number, new)


def _on_signal(number: int, frame: FrameType | None) -> None:
    if _caught:  # a closed login sends SIGHUP twice
        return
    _caught.append(number)
    if not _stoppers:
        _die()
    for stop in list(_stoppers):
        stop()
    last_resort = threading.Timer(_UNWINDING_S, os._exit, (128 + number,))
    last_resort.daemon = True
    last_resort.start()
    raise SystemExit(128 + number)


@atexit.register  # before any session's, so it runs after them
def _die() -> None:
    if _caught:
        with contextlib.suppress(AttributeError, OSError, RuntimeError, ValueError):
            sys.stdout.flush()
        signal.signal(_caught[0], signal.SIG_DFL)
        signal.raise_signal(_caught[0])
