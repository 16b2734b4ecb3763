"""Offline voice commands for robots. The names in `__all__` are the whole public API."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from recognizer.decision.detection import Command
    from recognizer.decision.recognizer import Recognizer
    from recognizer.errors import RecognizerError
    from recognizer.outputs.client import (
        Client,
        CommandEvent,
        HeartbeatLost,
        Missed,
        Restarted,
        StatusEvent,
    )

__all__ = [
    "Client",
    "Command",
    "CommandEvent",
    "HeartbeatLost",
    "Missed",
    "Recognizer",
    "RecognizerError",
    "Restarted",
    "StatusEvent",
]

_MODULES = {
    "Command": "decision.detection",
    "Recognizer": "decision.recognizer",
    "RecognizerError": "errors",
}


def __getattr__(name: str) -> object:
    # Loaded on first use, so that a robot that only receives commands never imports numpy.
    if name not in __all__:
        raise AttributeError(f"module 'recognizer' has no attribute {name!r}")
    module = importlib.import_module(f"recognizer.{_MODULES.get(name, 'outputs.client')}")
    return getattr(module, name)
