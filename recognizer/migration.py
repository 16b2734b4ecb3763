"""Brings models of earlier formats up to the present one as they are loaded."""

from collections.abc import Callable
from typing import Any

from recognizer.tuning import Tuning

# Format 1's names for fields, by the type that holds them.
_RENAMED_IN_2 = {
    "Hmm": {"entries": "startprob", "moves": "transmat", "exits": "exitprob"},
    "FrontEnd": {"cepstrum_count": "mfcc_count", "with_differences": "with_deltas"},
    "Background": {"edge_penalty": "speech_penalty"},
    "Model": {"background": "filler"},
    "Base": {"background": "filler"},
}
# They weighed evidence that is no longer gathered.
_DROPPED_IN_2 = ("calibration", "log_odds")


def from_format_1(load_tuning: Callable[[str], Tuning], part: dict[str, Any]) -> dict[str, Any]:
    """One object of a file's header, as format 2 spells it. A model gets the shipped tuning that
    was fitted for its kind of features."""
    kind = str(part.get("type"))
    if kind not in (*_RENAMED_IN_2, "Word"):
        return part
    names = _RENAMED_IN_2.get(kind, {})
    part = {names.get(key, key): value for key, value in part.items() if key not in _DROPPED_IN_2}
    if kind in ("Model", "Base"):
        part["tuning"] = load_tuning("format1" if part["front_end"].get("encoder") else "mfcc")
    return part
