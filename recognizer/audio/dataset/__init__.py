"""Moved to `recognizer.dataset`."""

from recognizer.dataset import Dataset, Take, read_takes, scan_dataset

__all__ = ["Dataset", "Take", "read_takes", "scan_dataset"]
