import contextlib

import pytest
import soundfile
from support.beeps import RATE_HZ, beeps
from support.running_daemon import BEEP_RECOGNIZER, RunningDaemon


@pytest.fixture
def beep_file(tmp_path):
    def write(*words, **timing):
        path = tmp_path / f"{'-'.join(words[:9])}.wav"
        soundfile.write(path, beeps(*words, **timing), RATE_HZ)
        return path

    return write


@pytest.fixture
def start_daemon(tmp_path):
    with contextlib.ExitStack() as daemons:
        yield lambda *flags, **options: daemons.enter_context(
            RunningDaemon(tmp_path, *flags, program=BEEP_RECOGNIZER, **options)
        )


@pytest.fixture
def start_listening(start_daemon, virtual_microphone):
    def start(*flags, state="listening", **options):
        virtual_microphone.start_hiss()
        environment = virtual_microphone.environment
        daemon = start_daemon("--device", "pulse", *flags, environment=environment, **options)
        daemon.wait_for_state(state, since_s=0)
        return daemon

    return start
