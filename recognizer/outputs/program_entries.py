"""The entries of `run`, and whether they fit the commands that are listened for."""

from collections.abc import Collection

from recognizer.errors import RecognizerError
from recognizer.words import closest_word, word_key

STATE_ENTRIES = ON_DEAF, ON_WAKE, ON_SLEEP = ("on_deaf", "on_wake", "on_sleep")
_MOVES = {"go", "move", "drive", "turn", "forward", "back", "backward", "reverse", "left", "right"}


def check_entries(
    run: Collection[str] | None,
    command_names: Collection[str] | None,
    stop_commands: Collection[str],
    needs_stop: bool = True,
) -> None:
    """Raises RecognizerError. `command_names` is None if any name can be a command."""
    entries = {
        word_key(entry): entry for entry in run or () if word_key(entry) not in STATE_ENTRIES
    }
    if command_names is not None:
        known = {word_key(name) for name in (*command_names, *stop_commands)}
        for entry in (entry for key, entry in entries.items() if key not in known):
            closest = closest_word(entry, [*command_names, *STATE_ENTRIES])
            remedy = f"did you mean {closest!r}?" if closest else "remove it, or listen for it"
            raise RecognizerError(f"run: {entry!r} is not a command; {remedy}")
    if not (needs_stop and entries) or any(word_key(stop) in entries for stop in stop_commands):
        return
    otherwise = "or set `priority: []` if these programs move nothing"
    if stop_commands:
        raise RecognizerError(
            f"run: has no entry for {min(stop_commands)!r}, so nothing would halt the robot; "
            f"add one, {otherwise}"
        )
    # With no stop to listen for, it may well be a lamp. Only the names can tell.
    if moves := [entry for key, entry in entries.items() if key.partition(" ")[0] in _MOVES]:
        raise RecognizerError(
            f"run: {moves[0]!r} moves the robot, and no command stops it; "
            f'listen for "stop" and give it an entry, {otherwise}'
        )
