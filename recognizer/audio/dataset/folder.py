"""Moved to `recognizer.dataset.folder`."""

from recognizer.dataset.folder import recordings_in, subfolders

__all__ = ["recordings_in", "subfolders"]
