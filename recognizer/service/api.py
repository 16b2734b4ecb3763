"""`recognizer.listen`: commands from the microphone, in a Python program."""

import math
import os
import sys
import weakref
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from recognizer.checks import check_callback, check_number, check_path
from recognizer.decision.detection import Command, Miss
from recognizer.errors import RecognizerError
from recognizer.outputs.stdout_output import is_journal
from recognizer.outputs.text_format import describe
from recognizer.service.arguments import read_arguments
from recognizer.service.config import WAKE_WINDOW_RANGE_S
from recognizer.service.loading import load_setup
from recognizer.service.session import Callbacks, Session
from recognizer.wire.events import RejectedEvent


def listen(
    grammar: str | os.PathLike[str] | None = None,
    *,
    words: Iterable[str] | None = None,
    language: str | None = None,
    device: str | None = None,
    input: str | os.PathLike[str] | None = None,
    realtime: bool = False,
    config: str | os.PathLike[str] | None = None,
    wait_for_device: bool = False,
    on_halt: Callable[[], object] | None = None,
    on_wake: Callable[[bool], object] | None = None,
    on_not_understood: Callable[[str], object] | None = None,
    explain: bool | Callable[[Miss], object] | None = None,
    **settings: Any,
) -> "Listening":
    """Start listening in the background, and return the commands as they are spoken.

        for heard in recognizer.listen(grammar="drive"):
            print(heard.command, heard.slots)

    Args:
        grammar: The name of a shipped grammar, the path of a JSGF file, or JSGF text.
        words: The words to listen for, in place of a grammar.
        language: The language of the words or the grammar, such as "fr".
        device: A part of the microphone's name. By default it is the system's microphone.
        input: An audio file, a named pipe, or "-" for standard input, in place of a microphone.
        realtime: Read that file at the pace it was spoken, as if it were a microphone.
        config: A YAML configuration file, which the other arguments override.
        wait_for_device: Wait for a microphone that is absent at the start, instead of raising.
        on_halt: Called whenever a moving robot should halt: on a priority command such as
            "stop", when hearing is lost, and when listening ends, also by SIGTERM or SIGHUP. It
            runs in another thread, so it works even while the loop's body is busy.
        on_wake: Called in a second thread with True when the wake window opens, and with False
            when it closes.
        on_not_understood: Called there with a reason, such as "too quiet", when speech gives no
            command while the wake window is open. It gets no transcript.
        explain: True prints a line on standard error for each stretch of speech that gave no
            command, and a function gets each as a `Miss`. This is a rough transcript of the room.
        settings: Any other configuration key, such as `model`, `sensitivity` or `wake_word`.

    Raises:
        RecognizerError: An argument, a file or the microphone cannot be used.
    """
    where = "listen()"
    settings |= {"grammar": grammar, "words": words, "language": language, "device": device}
    flags = read_arguments(where, settings | {"explain": None if callable(explain) else explain})
    remedy = "pass samples to Recognizer.feed instead"
    input_name = None if input is None else check_path(f"{where}: input", input, remedy)
    config_path = None if config is None else Path(check_path(f"{where}: config", config))
    callbacks = Callbacks(
        on_halt, on_wake, on_not_understood, explain if callable(explain) else None
    )
    for name, callback in callbacks._asdict().items():
        check_callback(f"{where}: {name}", callback)
    if "web" in flags:
        raise RecognizerError(f"{where}: serves no page; run `recognizer listen --web` instead")
    if input_name is not None and device is not None:
        raise RecognizerError(f"{where}: both device and input are given; choose one")
    if realtime and input_name is None:
        raise RecognizerError(f"{where}: realtime is for files; add input=")
    setup = load_setup(config_path, flags)
    if setup.config.outputs.explain and not callbacks.on_miss and not is_journal(2):
        callbacks = callbacks._replace(on_miss=_print_miss)
    session = Session(
        setup, input_name, realtime=realtime, wait_for_device=wait_for_device, callbacks=callbacks
    )
    try:
        session.wait_until_open()
    except BaseException:
        session.close()
        raise
    return Listening(session)


def _print_miss(miss: Miss) -> None:
    times = (miss.start, miss.end, miss.at, 0.0)
    event = RejectedEvent(
        "", 0, miss.reason, miss.nearest, miss.confidence, *times, sounded_like=miss.sounded_like
    )
    print(describe(event), file=sys.stderr)


class Listening:
    """What `listen` returns. Loop over it with `for` or `async for`, or call `poll`.

    An ordinary command that is not fetched within `max_age_s` is dropped. A priority command
    never is, and it cancels the ordinary ones that wait before it. It closes at the end of a `with`
    block, on Ctrl-C, and when nothing refers to it any more, as after `break`.
    Any thread may use it.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        weakref.finalize(self, session.close)

    def __enter__(self) -> "Listening":
        self._session.guard()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    async def __aenter__(self) -> "Listening":
        return self.__enter__()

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
        timeout_s = math.inf if timeout_s is None else check_number("poll(): timeout_s", timeout_s)
        try:
            return self._session.take(timeout_s)
        except KeyboardInterrupt:
            self.close()
            raise

    def switch(
        self,
        grammar: str | os.PathLike[str] | None = None,
        *,
        words: Iterable[str] | None = None,
        language: str | None = None,
    ) -> None:
        """Listen for another grammar, other words or another language, from this moment on.

        `grammar` may also be a name from `grammars`, or "default" for what it began with.
        No audio is lost, and the stops stay. Ordinary commands that have not been fetched are
        dropped. On RecognizerError, listening goes on as before.
        """
        if (grammar is None) == (words is None) and (words is not None or language is None):
            raise RecognizerError("switch(): give either a grammar or words=")
        named, vocabularies = {}, self._session.daemon.setup.vocabularies
        if isinstance(grammar, str) and grammar in vocabularies.names:
            named, grammar = vocabularies.named(grammar), None
        given = {"grammar": grammar, "words": words, "language": language}
        self._session.switch(named | read_arguments("switch()", given))

    def open_window(self, seconds: float | None = None) -> None:
        """Obey without the wake word for this long, by default for `wake_window_s`.

        Use it for the answer to a question, or for a button.
        """
        if seconds is not None:
            seconds = check_number("open_window(): seconds", seconds, *WAKE_WINDOW_RANGE_S)
        self._session.daemon.open_window(seconds)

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
