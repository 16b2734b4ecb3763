"""Checks the outputs without sending anything, so that no robot moves."""

import stat
from collections.abc import Iterator
from pathlib import Path

from recognizer.errors import RecognizerError
from recognizer.outputs.hub import examine
from recognizer.outputs.output import Check
from recognizer.outputs.settings import KEYS, OutputSettings
from recognizer.wire.signing import read_key


def check_outputs(settings: OutputSettings) -> Iterator[Check]:
    if not settings.reaches_a_robot:
        kinds = ", ".join(f"`{name}`" for name, key in KEYS.items() if key.output)
        yield Check("ok", "outputs", f"standard output only; these reach a robot: {kinds}")
    yield from examine(settings)
    if settings.key_file is not None:
        yield _check_key(settings.key_file)


def _check_key(path: Path) -> Check:
    try:
        read_key(path)
    except RecognizerError as error:
        return Check("FAIL", "key", str(error))
    if path.stat().st_mode & stat.S_IROTH:
        return Check("warn", "key", f"every user can read {path}; run `chmod o-r` on it")
    return Check("ok", "key", f"datagrams are signed with {path}")
