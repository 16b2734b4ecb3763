"""Writes that leave either the old file or the new one, never a part."""

import contextlib
import fcntl
import os
import re
import stat
import threading
from collections.abc import Iterator
from pathlib import Path

from recognizer.errors import RecognizerError

_DRAFT_NAME = re.compile(r"\..+\.\d+\.part")


def write_atomically(
    path: Path, content: bytes, *, overwrite: bool = True, private: bool = False
) -> None:
    """Write `content` to `path`. Without `overwrite`, an existing file is a FileExistsError.

    A file that is replaced keeps its mode and group, and its owner if we may give files away.
    A new `private` one is for its owner, and for the group if its folder is shared with one.
    """
    # The leading dot hides a draft from data set scans.
    draft = path.with_name(f".{path.name[:50]}.{threading.get_native_id()}.part")
    try:
        make_folder(path.parent, private=private)
        with _writing_in(path.parent):
            old = path.stat() if path.exists() else None
            mode = 0o600 if old or private else 0o666
            with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
                if old:
                    _set_access(file.fileno(), old, stat.S_IMODE(old.st_mode))
                elif private:
                    folder = path.parent.stat()
                    _set_access(file.fileno(), folder, _private_mode(folder) & 0o660)
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if not overwrite and os.path.lexists(path):
                raise FileExistsError(path)
            draft.replace(path)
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


def make_folder(folder: Path, *, private: bool = False) -> None:
    """Create it and its parents if need be, `private` as a file is. Raises OSError."""
    if not private:
        folder.mkdir(parents=True, exist_ok=True)
    elif not folder.is_dir():
        make_folder(folder.parent, private=True)
        parent = folder.parent.stat()
        folder.mkdir(_private_mode(parent), exist_ok=True)
        descriptor = os.open(folder, os.O_RDONLY | os.O_NOFOLLOW)
        _set_access(descriptor, parent, _private_mode(parent))
        os.close(descriptor)


def remove_drafts(folder: Path) -> None:
    """Delete what killed writes have left in it. Every write does so for its own folder."""
    with _writing_in(folder):
        pass


@contextlib.contextmanager
def _writing_in(folder: Path) -> Iterator[None]:
    """Writers share a lock on the folder, so whoever gets it alone finds only dead drafts."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
    except OSError:  # it may be written without being read
        yield
        return
    try:
        with contextlib.suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            for draft in folder.glob(".*.part"):
                if _DRAFT_NAME.fullmatch(draft.name):
                    draft.unlink()
        with contextlib.suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_SH)
        yield
        with contextlib.suppress(OSError):
            os.fsync(descriptor)  # so that a rename survives a power cut
    finally:
        os.close(descriptor)


def _private_mode(folder: os.stat_result) -> int:
    """For a folder inside it. A group shares one that is set-group-ID, or closed to all others."""
    is_shared = folder.st_mode & stat.S_ISGID or not folder.st_mode & stat.S_IRWXO
    return 0o700 | (folder.st_mode & (stat.S_ISGID | stat.S_IRWXG) if is_shared else 0)


def _set_access(descriptor: int, like: os.stat_result, mode: int) -> None:
    """As far as allowed: only root gives a file away, and FAT has neither owners nor modes."""
    for owner in (-1, like.st_uid):
        with contextlib.suppress(OSError):
            os.fchown(descriptor, owner, like.st_gid)
    if os.fstat(descriptor).st_gid != like.st_gid:  # our own group gets what anybody does
        mode = mode & ~stat.S_IRWXG | (mode & stat.S_IRWXO) << 3
    with contextlib.suppress(OSError):
        os.fchmod(descriptor, mode)


def check_writable(path: Path) -> None:
    """Refuses a hopeless output path before long work begins."""
    folder = next(parent for parent in path.absolute().parents if os.path.lexists(parent))
    if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises on unreadable folders
        raise RecognizerError(f"{path}: is a folder; give the name of a file to write")
    if not (folder.is_dir() and os.access(folder, os.W_OK | os.X_OK)):
        raise RecognizerError(f"{path}: cannot be written in {folder}; choose another folder")
