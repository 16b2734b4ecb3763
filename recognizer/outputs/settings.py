"""The user's choices about where events go."""

from dataclasses import dataclass
from pathlib import Path

from recognizer.errors import RecognizerError
from recognizer.outputs.address import parse_address

DEFAULT_BAUD = 115200


@dataclass(frozen=True)
class OutputSettings:
    """Raises RecognizerError when built with a value that cannot work."""

    udp: tuple[str, ...] = ()  # HOST:PORT or [IPV6]:PORT
    udp_repeats: int = 5  # copies of each command
    key_file: Path | None = None
    serial: str | None = None
    serial_baud: int = DEFAULT_BAUD
    serial_boot_s: float = 2.0  # opening the port restarts most Arduinos
    max_age_s: float = 1.0
    json: bool = False

    def __post_init__(self) -> None:
        for receiver in self.udp:
            parse_address(receiver)
        if self.serial is not None and not (self.serial and self.serial.isprintable()):
            raise RecognizerError(
                f"serial port {self.serial!r} is not a path; give one such as /dev/ttyACM0"
            )
        check_range("the number of UDP repeats", self.udp_repeats, 1, 10)
        check_baud(self.serial_baud)
        check_range("the serial boot time in seconds", self.serial_boot_s, 0, 60)
        check_range("the maximum age in seconds", self.max_age_s, 0.05, 60)


def check_baud(baud: int) -> None:
    check_range("the baud rate", baud, 1200, 4_000_000)


def check_range(name: str, value: float, lowest: float, highest: float) -> None:
    if not lowest <= value <= highest:
        raise RecognizerError(f"{name} is {value}; use a value from {lowest} to {highest}")
