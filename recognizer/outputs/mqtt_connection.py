"""One connection to an MQTT broker, which remembers nothing of the one before it."""

import contextlib
import importlib.util
import select
import socket
import struct
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from recognizer.errors import RecognizerError
from recognizer.outputs.settings import OutputSettings
from recognizer.storage.text import read_text
from recognizer.wire.address import Address, parse_broker

if TYPE_CHECKING:
    import ssl

KEEPALIVE_S = 2  # the broker publishes the last will after one and a half times this
ANSWER_WITHIN_S = 5.0
_MAX_PASSWORD_FILE_BYTES = 4096
_MOST_READS_AT_ONCE = 50  # a flood must leave time to send
_LOGIN_REFUSALS = (134, 135)  # bad user name or password; not authorized


class BrokerError(Exception):
    """The cause and the remedy."""


class BrokerAbsentError(BrokerError):
    def __init__(self, cause: str) -> None:
        super().__init__(
            f"cannot be reached ({cause}); check that it runs, its address, and `mqtt_tls`"
        )


@dataclass(frozen=True)
class Login:
    address: Address
    user: str | None
    password: str | None = field(repr=False)
    tls: bool
    ca_file: Path | None


def read_login(settings: OutputSettings) -> Login:
    """Raises RecognizerError for what no retry could cure."""
    if importlib.util.find_spec("paho") is None:
        raise RecognizerError(
            'mqtt: needs the package paho-mqtt; run `pip install ".[mqtt]"` in the checkout'
        )
    password = None
    if settings.mqtt_password_file:
        if settings.mqtt_user is None:
            raise RecognizerError("mqtt_password_file: a password needs a user; set `mqtt_user`")
        password = _read_password(settings.mqtt_password_file)
    tls = settings.mqtt_tls or settings.mqtt_ca_file is not None
    if settings.mqtt_ca_file:
        _tls_context(settings.mqtt_ca_file)
    address = parse_broker(settings.mqtt or "", 8883 if tls else 1883)
    return Login(address, settings.mqtt_user, password, tls, settings.mqtt_ca_file)


def _read_password(path: Path) -> str:
    try:
        password = read_text(path, _MAX_PASSWORD_FILE_BYTES).strip()
    except RecognizerError as error:
        # The path is not shown: it may be the password itself.
        raise RecognizerError(f"mqtt_password_file{str(error).removeprefix(str(path))}") from None
    if not password or "\n" in password:
        raise RecognizerError(f"{path}: is not one line; write only the password in it")
    return password


class Connection:
    """Runs in its caller's thread. Opening blocks, and every failure is a BrokerError.

    It waits on the socket itself: paho's `loop` makes a pair of sockets that it never closes.
    """

    def __init__(
        self,
        login: Login,
        client_id: str,
        max_age_s: float,
        will: tuple[str, str] | None = None,
        *,
        version_5: bool = False,
    ) -> None:
        from paho.mqtt import client as paho

        if not hasattr(paho, "CallbackAPIVersion"):
            raise BrokerError("paho-mqtt is too old; run `pip install --upgrade paho-mqtt`")
        self.messages: deque[Any] = deque()
        self._awaited: int | None = 0  # the id of the one request that has no answer yet
        self._answer: Any = None
        self._topics: list[str] = []
        client = self._client = paho.Client(
            paho.CallbackAPIVersion.VERSION2,  # type: ignore[attr-defined, unused-ignore]
            client_id,
            protocol=paho.MQTTv5 if version_5 else paho.MQTTv311,
            reconnect_on_failure=False,
        )
        client.on_connect = lambda _c, _u, _f, reason, _p: self._on_answer(_c, _u, 0, reason, _p)
        client.on_publish = client.on_subscribe = client.on_unsubscribe = self._on_answer
        client.on_message = lambda _c, _u, message: self.messages.append(message)
        if login.user is not None:
            client.username_pw_set(login.user, login.password)
        if will:
            client.will_set(*will, retain=True)
        try:
            self._open(login, max_age_s)
        except BrokerError:
            self.abort()
            raise

    def serve(self, timeout_s: float = 0.0) -> None:
        """Read what the broker says, write what waits, and keep the connection alive."""
        client = self._client
        for _ in range(_MOST_READS_AT_ONCE):
            if not self._is_readable(timeout_s) or client.loop_read():
                break
            timeout_s = 0.0
        if (client.want_write() and client.loop_write()) or client.loop_misc():
            raise BrokerAbsentError("the connection was closed")

    def serve_until(self, condition: Callable[[], object], timeout_s: float) -> bool:
        deadline_s = time.monotonic() + timeout_s
        while not (is_met := bool(condition())) and time.monotonic() < deadline_s:
            self.serve(0.05)
        return is_met

    def publish(
        self, topic: str, payload: str, *, retain: bool = False, confirmed: bool = False
    ) -> None:
        """Unless `confirmed`, it goes at QoS 0, which neither paho nor a broker keeps for later."""
        sent = self._client.publish(topic, payload, qos=int(confirmed), retain=retain)
        if sent.rc:
            raise BrokerAbsentError("the connection was closed")
        if confirmed:
            self._awaited = sent.mid

    def subscribe(self, topics: list[str]) -> None:
        """Afterwards `messages` has what was retained."""
        self._topics = topics
        for topic in (*topics, topics[-1]):  # retained messages follow the answer, so ask again
            self._awaited = self._client.subscribe(topic)[1]
            self.wait_for_answer()

    def wait_for_answer(self, timeout_s: float = ANSWER_WITHIN_S) -> Any:
        """The reason code that the broker gave for the last request."""
        try:
            self.serve_until(lambda: self._awaited is None, timeout_s)
        except BrokerAbsentError:
            if self._awaited is not None:  # a refusal comes just before the end
                raise
        if self._awaited is not None:
            raise BrokerAbsentError("it gave no answer")
        return self._answer

    @property
    def is_held_up(self) -> bool:
        return self._client.want_write() or self._awaited is not None

    def close(self) -> None:
        """Leave in good order, so that the broker discards the will."""
        if self._topics:  # a socket that is closed with unread input resets the connection
            with contextlib.suppress(BrokerError):
                self._awaited = self._client.unsubscribe(self._topics)[1]
                self.wait_for_answer(0.5)
        self._client.disconnect()
        self.abort()

    def abort(self) -> None:
        """Close, and make the kernel forget what it has not yet delivered."""
        link: Any = self._client.socket()
        if link is not None:
            with contextlib.suppress(OSError):
                link.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            link.close()

    def _open(self, login: Login, max_age_s: float) -> None:
        import ssl

        try:
            if login.tls:
                self._client.tls_set_context(_tls_context(login.ca_file))
            self._client.connect(login.address.host, login.address.port, KEEPALIVE_S)
            if link := self._client.socket():
                _limit_delay(link, max_age_s)
        except ssl.SSLCertVerificationError as error:
            raise BrokerError(
                f"its certificate is not trusted ({error.verify_message}); "
                "check `mqtt_ca_file`, the broker's name and this computer's clock"
            ) from error
        except OSError as error:
            raise BrokerAbsentError(error.strerror or str(error)) from error
        except RecognizerError as error:
            raise BrokerError(str(error)) from error
        answer = self.wait_for_answer()
        if answer.value in _LOGIN_REFUSALS:
            raise BrokerError("refuses the login; check `mqtt_user` and `mqtt_password_file`")
        if answer.is_failure:
            raise BrokerError(f"refuses the connection ({answer}); see the broker's log")

    def _is_readable(self, timeout_s: float) -> bool:
        link: Any = self._client.socket()
        if link is None or (hasattr(link, "pending") and link.pending()):  # decrypted already
            return link is not None
        poller = select.poll()
        poller.register(link, select.POLLIN)
        return bool(poller.poll(1000 * timeout_s))

    def _on_answer(self, client: Any, userdata: Any, request: int, reason: Any, more: Any) -> None:
        if request == self._awaited:
            self._awaited, self._answer = None, reason


def _limit_delay(link: Any, max_age_s: float) -> None:
    link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    # TCP would otherwise keep a command through a long outage, and deliver it afterwards.
    if option := getattr(socket, "TCP_USER_TIMEOUT", None):
        link.setsockopt(socket.IPPROTO_TCP, option, round(1000 * max_age_s))


def _tls_context(ca_file: Path | None) -> "ssl.SSLContext":
    import ssl

    try:
        context = ssl.create_default_context(cafile=ca_file)
    except OSError as error:
        cause = "holds no certificate" if isinstance(error, ssl.SSLError) else error.strerror
        raise RecognizerError(
            f"{ca_file}: {cause}; give `mqtt_ca_file` the authority's certificate as a PEM file"
        ) from error
    if ca_file:  # Python 3.13 demands extensions that the usual home-made authority lacks
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context
