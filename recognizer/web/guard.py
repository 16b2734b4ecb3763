"""Who may ask: this WSGI middleware stands before every request, the page's own files included."""

import hmac
import ipaddress
import socket
import threading
import time
from collections.abc import Callable, Iterable
from typing import Any
from urllib.parse import urlsplit

Application = Callable[[dict[str, Any], Callable[..., Any]], Iterable[bytes]]

REQUESTS_PER_S = 30  # an open page makes up to 8
STRANGERS_REQUESTS_PER_S = 2
BURST_S = 5
_HEADERS = [
    ("Cache-Control", "no-store"),
    (
        "Content-Security-Policy",
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'",
    ),
    ("Cross-Origin-Resource-Policy", "same-origin"),
    ("Referrer-Policy", "same-origin"),
    ("X-Content-Type-Options", "nosniff"),
]


class _TokenBucket:
    def __init__(self, per_s: float) -> None:
        self._per_s = per_s
        self._tokens = per_s * BURST_S
        self._filled_at_s = time.monotonic()
        self._lock = threading.Lock()

    def take(self) -> bool:
        with self._lock:
            last_s, self._filled_at_s = self._filled_at_s, time.monotonic()
            earned = (self._filled_at_s - last_s) * self._per_s
            self._tokens = min(self._tokens + earned, self._per_s * BURST_S)
            is_allowed = self._tokens >= 1
            self._tokens -= is_allowed
            return is_allowed


class Guard:
    """The secret is the first part of each path. A cookie would go to the host's other ports."""

    def __init__(self, application: Application, secret: str, host: str, is_loopback: bool) -> None:
        self._application = application
        self._secret = secret
        self._is_loopback = is_loopback
        own = socket.gethostname().lower()
        self._names = {"localhost", host.lower(), *(() if is_loopback else (own, f"{own}.local"))}
        # Apart, so that strangers cannot use up the owner's share.
        self._owner = _TokenBucket(REQUESTS_PER_S)
        self._strangers = _TokenBucket(STRANGERS_REQUESTS_PER_S)

    def __call__(self, request: dict[str, Any], start: Callable[..., Any]) -> Iterable[bytes]:
        def refuse(status: str, text: str, *headers: tuple[str, str]) -> list[bytes]:
            start(status, [("Content-Type", "text/plain; charset=utf-8"), *headers, *_HEADERS])
            return [] if request["REQUEST_METHOD"] == "HEAD" else [f"{text}\n".encode()]

        given, slash, rest = request["PATH_INFO"][1:].partition("/")
        host = request.get("HTTP_HOST", "")
        if not self._is_ours(host):
            fault = "The page does not answer to this name. Use the robot's IP address."
        elif request.get("HTTP_ORIGIN", f"//{host}").partition("//")[2] != host:
            fault = "Another site may not use this page."
        elif not hmac.compare_digest(given.encode(), self._secret.encode()):
            fault = "Open the whole link that `recognizer listen` gives."
        else:
            fault = None
        if not (self._strangers if fault else self._owner).take():
            return refuse("429 Too Many Requests", "Too many requests.", ("Retry-After", "1"))
        if fault:
            return refuse("403 Forbidden", fault)
        if not slash:
            return refuse("307 Temporary Redirect", "", ("Location", f"/{given}/"))
        return self._application(
            request | {"PATH_INFO": f"/{rest}"},
            lambda status, headers, *more: start(status, [*headers, *_HEADERS], *more),
        )

    def _is_ours(self, host: str) -> bool:
        """Only a name can be pointed here by another site. The port may be a tunnel's."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
            return (
                name in self._names or ipaddress.ip_address(name).is_loopback >= self._is_loopback
            )
        except ValueError:
            return False
