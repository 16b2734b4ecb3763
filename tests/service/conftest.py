import contextlib

import pytest
import soundfile
from support.beeps import RATE_HZ, beeps, load_beep_listener
from support.flite import stream
from support.running_daemon import BEEP_RECOGNIZER, RunningDaemon

from recognizer.service import loading


@pytest.fixture(autouse=True)
def own_state_folder(tmp_path, monkeypatch):
    monkeypatch.delenv("STATE_DIRECTORY", raising=False)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture
def beeping(monkeypatch):
    monkeypatch.setattr(loading, "load_listener", load_beep_listener)


@pytest.fixture
def speech_file(tmp_path):
    def write(*phrases, pause_s=1.5):
        parts = [part for phrase in phrases for part in (pause_s, phrase)]
        soundfile.write(tmp_path / "drive.wav", stream(*parts, 1.0)[0], RATE_HZ)
        return tmp_path / "drive.wav"

    return write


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
            RunningDaemon(tmp_path, *flags, **{"program": BEEP_RECOGNIZER, **options})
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
