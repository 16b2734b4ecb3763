"""Where the client's events come from. Neither source blocks, except in `wait`."""

import select
import socket
import time
from collections import deque

from recognizer.errors import RecognizerError
from recognizer.wire.address import Address, parse_address
from recognizer.wire.events import RobotEvent
from recognizer.wire.json_format import MAX_DATAGRAM_BYTES, decode_json
from recognizer.wire.serial_format import CANCEL_LINE, LineSplitter, decode_line
from recognizer.wire.serial_port import SerialPort, explain
from recognizer.wire.signing import is_authentic


class UdpSource:
    def __init__(self, address_text: str, key: bytes | None) -> None:
        address = parse_address(address_text, lowest_port=0)
        self._key = key
        try:
            family, socket_address = address.look_up()
            self._socket = _bind(family, socket_address)
        except OSError as error:
            raise RecognizerError(
                f"UDP {address}: cannot receive there ({error.strerror}); "
                "give an address of this computer and a port that no other program has"
            ) from error
        self.name = str(Address(address.host, self._socket.getsockname()[1]))
        self._poller = select.poll()
        self._poller.register(self._socket, select.POLLIN)

    def wait(self, timeout_s: float) -> None:
        self._poller.poll(1000 * timeout_s)

    def read(self) -> bytes | None:
        try:
            return self._socket.recv(MAX_DATAGRAM_BYTES + 1)
        except OSError:
            return None

    def decode(self, datagram: bytes) -> RobotEvent | None:
        if self._key and not is_authentic(datagram, self._key):
            raise ValueError("no valid signature; give both ends the same key file")
        return decode_json(datagram)

    def close(self) -> None:
        self._socket.close()


class SerialSource:
    """Must open at first; after that it reopens the port for as long as it takes."""

    def __init__(self, path: str, baud: int) -> None:
        self.name, self._baud = path, baud
        self._splitter = LineSplitter()
        self._lines: deque[bytes] = deque()
        try:
            self._port: SerialPort | None = SerialPort(path, baud)
        except OSError as error:
            raise RecognizerError(f"serial port {path}: {explain(error)}") from error

    def wait(self, timeout_s: float) -> None:
        if self._port:
            self._port.wait_for_input(timeout_s)
        else:
            time.sleep(timeout_s)

    def read(self) -> bytes | None:
        try:
            self._port = self._port or SerialPort(self.name, self._baud)
            while not self._lines and (received := self._port.read()):
                self._lines.extend(self._splitter.feed(received))
        except OSError:
            self.close()
        return self._lines.popleft() if self._lines else None

    def decode(self, line: bytes) -> RobotEvent | None:
        return None if line.endswith(CANCEL_LINE[:-1]) else decode_line(line)

    def close(self) -> None:
        if self._port:
            self._port.close()
        self._port, self._splitter = None, LineSplitter()


def _bind(family: socket.AddressFamily, socket_address: tuple[str, int]) -> socket.socket:
    receiver = socket.socket(family, socket.SOCK_DGRAM)
    try:
        receiver.bind(socket_address)
    except OSError:
        receiver.close()
        raise
    receiver.setblocking(False)
    return receiver
