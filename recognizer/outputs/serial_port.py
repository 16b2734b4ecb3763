"""A serial port that never blocks, and whose every failure is an OSError."""

import contextlib
import errno
import os
import select
import termios
from collections.abc import Iterator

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
    """pyserial only opens and configures it, since its writes either block or spin."""

    def __init__(self, path: str, baud: int) -> None:
        import serial  # type: ignore[import-untyped, unused-ignore]

        with _as_os_error():
            self._port = serial.Serial(path, baud, exclusive=True)
        self._descriptor: int = self._port.fileno()
        self._poller = select.poll()
        self._poller.register(self._descriptor, select.POLLIN)

    def set_baud(self, baud: int) -> None:
        if baud != self._port.baudrate:
            with _as_os_error():
                self._port.baudrate = baud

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
        return int(self._port.out_waiting)

    def discard_unsent(self) -> None:
        with _as_os_error():
            self._port.reset_output_buffer()

    def close(self) -> None:
        # The kernel would otherwise go on sending them for 30 s, and keep us waiting.
        with contextlib.suppress(OSError):
            if self.unsent_bytes():
                self.discard_unsent()
        with contextlib.suppress(OSError):
            self._port.close()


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
