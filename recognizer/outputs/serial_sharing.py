"""Finds out whether another program has a serial port open. Few of them take its lock."""

import contextlib
import os
from pathlib import Path

ADVICE = (
    "only one program should own a board. Close that one, or hear commands inside it with "
    "recognizer.listen() (docs/connecting.md)"
)


def other_user(port: str) -> str | None:
    """The name and id of such a process. Only root sees those of other users."""
    device = os.path.realpath(port)
    try:
        pids = [entry.name for entry in Path("/proc").iterdir() if entry.name.isdecimal()]
    except OSError:
        return None
    for pid in pids:
        if int(pid) == os.getpid():
            continue
        with contextlib.suppress(OSError):
            files = _open_files(pid)
            # The program that made a pseudo-terminal, such as socat, holds it and never reads it.
            is_far_end = device.startswith("/dev/pts/") and any(f.endswith("/ptmx") for f in files)
            if files.count(device) > is_far_end:
                name = Path(f"/proc/{pid}/comm").read_text(errors="replace").strip()
                return f"{name!r} (process {pid})"
    return None


def _open_files(pid: str) -> list[str]:
    files = []
    with os.scandir(f"/proc/{pid}/fd") as entries:
        for entry in entries:
            with contextlib.suppress(OSError):
                files.append(os.readlink(entry.path))  # noqa: PTH115 - a Path for each is slow
    return files
