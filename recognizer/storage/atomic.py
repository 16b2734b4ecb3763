"""Writes that leave either the old file or the new one, never a part."""

import contextlib
import os
from pathlib import Path

from recognizer.errors import RecognizerError


def write_atomically(path: Path, content: bytes, *, overwrite: bool = True) -> None:
    """Write `content` to `path`. Without `overwrite`, an existing file is a FileExistsError."""
    # The leading dot hides what a killed process leaves behind from data set scans.
    draft = path.with_name(f".{path.name[:100]}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if not overwrite and os.path.lexists(path):
            raise FileExistsError(path)
        draft.replace(path)
        _sync_folder(path.parent)
    except OSError as error:
        if isinstance(error, FileExistsError) and error.errno is None:
            raise
        raise RecognizerError(
            f"{path}: cannot be written ({error.strerror}); "
            "check the folder, its permissions and the free space"
        ) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _sync_folder(folder: Path) -> None:
    # Makes the rename survive a power cut. Some file systems cannot do this.
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def check_writable(path: Path) -> None:
    """Refuses a hopeless output path before long work begins."""
    folder = next(parent for parent in path.absolute().parents if os.path.lexists(parent))
    if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises on unreadable folders
        raise RecognizerError(f"{path}: is a folder; give the name of a file to write")
    if not (folder.is_dir() and os.access(folder, os.W_OK | os.X_OK)):
        raise RecognizerError(f"{path}: cannot be written in {folder}; choose another folder")
