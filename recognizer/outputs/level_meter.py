"""The live line: the state of listening and the level of the input."""

from recognizer.outputs.text_format import printable
from recognizer.wire.events import StatusEvent

ERASE_LINE = "\r\x1b[K"
_CELLS = 20
_FLOOR_DB = -60
_CLIPPING_DB = -0.1


def live_line(status: StatusEvent, peak_db: float) -> str:
    """`peak_db` is relative to full scale, and may be minus infinity."""
    filled = round(_CELLS * (1 - min(0, max(_FLOOR_DB, peak_db)) / _FLOOR_DB))
    state: str = status.state
    if status.state == "deaf":
        state = f"deaf: {status.reason}"
    elif status.state == "listening" and status.awake is not None:
        state = "awake" if status.awake else "waiting for the wake word"
    level = f"{peak_db:4.0f} dB" if peak_db > -100 else "  no sound"
    warning = " (too loud)" if peak_db >= _CLIPPING_DB else ""
    return printable(f"[{'#' * filled:<{_CELLS}}]{level}  {state}{warning}")
