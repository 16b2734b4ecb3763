"""`recognizer.listen`: commands from the microphone, in a Python program."""

import math
import numbers
import os
import weakref
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from recognizer.decision.detection import Command
from recognizer.errors import RecognizerError
from recognizer.service.arguments import check_callback, read_arguments, read_path
from recognizer.service.loading import load_setup
from recognizer.service.session import Session


def listen(
    grammar: str | os.PathLike[str] | None = None,
    *,
    words: Iterable[str] | None = None,
    device: str | None = None,
    input: str | os.PathLike[str] | None = None,
    realtime: bool = False,
    config: str | os.PathLike[str] | None = None,
    wait_for_device: bool = False,
    on_halt: Callable[[], object] | None = None,
    on_wake: Callable[[bool], object] | None = None,
    **settings: Any,
) -> "Listening":
    """Start listening in the background, and return the commands as they are spoken.

        for heard in recognizer.listen(grammar="drive"):
            print(heard.command, heard.slots)

    Args:
        grammar: The name of a shipped grammar, the path of a JSGF file, or JSGF text.
        words: The words to listen for, in place of a grammar.
        device: A part of the microphone's name. By default it is the system's microphone.
        input: An audio file, a named pipe, or "-" for standard input, in place of a microphone.
        realtime: Read that file at the pace it was spoken, as if it were a microphone.
        config: A YAML configuration file, which the other arguments override.
        wait_for_device: Wait for a microphone that is absent at the start, instead of raising.
        on_halt: Called whenever a moving robot should halt: on a priority command such as
            "stop", when hearing is lost, and when listening ends. It runs in another thread, so
            it works even while the loop's body is busy.
        on_wake: Called in that thread with True when the wake window opens, and with False
            when it closes.
        settings: Any other configuration key, such as `model`, `sensitivity` or `wake_word`.

    Raises:
        RecognizerError: An argument, a file or the microphone cannot be used.
    """
    where = "listen()"
    flags = read_arguments(where, {"grammar": grammar, "words": words, "device": device} | settings)
    input_name, config_name = read_path(where, "input", input), read_path(where, "config", config)
    check_callback(where, "on_halt", on_halt)
    check_callback(where, "on_wake", on_wake)
    if input_name is not None and device is not None:
        raise RecognizerError(f"{where}: both device and input are given; choose one")
    if realtime and input_name is None:
        raise RecognizerError(f"{where}: realtime is for files; add input=")
    session = Session(
        load_setup(None if config_name is None else Path(config_name), flags),
        input_name,
        realtime=realtime,
        wait_for_device=wait_for_device,
        on_halt=on_halt,
        on_wake=on_wake,
    )
    try:
        session.wait_until_open()
    except BaseException:
        session.close()
        raise
    return Listening(session)


class Listening:
    """What `listen` returns. Loop over it with `for` or `async for`, or call `poll`.

    A command that is not fetched within `max_age_s` is dropped, and a priority command cancels
    the ordinary ones that wait before it. It closes at the end of a `with` block, on Ctrl-C, and
    when nothing refers to it any more, as after `break`. Any thread may use it.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        weakref.finalize(self, session.close)

    def __enter__(self) -> "Listening":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    async def __aenter__(self) -> "Listening":
        return self

    async def __aexit__(self, *_: object) -> None:
        import asyncio

        await asyncio.to_thread(self.close)

    def __iter__(self) -> "Listening":
        return self

    def __next__(self) -> Command:
        if command := self.poll(None):
            return command
        raise StopIteration

    def __aiter__(self) -> "Listening":
        return self

    async def __anext__(self) -> Command:
        import asyncio

        changed = asyncio.Event()
        watcher = partial(asyncio.get_running_loop().call_soon_threadsafe, changed.set)
        self._session.inbox.watchers.add(watcher)
        try:
            while (command := self.poll()) is None:
                if self.closed:
                    raise StopAsyncIteration
                await changed.wait()
                changed.clear()
            return command
        finally:
            self._session.inbox.watchers.discard(watcher)

    def poll(self, timeout_s: float | None = 0) -> Command | None:
        """The next command, or None if there is none within `timeout_s`, or once it is closed.

        The default never waits, and None waits without limit. Raises RecognizerError if the
        input has failed for good, as a truncated file does.
        """
        if timeout_s is not None and not (
            isinstance(timeout_s, numbers.Real) and not math.isnan(timeout_s)
        ):
            raise RecognizerError(f"poll(): timeout_s is {timeout_s!r:.60}; give it in seconds")
        try:
            return self._session.take(math.inf if timeout_s is None else timeout_s)
        except KeyboardInterrupt:
            self.close()
            raise

    def switch(
        self,
        grammar: str | os.PathLike[str] | None = None,
        *,
        words: Iterable[str] | None = None,
    ) -> None:
        """Listen for another grammar, or for other words, from the moment of this call.

        No audio is lost, and the priority words stay. Ordinary commands that have not been
        fetched are dropped. On RecognizerError, listening goes on as before.
        """
        if (grammar is None) == (words is None):
            raise RecognizerError("switch(): give either a grammar or words=")
        self._session.switch(read_arguments("switch()", {"grammar": grammar, "words": words}))

    def close(self) -> None:
        """Stop listening, and let go of the microphone."""
        self._session.close()

    @property
    def closed(self) -> bool:
        """True after `close`, or once the input has ended and its last command is fetched."""
        return self._session.closed

    @property
    def hearing(self) -> bool:
        """Whether a "stop" would reach the loop. A moving robot should halt while it is False."""
        return self.problem is None

    @property
    def problem(self) -> str | None:
        """Why `hearing` is False, such as "no microphone"; otherwise None."""
        return self._session.problem

    @property
    def awake(self) -> bool:
        """True from the wake word until its window closes. Always False without a wake word."""
        return bool(self._session.daemon.awake) and not self.closed

    @property
    def words(self) -> tuple[str, ...]:
        """The words that are listened for now."""
        return self._session.daemon.listener.words

    @property
    def muted(self) -> bool:
        """Set this while the robot speaks. Priority words still pass."""
        return self._session.controls.muted

    @muted.setter
    def muted(self, muted: bool) -> None:
        if isinstance(muted, str):  # "off" would count as true
            raise RecognizerError(f"muted: {muted!r:.60} is text; set it to True or False")
        self._session.controls.muted = bool(muted)
