"""A serial port that never blocks, and whose every failure is an OSError."""

import contextlib
import errno
import fcntl
import os
import select
import sys
import termios
from collections.abc import Iterator
from typing import Any

_REMEDIES = {
    errno.ENOENT: "no such port; plug it in, or find its name in /dev/serial/by-id",
    errno.EACCES: "permission denied; add this user to the group dialout",
    errno.EAGAIN: "another program is using it; close that program",
    errno.EBUSY: "another program is using it; close that program",
    errno.ENOTTY: "not a serial port; find the port's name in /dev/serial/by-id",
    errno.EISDIR: "not a serial port; find the port's name in /dev/serial/by-id",
    errno.EINVAL: "it refuses these settings; try another baud rate",
}


def explain(error: OSError) -> str:
    """The cause and the remedy."""
    cause = os.strerror(error.errno) if error.errno else str(error)
    return _REMEDIES.get(error.errno or 0, f"{cause}; check the cable")


class SerialPort:
    """pyserial only opens and configures it, since its writes either block or spin.

    With no `baud`, the port is opened as it is: its speed and its waiting input are left alone.
    """

    def __init__(self, path: str, baud: int | None) -> None:
        with _as_os_error():
            self._port: Any = _open_as_it_is(path) if baud is None else _open_at(path, baud)
            self._descriptor: int = self._port.fileno()
            self._attributes = termios.tcgetattr(self._descriptor)
        self._baud = baud
        self._poller = select.poll()
        self._poller.register(self._descriptor, select.POLLIN)

    def set_baud(self, baud: int) -> None:
        if self._baud not in (None, baud):
            with _as_os_error():
                self._port.baudrate = self._baud = baud
                self._attributes = termios.tcgetattr(self._descriptor)

    def was_reconfigured(self) -> bool:
        """Whether another program has changed the port's settings."""
        with _as_os_error():
            return termios.tcgetattr(self._descriptor) != self._attributes

    def unread_bytes(self) -> int:
        return self._count(termios.FIONREAD)

    def wait_for_input(self, timeout_s: float) -> bool:
        return bool(self._poller.poll(1000 * timeout_s))

    def read(self) -> bytes:
        """What has arrived, if anything. Raises if the port has been unplugged."""
        if not self.wait_for_input(0):
            return b""
        try:
            received = os.read(self._descriptor, 4096)
        except BlockingIOError:
            return b""
        if not received:
            raise OSError("unplugged")
        return received

    def write(self, line: bytes) -> int:
        """How many bytes the kernel took."""
        try:
            return os.write(self._descriptor, line)
        except BlockingIOError:
            return 0

    def unsent_bytes(self) -> int:
        """How many bytes the kernel still holds."""
        return self._count(termios.TIOCOUTQ)

    def discard_unsent(self) -> None:
        with _as_os_error():
            termios.tcflush(self._descriptor, termios.TCOFLUSH)

    def close(self) -> None:
        # The kernel would otherwise go on sending them for 30 s, and keep us waiting.
        with contextlib.suppress(OSError):
            if self.unsent_bytes():
                self.discard_unsent()
        with contextlib.suppress(OSError):
            self._port.close()

    def _count(self, request: int) -> int:
        return int.from_bytes(fcntl.ioctl(self._descriptor, request, bytes(4)), sys.byteorder)


def _open_at(path: str, baud: int) -> Any:
    import serial  # type: ignore[import-untyped, unused-ignore]

    return serial.Serial(path, baud, exclusive=True)


def _open_as_it_is(path: str) -> Any:
    with contextlib.ExitStack() as on_failure:
        descriptor = os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        port = on_failure.enter_context(os.fdopen(descriptor, "r+b", buffering=0))
        termios.tcgetattr(descriptor)  # refuses what is not a port
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        on_failure.pop_all()
    return port


@contextlib.contextmanager
def _as_os_error() -> Iterator[None]:
    try:
        yield
    except termios.error as error:
        raise OSError(*error.args) from error
    except (ValueError, NotImplementedError) as error:
        raise OSError(errno.EINVAL, str(error)) from error
    except OSError as error:
        # pyserial hides the number of a failed tcgetattr in its message.
        if error.errno is None and isinstance(error.__context__, termios.error):
            raise OSError(*error.__context__.args) from error
        raise
