"""Brings models of earlier formats up to the present one as they are loaded."""

from typing import Any

# Format 1's names for fields, by the type that holds them.
_RENAMED_IN_2 = {
    "Hmm": {"entries": "startprob", "moves": "transmat", "exits": "exitprob"},
    "FrontEnd": {"cepstrum_count": "mfcc_count", "with_differences": "with_deltas"},
    "Background": {"edge_penalty": "speech_penalty"},
    "Model": {"background": "filler"},
    "Base": {"background": "filler"},
}


def from_format_1(part: dict[str, Any]) -> dict[str, Any]:
    """One object of a file's header, as format 2 spells it."""
    names = _RENAMED_IN_2.get(str(part.get("type")), {})
    return {names.get(key, key): value for key, value in part.items()}
