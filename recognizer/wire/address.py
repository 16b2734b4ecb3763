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

    @property
    def is_numeric(self) -> bool:
        """Whether `look_up` needs no name server, and so cannot block or change."""
        try:
            socket.inet_pton(socket.AF_INET6 if ":" in self.host else socket.AF_INET, self.host)
        except (OSError, ValueError):
            return False
        return True

    def look_up(self) -> tuple[socket.AddressFamily, Any]:
        """The family and socket address. May block for long; raises OSError."""
        found = socket.getaddrinfo(self.host, self.port, type=socket.SOCK_DGRAM)
        # Both ends prefer IPv4, so that they agree on what a name such as localhost means.
        family, _, _, _, socket_address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        return family, socket_address


def parse_address(
    text: str, *, lowest_port: int = 1, kind: str = "UDP", default_port: int | None = None
) -> Address:
    """Read `robot.local:5005`, `127.0.0.1:5005` or `[::1]:5005`. Looks nothing up."""
    host, _, port = text.strip().rpartition(":")
    if default_port and (":" not in text or port.endswith("]")) and not port.isdecimal():
        host, port = text.strip(), str(default_port)
    bracketed = host.startswith("[") and host.endswith("]")
    if bracketed:
        host = host[1:-1]
    if not _is_host(host) or port.startswith("//") or (":" in host and not bracketed):
        usual = default_port or 5005
        raise RecognizerError(
            f"{kind} address {text!r} is not HOST:PORT; "
            f"write it like 127.0.0.1:{usual} or [::1]:{usual}"
        )
    if not (port.isdecimal() and len(port) <= 5 and lowest_port <= int(port) <= 65535):
        raise RecognizerError(
            f"{kind} address {text!r} has a bad port; use a number from 1 to 65535"
        )
    return Address(host, int(port))


def _is_host(host: str) -> bool:
    if not host or not host.isprintable() or any(character in " /[]@" for character in host):
        return False
    try:
        host.encode("idna")  # as getaddrinfo will
    except UnicodeError:
        return False
    return True
