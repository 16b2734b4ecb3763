"""Publishes the JSON events through an MQTT broker."""

import contextlib
import json
import os
import random
import time
from collections.abc import Iterator
from dataclasses import replace

from recognizer.errors import RecognizerError
from recognizer.outputs.backlog import Parcel
from recognizer.outputs.control import ControlQueue
from recognizer.outputs.home_assistant import discovery_messages
from recognizer.outputs.mqtt_connection import (
    BrokerAbsentError,
    BrokerError,
    Connection,
    read_login,
)
from recognizer.outputs.output import Check, Output
from recognizer.outputs.settings import OutputSettings
from recognizer.wire.events import HEARTBEAT_INTERVAL_S, CommandEvent, StatusEvent
from recognizer.wire.json_format import decode_json, encode_json

RETRY_S = 1.0
HEARTBEAT_TIMEOUT_S = 2.5
_BUSY_POLL_S = 0.01
_CONTROL_POLL_S = 0.05
_IDLE_POLL_S = 1.5 * HEARTBEAT_INTERVAL_S  # each heartbeat wakes the thread sooner
_LAST_REASONS = _STOPPED, _LOST = ("stopped", "connection lost")


class MqttOutput(Output):
    """A command that is spoken while the broker is away is dropped. Only a stop is kept.

    It publishes nothing while another listener has the prefix, or each robot would obey both.
    """

    takes_not_understood = True

    def __init__(self, settings: OutputSettings, lossless: bool) -> None:
        self._login = read_login(settings)
        super().__init__(f"MQTT broker {self._login.address}", settings, lossless)
        self._prefix = settings.mqtt_prefix.rstrip("/")
        # The same for each connection: the broker then ends the last one, will and all, first.
        self._client_id = f"recognizer{os.urandom(6).hex()}"
        self._connection: Connection | None = None
        self._controls: ControlQueue | None = None
        self._run = os.urandom(4).hex()  # until a status tells the listener's
        self._retry_s = 0.0
        self._failure: type[BrokerError] | None = None
        self._unconfirmed: Parcel | None = None
        self._has_had_prefix = False
        self._discovered: object = None

    @classmethod
    def plan(cls, settings: OutputSettings, lossless: bool) -> list[Output]:
        return [cls(settings, lossless)]

    @classmethod
    def examine(cls, settings: OutputSettings) -> Iterator[Check]:
        try:
            output = cls(settings, False)
            yield from output._examine()
        except RecognizerError as error:
            yield Check("FAIL", "mqtt", str(error))
        except BrokerError as error:
            yield Check("FAIL", "mqtt", f"{output._login.address}: {error}")

    @property
    def identity(self) -> object:
        return (self._login, self._prefix, self._settings.mqtt_control)

    def start(self) -> None:
        if self._settings.mqtt_control and self.listener.on_control:
            self._controls = ControlQueue(self.listener.on_control)
        super().start()

    def _examine(self) -> Iterator[Check]:
        address = self._login.address
        with contextlib.closing(self._open()) as connection:
            holder = self._find_holder(connection)
        # Neither is obeyed: one has no command, and the other is true when nobody listens.
        status = holder or StatusEvent(self._run, 0, "deaf", _STOPPED, 0, 0, time.time())
        empty = json.loads(
            encode_json(CommandEvent(status.run, status.seq, "", 0, time=status.time))
        )
        probes = {"command": json.dumps(empty | {"type": "probe", "command": None})}
        if holder:
            yield Check("warn", "mqtt", f"unless it is this robot's own, {self._taken()}")
        else:
            probes["status"] = encode_json(status)
        try:
            connection = self._open(version_5=True)  # older ones drop a message in silence
        except BrokerError:
            yield Check("warn", "mqtt", f"{address} lacks MQTT 5, so its ACL cannot be checked")
            return
        with contextlib.closing(connection):
            for name, payload in probes.items():
                connection.publish(f"{self._prefix}/{name}", payload, confirmed=True)
                if (answer := connection.wait_for_answer()).is_failure:
                    raise BrokerError(
                        f"drops what is published on {self._prefix}/{name} ({answer}); in its "
                        f"ACL, let this user read and write {self._prefix}/#"
                    )
        yield Check("ok", "mqtt", f"{address} accepts the connection and our messages")

    def _turn(self, now_s: float) -> float | None:
        if self._failure:
            self._drop_waiting()
        try:
            if self._connection:
                return self._serve(self._connection, now_s)
            if self._status is None or self.refusal:  # the will is made from the status
                return None
            if now_s < self._retry_s:
                return self._retry_s - now_s
            self._connect(self._status)
        except BrokerError as error:
            self._fail(error)
        return 0

    def _open(self, will: tuple[str, str] | None = None, version_5: bool = False) -> Connection:
        max_age_s = self._settings.max_age_s
        return Connection(self._login, self._client_id, max_age_s, will, version_5=version_5)

    def _connect(self, status: Parcel) -> None:
        assert isinstance(status.event, StatusEvent)
        self._run, awake = status.event.run, status.event.awake and False
        will = encode_json(replace(status.event, state="deaf", reason=_LOST, awake=awake))
        connection = self._connection = self._open((f"{self._prefix}/status", will))
        if self._find_holder(connection):
            self._give_way(connection)
        self._sent_status, self._discovered, self._has_had_prefix = None, None, True
        if self._failure:
            self._drop_waiting()
            self._failure = None
        self._note_recovery()

    def _find_holder(self, connection: Connection) -> StatusEvent | None:
        """A retained status may be that of a listener that has died, so wait for a new one."""
        names = ["control"] * bool(self._controls) + ["status"]
        connection.subscribe([f"{self._prefix}/{name}" for name in names])
        if not any(self._rival(message.payload) for message in connection.messages):
            return None
        holders: list[StatusEvent] = []

        def is_answered() -> bool:
            holders.extend(self._read(connection))
            return bool(holders) or self._stopping

        connection.serve_until(is_answered, HEARTBEAT_TIMEOUT_S)
        return holders[-1] if holders else None

    def _read(self, connection: Connection) -> list[StatusEvent]:
        """Pass on the requests that have come, and return the heartbeats of other listeners."""
        rivals = []
        while connection.messages:
            message = connection.messages.popleft()
            if message.retain:  # an old request would be carried out again at every start
                continue
            if message.topic.endswith("/control") and self._controls and self._has_had_prefix:
                self._controls.put(message.payload)
            elif message.topic.endswith("/status") and (rival := self._rival(message.payload)):
                rivals.append(rival)
        return rivals

    def _rival(self, payload: bytes) -> StatusEvent | None:
        with contextlib.suppress(ValueError):
            event = decode_json(payload)
            if isinstance(event, StatusEvent) and event.reason not in _LAST_REASONS:
                return None if event.run == self._run else event
        return None

    def _taken(self) -> str:
        return (
            f"another listener has the prefix {self._prefix!r}, so each robot would obey both; "
            "give each its own `mqtt_prefix`"
        )

    def _give_way(self, connection: Connection) -> None:
        connection.close()  # our will would halt the other robot
        if self.may_refuse and not self._has_had_prefix:
            self.refusal = self._taken()
        raise BrokerError(self._taken())

    def _serve(self, connection: Connection, now_s: float) -> float:
        connection.serve()
        if self._read(connection):
            self._give_way(connection)
        if connection.is_held_up:
            self._backlog.peek(now_s)
            return _BUSY_POLL_S
        self._unconfirmed = None
        names = self.listener.command_names
        if self._settings.mqtt_discovery and self._discovered != [names]:
            self._discovered = [names]
            for topic, payload in discovery_messages(self._prefix, names).items():
                connection.publish(topic, payload, retain=True)
        elif status := self._status_to_send_first(now_s):
            self._sent_status = status
            connection.publish(f"{self._prefix}/status", encode_json(status.event), retain=True)
        elif parcel := self._backlog.take(now_s):
            self._unconfirmed = parcel
            name = "command" if isinstance(parcel.event, CommandEvent) else "not_understood"
            payload = encode_json(parcel.event)
            connection.publish(f"{self._prefix}/{name}", payload, confirmed=parcel.priority)
            self._unconfirmed = parcel if parcel.priority else None
        else:
            return _CONTROL_POLL_S if self._controls else _IDLE_POLL_S
        return 0

    def _fail(self, error: BrokerError) -> None:
        self._disconnect()
        # A broker that dies first closes the connection and then refuses it: that is one outage.
        if not (type(error) is self._failure is BrokerAbsentError or self.refusal):
            self._note_trouble(f"{error}. Still trying")
        self._failure = type(error)
        # By chance, or two listeners that gave way to each other would also return together.
        self._retry_s = time.monotonic() + RETRY_S * random.uniform(0.5, 1.5)
        self._drop_waiting()

    def _drop_waiting(self) -> None:
        self._backlog.drop_all(but_stops=not self._lossless)

    def _disconnect(self) -> None:
        if self._connection:
            self._connection.abort()
        if self._unconfirmed:
            self._backlog.give_back(self._unconfirmed)
        self._connection = self._unconfirmed = None

    def _is_sending(self) -> bool:
        return bool(self._connection and (self._connection.is_held_up or self._unconfirmed))

    def _is_done(self) -> bool:
        return super()._is_done() or (self._failure is not None and not self._backlog)

    def _release(self) -> None:
        if self._controls:
            self._controls.close()
        if self._connection and self._is_done():
            self._connection.close()
        self._disconnect()
