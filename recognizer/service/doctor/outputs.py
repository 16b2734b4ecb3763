"""Checks the outputs without sending anything, so that no robot moves."""

import socket
import stat
from collections.abc import Iterator
from pathlib import Path

from recognizer.errors import RecognizerError
from recognizer.outputs.address import parse_address
from recognizer.outputs.serial_port import SerialPort, explain
from recognizer.outputs.settings import OutputSettings
from recognizer.outputs.signing import read_key
from recognizer.service.doctor.finding import Finding


def check_outputs(settings: OutputSettings) -> Iterator[Finding]:
    if not (settings.udp or settings.serial):
        yield Finding("ok", "outputs", "standard output only; `udp` or `serial` reach a robot")
    for receiver in settings.udp:
        yield _check_udp(receiver)
    if settings.key_file is not None:
        yield _check_key(settings.key_file)
    if settings.serial is not None:
        yield _check_serial(settings.serial, settings.serial_baud)


def _check_udp(receiver: str) -> Finding:
    try:
        family, address = parse_address(receiver).look_up()
        with socket.socket(family, socket.SOCK_DGRAM) as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
            probe.connect(address)  # only asks the kernel for a route
    except OSError as error:
        return Finding(
            "FAIL", "udp", f"{receiver}: {error.strerror}; check the name and the network"
        )
    return Finding(
        "ok", "udp", f"{receiver} has a route; `recognizer monitor` there shows what arrives"
    )


def _check_key(path: Path) -> Finding:
    try:
        read_key(path)
    except RecognizerError as error:
        return Finding("FAIL", "key", str(error))
    if path.stat().st_mode & stat.S_IROTH:
        return Finding("warn", "key", f"every user can read {path}; run `chmod o-r` on it")
    return Finding("ok", "key", f"datagrams are signed with {path}")


def _check_serial(port: str, baud: int) -> Finding:
    try:
        SerialPort(port, baud).close()
    except OSError as error:
        return Finding("FAIL", "serial", f"{port}: {explain(error)}")
    return Finding("ok", "serial", f"{port} opens at {baud} baud")
