"""Takes the robot's own voice out of what the microphone hears."""

from recognizer.audio.echo.canceller import EchoCanceller

__all__ = ["EchoCanceller"]
