"""One connection to an MQTT broker, which remembers nothing of the one before it."""

import contextlib
import importlib.util
import socket
import struct
import time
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
    """Raises RecognizerError for what no retry could mend."""
    if importlib.util.find_spec("paho") is None:
        raise RecognizerError(
            'mqtt: needs the package paho-mqtt; run `pip install ".[mqtt]"` in the checkout'
        )
    password = None
    if path := settings.mqtt_password_file:
        if settings.mqtt_user is None:
            raise RecognizerError("mqtt_password_file: a password needs a user; set `mqtt_user`")
        password = read_text(path, _MAX_PASSWORD_FILE_BYTES).strip()
        if not password or "\n" in password:
            raise RecognizerError(f"{path}: is not one line; write only the password in it")
    tls = settings.mqtt_tls or settings.mqtt_ca_file is not None
    if settings.mqtt_ca_file:
        _tls_context(settings.mqtt_ca_file)
    address = parse_broker(settings.mqtt or "", 8883 if tls else 1883)
    return Login(address, settings.mqtt_user, password, tls, settings.mqtt_ca_file)


class Connection:
    """Runs in its caller's thread. Opening blocks, and every failure is a BrokerError.

    Everything is published at QoS 0, which neither paho nor a broker keeps for later.
    """

    def __init__(
        self, login: Login, client_id: str, max_age_s: float, will: tuple[str, str] | None = None
    ) -> None:
        from paho.mqtt import client as paho

        if not hasattr(paho, "CallbackAPIVersion"):
            raise BrokerError("paho-mqtt is too old; run `pip install --upgrade paho-mqtt`")
        self.login = login
        self._answer: Any = None
        self._client = paho.Client(
            paho.CallbackAPIVersion.VERSION2,  # type: ignore[attr-defined, unused-ignore]
            client_id,
            reconnect_on_failure=False,
        )
        self._client.on_connect = self._on_answer
        if login.user is not None:
            self._client.username_pw_set(login.user, login.password)
        if will:
            self._client.will_set(*will, retain=True)
        try:
            self._open(max_age_s)
        except BrokerError:
            self.abort()
            raise

    def serve(self, timeout_s: float = 0.0) -> None:
        """Read what the broker says, and keep the connection alive."""
        if self._client.loop(timeout_s) or self._client.socket() is None:
            raise BrokerAbsentError("the connection was closed")

    def publish(self, topic: str, payload: str, *, retain: bool) -> None:
        if self._client.publish(topic, payload, retain=retain).rc:
            raise BrokerAbsentError("the connection was closed")

    @property
    def is_held_up(self) -> bool:
        return self._client.want_write()

    def close(self) -> None:
        """Leave in good order, so that the broker discards the will."""
        self._client.disconnect()
        self.abort()

    def abort(self) -> None:
        """Close, and make the kernel forget what it has not yet delivered."""
        link: Any = self._client.socket()
        if link is not None:
            with contextlib.suppress(OSError):
                link.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            link.close()

    def _open(self, max_age_s: float) -> None:
        import ssl

        try:
            if self.login.tls:
                self._client.tls_set_context(_tls_context(self.login.ca_file))
            self._client.connect(self.login.address.host, self.login.address.port, KEEPALIVE_S)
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
        deadline_s = time.monotonic() + ANSWER_WITHIN_S
        while self._answer is None:
            failed = self._client.loop(0.1)
            if self._answer is None and (failed or time.monotonic() > deadline_s):
                raise BrokerAbsentError("it gave no answer")
        if self._answer.value in _LOGIN_REFUSALS:
            raise BrokerError("refuses the login; check `mqtt_user` and `mqtt_password_file`")
        if self._answer.is_failure:
            raise BrokerError(f"refuses the connection ({self._answer}); see the broker's log")

    def _on_answer(self, client: Any, userdata: Any, flags: Any, reason: Any, more: Any) -> None:
        self._answer = reason


def _limit_delay(link: Any, max_age_s: float) -> None:
    link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    # TCP would otherwise keep a command through a long outage, and deliver it afterwards.
    if option := getattr(socket, "TCP_USER_TIMEOUT", None):
        link.setsockopt(socket.IPPROTO_TCP, option, round(1000 * max_age_s))


def _tls_context(ca_file: Path | None) -> "ssl.SSLContext":
    import ssl

    try:
        return ssl.create_default_context(cafile=ca_file)
    except OSError as error:
        cause = "holds no certificate" if isinstance(error, ssl.SSLError) else error.strerror
        raise RecognizerError(
            f"{ca_file}: {cause}; give `mqtt_ca_file` the authority's certificate as a PEM file"
        ) from error
