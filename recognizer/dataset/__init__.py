"""Data sets: a folder of word folders, or a CSV file that lists recordings."""

from pathlib import Path

from recognizer.dataset.folder import scan_folder
from recognizer.dataset.labels import OTHER_LABEL
from recognizer.dataset.listing import scan_listing
from recognizer.dataset.takes import Dataset, Take, read_takes
from recognizer.errors import RecognizerError

__all__ = ["OTHER_LABEL", "Dataset", "Take", "read_takes", "scan_dataset"]


def scan_dataset(path: Path) -> Dataset:
    """List the recordings, in an order that does not depend on the file system."""
    try:
        if not path.exists():
            raise RecognizerError(
                f"{path}: no such folder or file; name a folder of word folders, or a CSV file"
            )
        return scan_folder(path) if path.is_dir() else scan_listing(path)
    except OSError as error:
        raise RecognizerError(
            f"{error.filename or path}: cannot be read ({error.strerror}); "
            "check the path and its permissions"
        ) from error
