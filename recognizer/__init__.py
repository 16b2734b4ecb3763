"""Offline voice commands for robots.

    for heard in recognizer.listen(grammar="drive"):
        print(heard.command, heard.slots)

`listen` hears the microphone, `Recognizer` takes samples that you supply, and `Client` receives
commands from a running daemon. The names in `__all__` are the whole public API.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from recognizer.client.client import (
        Client,
        CommandEvent,
        HeartbeatLost,
        Missed,
        Restarted,
        StatusEvent,
    )
    from recognizer.decision.detection import Command, Miss
    from recognizer.decision.recognizer import Recognizer
    from recognizer.errors import RecognizerError
    from recognizer.service.api import Listening, listen

__version__ = "3.0.0"

__all__ = [
    "Client",
    "Command",
    "CommandEvent",
    "HeartbeatLost",
    "Listening",
    "Miss",
    "Missed",
    "Recognizer",
    "RecognizerError",
    "Restarted",
    "StatusEvent",
    "listen",
]

_MODULES = {
    "Command": "decision.detection",
    "Miss": "decision.detection",
    "Recognizer": "decision.recognizer",
    "RecognizerError": "errors",
    "Listening": "service.api",
    "listen": "service.api",
}


def __getattr__(name: str) -> object:
    # Loaded on first use, so that a robot that only receives commands never imports numpy.
    if name not in __all__:
        raise AttributeError(f"module 'recognizer' has no attribute {name!r}")
    module = importlib.import_module(f"recognizer.{_MODULES.get(name, 'client.client')}")
    return getattr(module, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
