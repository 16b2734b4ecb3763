"""HOST:PORT, as users write it."""

import contextlib
import re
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


def without_login(text: str) -> str:
    """The text with anything that could be `user:password@` masked, for a message."""
    return re.sub(r"(?s)^(.*?://)?.*@", r"\1***@", text)


def parse_address(text: str, *, lowest_port: int = 1, default_port: int | None = None) -> Address:
    """Read `robot.local:5005`, `127.0.0.1:5005` or `[::1]:5005`. Looks nothing up."""
    host, _, port = text.strip().rpartition(":")
    if default_port and (":" not in text or port.endswith("]")) and not port.isdecimal():
        host, port = text.strip(), str(default_port)
    bracketed = host.startswith("[") and host.endswith("]")
    if bracketed:
        host = host[1:-1]
    if not _is_host(host) or port.startswith("//") or (":" in host and not bracketed):
        fault = "is not HOST:PORT; write it like 127.0.0.1:5005 or [::1]:5005"
    elif not (port.isdecimal() and len(port) <= 5 and lowest_port <= int(port) <= 65535):
        fault = "has a bad port; use a number from 1 to 65535"
    else:
        return Address(host, int(port))
    raise RecognizerError(f"UDP address {without_login(text)!r} {fault}")


def parse_broker(text: str, default_port: int = 1883) -> Address:
    """Its error quotes nothing, since people paste logins here in every form."""
    with contextlib.suppress(RecognizerError):
        return parse_address(text, default_port=default_port)
    raise RecognizerError(
        "the MQTT address is not HOST or HOST:PORT; write it like broker.local:1883, and use "
        "`mqtt_user`, `mqtt_password_file` and `mqtt_tls` for a login and encryption"
    )


def _is_host(host: str) -> bool:
    if not host or not host.isprintable() or any(character in " /[]@?=&;," for character in host):
        return False
    try:
        host.encode("idna")  # as getaddrinfo will
    except UnicodeError:
        return False
    return True
