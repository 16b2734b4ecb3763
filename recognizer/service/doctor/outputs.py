"""Checks the outputs without sending anything, so that no robot moves."""

import stat
from collections.abc import Iterator
from pathlib import Path

from recognizer.errors import RecognizerError
from recognizer.outputs.settings import KEYS, OutputSettings
from recognizer.service.doctor.finding import Finding
from recognizer.wire.signing import read_key


def check_outputs(settings: OutputSettings) -> Iterator[Finding]:
    if not settings.reaches_a_robot:
        kinds = ", ".join(f"`{name}`" for name, key in KEYS.items() if key.output)
        yield Finding("ok", "outputs", f"standard output only; these reach a robot: {kinds}")
    for kind in settings.kinds():
        yield from (Finding(*check) for check in kind.examine(settings))
    if settings.key_file is not None:
        yield _check_key(settings.key_file)


def _check_key(path: Path) -> Finding:
    try:
        read_key(path)
    except RecognizerError as error:
        return Finding("FAIL", "key", str(error))
    if path.stat().st_mode & stat.S_IROTH:
        return Finding("warn", "key", f"every user can read {path}; run `chmod o-r` on it")
    return Finding("ok", "key", f"datagrams are signed with {path}")
