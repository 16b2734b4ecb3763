"""Brings models of earlier formats up to the present one as they are loaded."""

from collections.abc import Callable
from typing import Any

from recognizer.tuning import Tuning

# Format 1's names for fields, by the type that holds them.
_RENAMED = {
    "Hmm": {"entries": "startprob", "moves": "transmat", "exits": "exitprob"},
    "FrontEnd": {"cepstrum_count": "mfcc_count", "with_differences": "with_deltas"},
    "Background": {"edge_penalty": "speech_penalty"},
    "Model": {"background": "filler"},
    "Base": {"background": "filler"},
    "Word": {},
    "PhoneModel": {},
}
# They served evidence that is no longer gathered.
_DROPPED = ("calibration", "log_odds", "typical_gain", "verifier")


def migrated(load_tuning: Callable[[str], Tuning], part: dict[str, Any]) -> dict[str, Any]:
    """One object of an earlier header, as the present format spells it. A model gets the shipped
    tuning that was fitted for its kind of features."""
    if (kind := str(part.get("type"))) not in _RENAMED:
        return part
    part = {_RENAMED[kind].get(key, key): part[key] for key in part if key not in _DROPPED}
    if kind in ("Model", "Base"):
        encoder = "format2" if part.get("phones") else "format1"
        part["tuning"] = load_tuning(encoder if part["front_end"].get("encoder") else "mfcc")
    return part
