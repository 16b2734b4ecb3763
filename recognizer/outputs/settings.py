"""The user's choices about where events go, and the one table of the kinds of output.

Each field of `OutputSettings` is a configuration key, which is read by its type and may have a
flag. To add a kind of output, write its `Output` subclass and add its fields here. The
configuration, the command line, the daemon and `doctor` all follow this table.
"""

# ruff: noqa: RUF009 - `_key` returns a dataclass field

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, NamedTuple

from recognizer.checks import check_number
from recognizer.errors import RecognizerError
from recognizer.wire.address import parse_address, parse_broker, without_login
from recognizer.wire.serial_format import BAUD_RANGE, DEFAULT_BAUD


class Program(NamedTuple):
    arguments: tuple[str, ...]
    folder: Path = Path()  # where it runs


class Key(NamedTuple):
    output: str = ""  # `module.Class` of the kind that this key switches on, imported only then
    check: Callable[[Any], object] | None = None  # raises RecognizerError
    within: tuple[float, float] | None = None
    flag: str = ""  # with its value's name, as the usage line shows them
    help: str = ""


def _check_port(path: str) -> None:
    if not (path and path.isprintable()):
        raise RecognizerError(f"serial port {path!r} is not a path; give one such as /dev/ttyACM0")


def _check_topic(prefix: str) -> None:
    is_text = prefix.strip("/") and prefix.isprintable() and len(prefix) <= 200
    if not is_text or prefix.startswith("$") or "+" in prefix or "#" in prefix:
        raise RecognizerError(
            f"the MQTT prefix {without_login(prefix)!r:.60} cannot start a topic; "
            "give a short name without +, # or a leading $, such as robot/voice"
        )


def _key(default: Any, **about: Any) -> Any:
    return field(default=default, metadata={"key": Key(**about)})


@dataclass(frozen=True)
class OutputSettings:
    """Raises RecognizerError when built with a value that cannot work."""

    udp: tuple[str, ...] = _key(
        (),
        output="udp_output.UdpOutput",
        check=lambda receivers: [parse_address(receiver) for receiver in receivers],
        flag="--udp HOST:PORT",
        help="send events there; may be repeated",
    )
    udp_repeats: int = _key(5, within=(1, 10))
    key_file: Path | None = _key(
        None, flag="--key-file FILE", help="sign UDP datagrams with the key in this file"
    )

    serial: str | None = _key(
        None,
        output="serial_output.SerialOutput",
        check=_check_port,
        flag="--serial PORT",
        help="send events to this serial port, such as /dev/ttyACM0",
    )
    serial_baud: int = _key(
        DEFAULT_BAUD,
        within=BAUD_RANGE,
        flag="--baud N",
        help=f"its speed (default: {DEFAULT_BAUD})",
    )
    # Opening the port restarts most Arduinos.
    serial_boot_s: float = _key(2.0, within=(0, 60))

    mqtt: str | None = _key(
        None,
        output="mqtt_output.MqttOutput",
        check=parse_broker,
        flag="--mqtt HOST[:PORT]",
        help="publish events through this MQTT broker",
    )
    mqtt_prefix: str = _key(
        "recognizer",
        check=_check_topic,
        flag="--mqtt-prefix TOPIC",
        help="publish on TOPIC/command and TOPIC/status (default: recognizer)",
    )
    mqtt_user: str | None = _key(None, flag="--mqtt-user NAME", help="log in as this user")
    mqtt_password_file: Path | None = _key(
        None, flag="--mqtt-password-file FILE", help="with the password in this file"
    )
    mqtt_tls: bool = _key(False, flag="--mqtt-tls", help="encrypt the connection to the broker")
    mqtt_ca_file: Path | None = _key(
        None, flag="--mqtt-ca-file FILE", help="encrypt it, and trust this certificate authority"
    )
    mqtt_control: bool = _key(
        False, flag="--mqtt-control", help="take requests to mute, wake or switch on TOPIC/control"
    )
    mqtt_discovery: bool = _key(
        False, flag="--mqtt-discovery", help="announce the commands to Home Assistant"
    )

    run: Mapping[str, Program] | None = _key(None, output="program_output.ProgramOutput")

    max_age_s: float = _key(1.0, within=(0.05, 60))
    json: bool = False  # these two choose the form of standard output
    plain: bool = False
    explain: bool = _key(
        False, flag="--explain", help="show what other speech sounded like, and why it gave nothing"
    )

    def __post_init__(self) -> None:
        for name, key in KEYS.items():
            if key.check and (value := getattr(self, name)) is not None:
                key.check(value)
            if key.within:
                check_number(name, getattr(self, name), *key.within)
        if self.json and self.plain:
            raise RecognizerError("json and plain: both are set; choose one")
        if self.explain and self.plain:
            raise RecognizerError("explain and plain: plain prints only commands; choose one")

    @property
    def reaches_a_robot(self) -> bool:
        return any(key.output and getattr(self, name) for name, key in KEYS.items())


KEYS: dict[str, Key] = {s.name: s.metadata.get("key", Key()) for s in fields(OutputSettings)}
TYPES: dict[str, Any] = {setting.name: setting.type for setting in fields(OutputSettings)}
