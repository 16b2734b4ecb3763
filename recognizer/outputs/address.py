"""HOST:PORT, as users write it."""

import socket
from dataclasses import dataclass
from typing import Any

from recognizer.errors import RecognizerError


@dataclass(frozen=True)
class Address:
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def look_up(self) -> tuple[socket.AddressFamily, Any]:
        """The family and socket address. May block for long; raises OSError."""
        found = socket.getaddrinfo(self.host, self.port, type=socket.SOCK_DGRAM)
        # Both ends prefer IPv4, so that they agree on what a name such as localhost means.
        family, _, _, _, socket_address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        return family, socket_address


def parse_address(text: str, *, lowest_port: int = 1) -> Address:
    """Read `robot.local:5005`, `127.0.0.1:5005` or `[::1]:5005`. Looks nothing up."""
    host, _, port = text.strip().rpartition(":")
    bracketed = host.startswith("[") and host.endswith("]")
    if bracketed:
        host = host[1:-1]
    if not _is_host(host) or (":" in host and not bracketed):
        raise RecognizerError(
            f"UDP address {text!r} is not HOST:PORT; write it like 127.0.0.1:5005 or [::1]:5005"
        )
    if not (port.isdecimal() and len(port) <= 5 and lowest_port <= int(port) <= 65535):
        raise RecognizerError(f"UDP address {text!r} has a bad port; use a number from 1 to 65535")
    return Address(host, int(port))


def _is_host(host: str) -> bool:
    if not host or not host.isprintable() or any(character in " /[]" for character in host):
        return False
    try:
        host.encode("idna")  # as getaddrinfo will
    except UnicodeError:
        return False
    return True
