"""The ranges of the settings that both ends of a link have."""

from recognizer.errors import RecognizerError

DEFAULT_BAUD = 115200


def check_range(name: str, value: float, lowest: float, highest: float) -> None:
    if not lowest <= value <= highest:
        raise RecognizerError(f"{name} is {value}; use a value from {lowest} to {highest}")


def check_baud(baud: int) -> None:
    check_range("the baud rate", baud, 1200, 4_000_000)
