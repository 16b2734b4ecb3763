import os
import signal
from pathlib import Path

import pytest
from support.virtual_microphone import VirtualMicrophone
from support.wires import SerialEnd, UdpEnd

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A run in the background would otherwise hand down an ignored Ctrl-C to the programs under test.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Tests that wait in real time, train or build are slow, besides those that are marked by hand.
SLOW_FIXTURES = {"browser", "broker", "speech_folder", "start_daemon", "virtual_microphone"}
SLOW_PATHS = tuple(Path(__file__).with_name("slow.txt").read_text().split())


def pytest_itemcollected(item):
    if item.nodeid.startswith(SLOW_PATHS) or SLOW_FIXTURES.intersection(item.fixturenames):
        item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def speech_folder():
    """The folder of recorded speech, which is not part of the repository."""
    beside_checkout = Path(__file__).resolve().parents[2] / "shared" / "speech"
    folder = Path(os.environ.get("RECOGNIZER_SPEECH", beside_checkout))
    if not folder.is_dir():
        pytest.skip("set RECOGNIZER_SPEECH to the folder of recorded speech")
    return folder


@pytest.fixture
def virtual_microphone():
    if not VirtualMicrophone.is_available():
        pytest.skip("needs pulseaudio, pulseaudio-utils and libasound2-plugins")
    with VirtualMicrophone() as microphone:
        yield microphone


@pytest.fixture
def udp_end():
    with UdpEnd() as end:
        yield end


@pytest.fixture
def serial_end(tmp_path):
    with SerialEnd(tmp_path / "board") as end:
        yield end


@pytest.fixture
def key_file(tmp_path):
    path = tmp_path / "key"
    path.write_text("0123456789abcdef0123456789abcdef\n")
    return path
