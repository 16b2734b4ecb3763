"""The page's socket, and the secret link that opens it."""

import contextlib
import ipaddress
import logging
import re
import secrets
import socket
import sys
from pathlib import Path

from recognizer.errors import RecognizerError
from recognizer.storage.atomic import write_atomically
from recognizer.wire.address import Address

_log = logging.getLogger(__name__)

_SECRET_BYTES = 16
_SECRET_IN_LINK = re.compile(rb"/([\w-]{22})/$")


def bind(address: Address) -> socket.socket:
    try:
        family, place = address.look_up()
        return socket.create_server(place, family=family)
    except OSError as error:
        cause = str(error.strerror).partition(" (")[0]
        raise RecognizerError(
            f"web: cannot serve on {address} ({cause}); "
            "choose a free port above 1023, and an address of this computer"
        ) from error


def publish(bound: Address, link_path: Path) -> str:
    """Tell the user how to open the page. Returns the secret, which outlasts a restart."""
    secret = secrets.token_urlsafe(_SECRET_BYTES)
    with contextlib.suppress(OSError):
        if kept := _SECRET_IN_LINK.search(link_path.read_bytes().strip()):
            secret = kept[1].decode()
    ip = ipaddress.ip_address(bound.host)
    link = (
        f"http://{Address(_lan_host() if ip.is_unspecified else bound.host, bound.port)}/{secret}/"
    )
    write_atomically(link_path, f"{link}\n".encode(), private=True)
    if sys.stderr.isatty():
        _print_with_qr_code(link)
    else:  # a log, which others may read
        _log.info("the page's link is secret, so it is not logged; read it from %s", link_path)
    tunnel = f"ssh -L {bound.port}:localhost:{bound.port} USER@{socket.gethostname()}"
    if ip.is_loopback:
        _log.info(
            "the page opens only on this computer, or through `%s`; "
            "for a phone on a network that you trust, use --web 0.0.0.0:%d",
            tunnel,
            bound.port,
        )
    else:
        _log.warning(
            "the page is not encrypted, so others on this network may see its link and its audio; "
            "to encrypt it, use --web %d and `%s`",
            bound.port,
            tunnel,
        )
    return secret


def _print_with_qr_code(link: str) -> None:
    import segno

    if sys.stderr.encoding.lower().startswith("utf"):
        # White on black whatever the terminal's colours, or a camera would see a negative.
        sys.stderr.write("\x1b[97;40m")
        segno.make_qr(link).terminal(sys.stderr, border=2, compact=True)
        sys.stderr.write("\x1b[0m")
    else:
        segno.make_qr(link).terminal(sys.stderr, border=2)
    print(f"The page (whoever has this link can listen in): {link}", file=sys.stderr, flush=True)


def _lan_host() -> str:
    import ifaddr

    found = (ip.ip for adapter in ifaddr.get_adapters() for ip in adapter.ips if ip.is_IPv4)
    usable = (str(ip) for ip in found if not str(ip).startswith(("127.", "169.254.")))
    return next(usable, f"{socket.gethostname()}.local")  # at boot, there may be no address yet
