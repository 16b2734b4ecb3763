"""Puts the daemon together and runs it."""

import contextlib
import gc
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from recognizer.errors import RecognizerError
from recognizer.outputs.hub import Outputs
from recognizer.service.config import Config
from recognizer.service.daemon import Daemon
from recognizer.service.handle import Handle
from recognizer.service.loading import load_setup, reload_setup
from recognizer.service.signals import Signals
from recognizer.service.sources.microphone import MicrophoneSource
from recognizer.service.sources.opening import open_input
from recognizer.service.sources.recording import RecordingSource
from recognizer.service.sources.source import Source
from recognizer.service.systemd import Systemd
from recognizer.wire.address import Address

Serve = Callable[[Address, Handle], contextlib.AbstractContextManager[object]]


def listen(
    config_path: Path | None,
    flags: Mapping[str, Any],
    signals: Signals,
    *,
    input_name: str | None = None,
    realtime: bool = False,
    import_page: Callable[[], Serve] | None = None,
) -> None:
    """Listen to the microphone, or to `input_name`, until it ends or a signal says stop."""
    setup = load_setup(config_path, flags)  # first, or the microphone would overflow meanwhile
    address = setup.config.web
    serve = import_page() if address and import_page else None
    gc.freeze()  # what is loaded stays, so the collector need never walk it
    gc.enable()
    signals.muted |= setup.config.start_muted
    systemd = Systemd()
    source = open_source(setup.config, input_name, realtime, systemd.is_present)
    if serve and isinstance(source, RecordingSource):
        source.outlast_the_recording()
    with contextlib.closing(source), contextlib.ExitStack() as page:
        outputs = Outputs(setup.config.outputs, lossless=not source.is_paced)
        try:
            reload = partial(reload_setup, config_path, flags)
            daemon = Daemon(setup, reload, source, outputs, signals, systemd)
            del setup  # so that a reload frees the first model
            if address and serve:  # closed after the outputs, which halt the robot
                page.enter_context(serve(address, Handle(daemon, signals, config_path)))
            if not daemon.run():
                return
            signals.stop_at_once_from_now()
            outputs.close(drain=True)
        finally:
            outputs.close(drain=False)
    if not source.is_paced and outputs.dropped and not outputs.abandoned:
        counts = ", ".join(f"{count} for {name}" for name, count in outputs.dropped.items())
        raise RecognizerError(f"commands were not delivered ({counts}); run `recognizer doctor`")


def open_source(config: Config, input_name: str | None, realtime: bool, wait: bool) -> Source:
    if input_name is not None:
        return open_input(input_name, config, realtime=realtime)
    # A robot's microphone may turn up after boot. With no robot to tell, a wrong name is a typo.
    return MicrophoneSource(config, wait=wait or config.outputs.reaches_a_robot)
