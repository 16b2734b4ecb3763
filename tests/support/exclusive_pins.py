"""Pins for gpiozero that behave as a Pi's do between processes.

One process holds a pin until it ends, and a pin keeps its level when its holder is killed. Each
is a file in the folder $PINS. Programs get them through this module as `sitecustomize`.
"""

import fcntl
import os
from pathlib import Path

from gpiozero import Device
from gpiozero.pins.mock import MockFactory, MockPWMPin


class ExclusivePin(MockPWMPin):
    def __init__(self, factory, info):
        self._file = os.open(Path(os.environ["PINS"], info.name), os.O_RDWR | os.O_CREAT)
        fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)  # "GPIO busy"
        super().__init__(factory, info)

    def _set_function(self, value):
        super()._set_function(value)
        os.pwrite(self._file, b"0", 0)

    def _set_state(self, value):
        super()._set_state(value)
        os.pwrite(self._file, b"1" if value else b"0", 0)


Device.pin_factory = MockFactory(pin_class=ExclusivePin)
