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


SCANS = """
import ctypes, os
from recognizer.audio.devices import scan_devices

class Heap(ctypes.Structure):
    _fields_ = [("fields", ctypes.c_size_t * 10)]

heap = ctypes.CDLL(None).mallinfo2
heap.restype = Heap
for _ in range(2):
    for _ in range(20):
        scan_devices()
    print(heap().fields[7], len(os.listdir("/proc/self/fd")))
"""


def test_waiting_for_a_microphone_leaks_neither_heap_nor_descriptors(virtual_microphone):
    virtual_microphone.unplug()
    command = [sys.executable, "-c", SCANS]
    output = subprocess.check_output(command, env=virtual_microphone.environment, timeout=60)
    bytes_before, open_before, bytes_after, open_after = map(int, output.split())
    assert bytes_after - bytes_before < 20_000
    assert open_after == open_before


MAPPED = """
from recognizer.audio.devices import scan_devices
print(scan_devices(), scan_devices(), open("/proc/self/maps").read())
"""


def test_looking_for_microphones_does_not_load_video_codecs(virtual_microphone):
    command = [sys.executable, "-c", MAPPED]
    output = subprocess.check_output(command, env=virtual_microphone.environment, timeout=60)
    assert b"libpulse" in output and b"libavcodec" not in output
