"""Reads a sound card and does nothing else: the least that a listener in Python can cost.

Usage: bare_reader.py DEVICE RATE
"""

import os
import socket
import sys
from collections.abc import Iterator

import sounddevice

_FRAME_S = 0.03  # what PocketSphinx's endpointer takes at a time


def device_frames(device: str, rate_hz: int) -> Iterator[bytes]:
    """Says that it is ready as a systemd service does, once the first sound has come."""
    frame_count = round(_FRAME_S * rate_hz)
    with sounddevice.RawInputStream(rate_hz, frame_count, device, 1, "int16") as stream:
        stream.read(frame_count)
        if address := os.environ.get("NOTIFY_SOCKET"):
            with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as notices:
                notices.sendto(b"READY=1", address)
        while True:
            yield bytes(stream.read(frame_count)[0])


if __name__ == "__main__":
    for _ in device_frames(sys.argv[1], int(sys.argv[2])):
        pass
