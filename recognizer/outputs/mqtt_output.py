"""Publishes the JSON events through an MQTT broker."""

import os
import time
from collections.abc import Iterator
from dataclasses import replace

from recognizer.errors import RecognizerError
from recognizer.outputs.backlog import Parcel
from recognizer.outputs.mqtt_connection import (
    BrokerAbsentError,
    BrokerError,
    Connection,
    read_login,
)
from recognizer.outputs.output import Check, Output
from recognizer.outputs.settings import OutputSettings
from recognizer.wire.events import HEARTBEAT_INTERVAL_S, StatusEvent
from recognizer.wire.json_format import encode_json

RETRY_S = 1.0
_BUSY_POLL_S = 0.02
_IDLE_POLL_S = 1.5 * HEARTBEAT_INTERVAL_S  # each heartbeat wakes the thread sooner


class MqttOutput(Output):
    """A command that is spoken while the broker is away is dropped, never kept for its return."""

    def __init__(self, settings: OutputSettings, lossless: bool) -> None:
        self._login = read_login(settings)
        super().__init__(f"MQTT broker {self._login.address}", settings, lossless)
        self._prefix = settings.mqtt_prefix.rstrip("/")
        # The same for each connection: the broker then ends the last one, will and all, first.
        self._client_id = _new_client_id()
        self._connection: Connection | None = None
        self._retry_s = 0.0
        self._failure: BrokerError | None = None

    @classmethod
    def plan(cls, settings: OutputSettings, lossless: bool) -> list[Output]:
        return [cls(settings, lossless)]

    @classmethod
    def examine(cls, settings: OutputSettings) -> Iterator[Check]:
        try:
            login = read_login(settings)
            Connection(login, _new_client_id(), settings.max_age_s).close()
        except RecognizerError as error:
            yield Check("FAIL", "mqtt", str(error))
        except BrokerError as error:
            yield Check("FAIL", "mqtt", f"{login.address}: {error}")
        else:
            yield Check("ok", "mqtt", f"{login.address} accepts the connection")

    @property
    def identity(self) -> object:
        return (self._login, self._prefix)

    def _turn(self, now_s: float) -> float | None:
        if self._failure:
            self._backlog.drop_all()
        try:
            if self._connection:
                return self._serve(self._connection, now_s)
            if self._status is None:  # the will is made from it
                return None
            if now_s < self._retry_s:
                return self._retry_s - now_s
            self._connect(self._status)
        except BrokerError as error:
            self._fail(error)
        return 0

    def _connect(self, status: Parcel) -> None:
        assert isinstance(status.event, StatusEvent)
        last = replace(status.event, state="deaf", reason="connection lost")
        will = encode_json(replace(last, awake=last.awake and False))
        self._connection = Connection(
            self._login, self._client_id, self._settings.max_age_s, (f"{self._prefix}/status", will)
        )
        self._sent_status = None
        if self._failure:
            self._backlog.drop_all()
            self._failure = None
        self._note_recovery()

    def _serve(self, connection: Connection, now_s: float) -> float:
        connection.serve()
        if connection.is_held_up:
            self._backlog.peek(now_s)
            return _BUSY_POLL_S
        if status := self._status_to_send_first(now_s):
            self._sent_status = status
            connection.publish(f"{self._prefix}/status", encode_json(status.event), retain=True)
            return 0 if self._backlog or self._finishing else _IDLE_POLL_S
        if parcel := self._backlog.take(now_s):
            try:
                payload = encode_json(parcel.event)
                connection.publish(f"{self._prefix}/command", payload, retain=False)
            except BrokerError:
                self._backlog.count_dropped(parcel)
                raise
            return 0
        return _IDLE_POLL_S

    def _fail(self, error: BrokerError) -> None:
        if self._connection:
            self._connection.abort()
            self._connection = None
        # A broker that dies first closes the connection and then refuses it: that is one outage.
        if not all(isinstance(e, BrokerAbsentError) for e in (error, self._failure)):
            self._note_trouble(f"{error}. Still trying")
        self._failure = error
        self._retry_s = time.monotonic() + RETRY_S
        self._backlog.drop_all()

    def _is_sending(self) -> bool:
        return self._connection is not None and self._connection.is_held_up

    def _is_done(self) -> bool:
        return super()._is_done() or (self._failure is not None and not self._backlog)

    def _release(self) -> None:
        if self._connection and self._is_done():
            self._connection.close()
        elif self._connection:
            self._connection.abort()


def _new_client_id() -> str:
    return f"recognizer{os.urandom(6).hex()}"
