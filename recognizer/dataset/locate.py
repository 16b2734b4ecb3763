"""Finds the file that a path written on another system refers to."""

import os
from pathlib import Path

from recognizer.errors import RecognizerError
from recognizer.words import word_key


class FileLocator:
    """Windows and macOS ignore letter case and Unicode form in paths; Linux does not."""

    def __init__(self, base: Path) -> None:
        self._base = base
        self._entries_by_folder: dict[Path, dict[str, list[Path]]] = {}

    def locate(self, written: str, place: str) -> Path:
        """The file meant, or the path as written if there is none. `place` starts an error."""
        if os.path.lexists(self._base / written):
            return self._base / written
        portable = Path(written.replace("\\", "/"))
        found = self._base
        for name in portable.parts:
            matches = [found / name]
            if not os.path.lexists(matches[0]):
                matches = self._entries(found).get(word_key(name), [])
            if not matches:
                return self._base / portable
            if len(matches) > 1:
                raise RecognizerError(
                    f"{place}: {written!r} could mean {matches[0]} or {matches[1]}; "
                    "rename one of them"
                )
            found = matches[0]
        return found

    def _entries(self, folder: Path) -> dict[str, list[Path]]:
        if folder not in self._entries_by_folder:
            entries = self._entries_by_folder[folder] = {}
            try:
                paths = sorted(folder.iterdir())
            except OSError:
                paths = []  # reading the take will name the cause
            for path in paths:
                entries.setdefault(word_key(path.name), []).append(path)
        return self._entries_by_folder[folder]
