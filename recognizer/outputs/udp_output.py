"""One UDP receiver."""

import socket
from collections.abc import Iterator
from dataclasses import dataclass

from recognizer.outputs.backlog import Parcel
from recognizer.outputs.name_lookup import NameLookup
from recognizer.outputs.output import Check, Output
from recognizer.outputs.settings import OutputSettings
from recognizer.wire.address import Address, parse_address
from recognizer.wire.json_format import encode_json
from recognizer.wire.signing import read_key, sign

REPEAT_INTERVAL_S = 0.025  # losses come in bursts, so copies are spread out
FILE_PACE_S = 0.003  # between a file's commands, so as not to flood the receiver's buffer


@dataclass
class _Repeats:
    parcel: Parcel
    copies_left: int
    due_s: float
    sent_any: bool = False


class UdpOutput(Output):
    """Sends each command several times. No copy ever follows a copy of a later command."""

    def __init__(self, address: Address, settings: OutputSettings, lossless: bool) -> None:
        super().__init__(f"UDP {address}", settings, lossless)
        self._key = read_key(settings.key_file) if settings.key_file else None
        self._lookup = NameLookup(address, self._wake.set)
        self._sockets: dict[socket.AddressFamily, socket.socket] = {}
        self._repeats: _Repeats | None = None
        self._next_command_s = 0.0

    @classmethod
    def plan(cls, settings: OutputSettings, lossless: bool) -> list[Output]:
        return [cls(parse_address(receiver), settings, lossless) for receiver in settings.udp]

    @classmethod
    def examine(cls, settings: OutputSettings) -> Iterator[Check]:
        return map(_check_route, settings.udp)

    def start(self) -> None:
        self._lookup.start()
        super().start()

    def adopt(self, planned: Output) -> None:
        assert isinstance(planned, UdpOutput)
        self._key = planned._key
        super().adopt(planned)

    def _turn(self, now_s: float) -> float | None:
        if self._lookup.found is None:
            self._backlog.peek(now_s)
            if self._lookup.failure:
                self._note_trouble(f"{self._lookup.failure}; check the host's name. Still trying")
            return 0.1 if self._backlog else None
        waiting = self._backlog.peek(now_s)
        if status := self._status_to_send_first(now_s):
            self._sent_status = status
            self._send(status)
        may_begin = now_s >= self._next_command_s and not self._owes_a_stop()
        if waiting and may_begin and (parcel := self._backlog.take(now_s)):
            self._begin(parcel, now_s)
        if self._repeats and now_s >= self._repeats.due_s:
            self._send_copy(self._repeats, now_s)
        if self._due_status(now_s) and not self._backlog:
            return 0
        if self._backlog and not self._owes_a_stop():
            return max(0.0, self._next_command_s - now_s)
        return self._repeats.due_s - now_s if self._repeats else None

    def _owes_a_stop(self) -> bool:
        """No copy of it has left yet, as while the network is down."""
        return bool(self._repeats and self._repeats.parcel.priority and not self._repeats.sent_any)

    def _begin(self, parcel: Parcel, now_s: float) -> None:
        if (
            self._repeats
            and parcel.priority
            and not (self._lossless or self._repeats.parcel.priority)
        ):
            self._end_repeats()
        while self._repeats:
            self._send_copy(self._repeats, now_s)
        repeats = self._settings.udp_repeats
        self._repeats = _Repeats(parcel, 2 * repeats - 1 if parcel.priority else repeats, now_s)
        if self._lossless:
            self._next_command_s = now_s + FILE_PACE_S

    def _send_copy(self, repeats: _Repeats, now_s: float) -> None:
        late = self._backlog.is_late(repeats.parcel, now_s)
        if not late:
            repeats.sent_any |= self._send(repeats.parcel)
        repeats.copies_left -= 1
        repeats.due_s = now_s + REPEAT_INTERVAL_S
        if late or repeats.copies_left == 0:
            self._end_repeats()

    def _end_repeats(self) -> None:
        if self._repeats and not self._repeats.sent_any:
            self._backlog.give_back(self._repeats.parcel)
        self._repeats = None

    def _send(self, parcel: Parcel) -> bool:
        if self._lookup.found is None:
            return False
        family, socket_address = self._lookup.found
        datagram = encode_json(parcel.event).encode()
        if key := self._key:
            datagram = sign(datagram, key)
        try:
            self._socket(family).sendto(datagram, socket_address)
        except OSError as error:
            self._note_trouble(f"cannot send ({error.strerror}); check the network. Still trying")
            return False
        self._note_recovery()
        return True

    def _socket(self, family: socket.AddressFamily) -> socket.socket:
        # Never connected: a receiver that was briefly absent would make the next send fail.
        if family not in self._sockets:
            sender = self._sockets[family] = socket.socket(family, socket.SOCK_DGRAM)
            sender.setblocking(False)
            sender.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        return self._sockets[family]

    def _is_sending(self) -> bool:
        return self._repeats is not None

    def _release(self) -> None:
        self._end_repeats()
        self._lookup.close()
        for sender in self._sockets.values():
            sender.close()


def _check_route(receiver: str) -> Check:
    try:
        family, address = parse_address(receiver).look_up()
        with socket.socket(family, socket.SOCK_DGRAM) as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
            probe.connect(address)  # only asks the kernel for a route
    except OSError as error:
        return Check("FAIL", "udp", f"{receiver}: {error.strerror}; check the name and the network")
    return Check(
        "ok", "udp", f"{receiver} has a route; `recognizer monitor` there shows what arrives"
    )
