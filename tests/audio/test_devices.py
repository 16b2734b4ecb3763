import subprocess
import sys

import pytest

from recognizer.audio.devices import Device, choose_device
from recognizer.errors import RecognizerError

NAMES = (
    "USB PnP Sound Device: Audio (hw:2,0)",
    "USB Camera: Audio (hw:3,0)",
    "sysdefault",
    "default",
)
DEVICES = [Device(index, name, 2, 48_000, name == "default") for index, name in enumerate(NAMES)]


@pytest.mark.parametrize(
    ("name", "index"),
    [(None, 3), ("default", 3), ("camera", 1), ("USB PnP Sound Device: Audio (hw:1,0)", 0)],
)
def test_a_device_is_found_by_name_whatever_its_card_number(name, index):
    assert choose_device(DEVICES, name).index == index


@pytest.mark.parametrize(("name", "cause"), [("usb", "several"), ("2", "not found")])
def test_a_doubtful_name_is_refused_with_the_choices(name, cause):
    with pytest.raises(RecognizerError, match=f"{cause}.*USB Camera"):
        choose_device(DEVICES, name)


FUSSY_MICROPHONE = """
import sounddevice
from recognizer.audio.microphone import Microphone

class Fussy(sounddevice.RawInputStream):
    def __init__(self, **format):
        if (format["samplerate"], format["channels"]) != (44_100, 6):
            raise sounddevice.PortAudioError("Invalid sample rate")
        super().__init__(**format)

query = sounddevice.query_devices
sounddevice.query_devices = lambda *which: (
    query(*which) if which else [{**found, "max_input_channels": 6} for found in query()]
)
sounddevice.RawInputStream = Fussy
with Microphone("pulse") as microphone:
    while not len(samples := microphone.read(1).samples):
        pass
    print(microphone.sample_rate_hz, microphone.channel_count, samples.ndim)
"""


def test_a_microphone_is_opened_in_the_one_format_that_it_offers(virtual_microphone):
    command = [sys.executable, "-c", FUSSY_MICROPHONE]
    output = subprocess.check_output(command, env=virtual_microphone.environment, timeout=60)
    assert output.split() == [b"44100", b"6", b"1"]
