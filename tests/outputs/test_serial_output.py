import contextlib
import os
import termios
import time
from dataclasses import replace

import pytest
import serial
from support.waiting import wait_until
from support.wires import spoken

from recognizer.outputs import serial_output
from recognizer.outputs.hub import Outputs
from recognizer.outputs.settings import OutputSettings
from recognizer.wire.serial_format import decode_line
from recognizer.wire.serial_port import SerialPort, explain


def sending_to(end, **settings):
    return OutputSettings(serial=end.path, **{"serial_boot_s": 0, "max_age_s": 30} | settings)


def beat_until(outputs, condition):
    wait_until(lambda: outputs.report("listening") or condition())


def test_a_file_is_drained_whole_after_the_board_has_booted(serial_end):
    words = ["go", "stop", "يسار"] * 20
    began_s = time.monotonic()
    with Outputs(
        sending_to(serial_end, serial_boot_s=1.2, max_age_s=0.05), lossless=True
    ) as outputs:
        for word in words:
            outputs.send(spoken(word))
        serial_end.wait_for(b"$")
        assert time.monotonic() - began_s >= 1.2
    first, *_, last = map(decode_line, serial_end.received().splitlines())
    assert serial_end.commands() == words
    assert (first.run, first.seq, first.state) == (outputs.run, 0, "listening")
    assert (last.seq, last.state, last.reason) == (60, "deaf", "stopped")


def test_closing_delivers_what_waits(serial_end):
    with Outputs(sending_to(serial_end, serial_boot_s=0.3), lossless=True) as outputs:
        outputs.send(spoken("left"))
    assert serial_end.commands() == ["left"]


def test_a_file_does_not_wait_for_ever_for_an_absent_port(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(serial_output, "DRAIN_PATIENCE_S", 0.1)
    port = str(tmp_path / "absent")
    with Outputs(OutputSettings(serial=port, serial_boot_s=0), lossless=True) as outputs:
        outputs.send(spoken("left"))
    assert outputs.dropped == {f"serial port {port}": 1}
    assert caplog.text.count("no such port") == 1


def test_replugging_brings_nothing_stale_and_udp_goes_on(serial_end, udp_end, caplog):
    settings = sending_to(serial_end, udp=(udp_end.address,), max_age_s=1)
    with Outputs(settings) as outputs:
        outputs.send(spoken("left"))
        serial_end.wait_for(b"left")
        serial_end.unplug()
        wait_until(lambda: "Still trying" in caplog.text)
        outputs.send(spoken("go"))
        wait_until(lambda: outputs.dropped)
        serial_end.plug()
        beat_until(outputs, lambda: b"$STA,2," in serial_end.received())
        outputs.send(spoken("right"))
        serial_end.wait_for(b"right")
    assert serial_end.commands() == ["left", "right"]
    assert {event["command"] for event in udp_end.events("command")} == {"left", "go", "right"}
    assert outputs.dropped == {f"serial port {serial_end.path}": 1}


def test_a_stop_cancels_what_is_held_up_before_it(serial_end):
    with Outputs(sending_to(serial_end)) as outputs:
        beat_until(outputs, serial_end.received)
        serial_end.hold_up()
        for word in ("go", "right", "stop", "left"):
            outputs.send(spoken(word))
        wait_until(lambda: outputs.dropped.get(f"serial port {serial_end.path}") == 2)
        serial_end.let_go()
        serial_end.wait_for(b"left")
    assert serial_end.commands() == ["stop", "left"]


def test_a_reload_keeps_the_port_open(serial_end):
    settings = sending_to(serial_end)
    with Outputs(settings) as outputs:
        beat_until(outputs, serial_end.received)
        # A reopened port would stay silent for the boot time.
        outputs.reconfigure(replace(settings, serial_baud=9600, serial_boot_s=60))
        outputs.send(spoken("left"))
        serial_end.wait_for(b"$CMD,1,left")
        wait_until(lambda: termios.tcgetattr(serial_end.slave)[5] == termios.B9600)


def test_a_talkative_board_is_never_stalled(serial_end):
    os.set_blocking(serial_end.master, False)
    written = 0

    def print_more():
        nonlocal written
        with contextlib.suppress(BlockingIOError):
            written += os.write(serial_end.master, b"x" * 4096)
        return written > 100_000  # more than a pseudo-terminal holds

    with Outputs(sending_to(serial_end)) as outputs:
        beat_until(outputs, print_more)


class StalledDriver:
    """A pseudo-terminal never holds output back, so this stands in for a USB serial driver."""

    def __init__(self, can_discard):
        self.can_discard = can_discard
        self.stalled = False
        self.held = self.wire = b""

    def write(self, line):
        self.held += line
        return len(line)

    def unsent_bytes(self):
        if not self.stalled:
            self.wire, self.held = self.wire + self.held, b""
        return len(self.held)

    def discard_unsent(self):
        if self.can_discard:
            self.held = b""

    def close(self):
        self.held = b""

    def read(self):
        return b""

    def was_reconfigured(self):
        return False

    def set_baud(self, baud):
        pass


@pytest.mark.parametrize("can_discard", [True, False])
def test_a_command_is_taken_back_from_the_kernel_when_late(monkeypatch, can_discard):
    driver = StalledDriver(can_discard)
    monkeypatch.setattr(serial_output, "SerialPort", lambda path, baud: driver)
    with Outputs(OutputSettings(serial="stalled", serial_boot_s=0)) as outputs:
        beat_until(outputs, lambda: driver.wire)
        driver.stalled = True
        outputs.send(spoken("go"))
        wait_until(lambda: b",go," in driver.held)
        wait_until(lambda: outputs.dropped and b",go," not in driver.held)
        driver.stalled = False
        beat_until(outputs, lambda: b"$\r\n$STA,1," in driver.wire)
    assert b",go," not in driver.wire


def test_each_failure_to_open_names_its_cause(serial_end, tmp_path):
    (tmp_path / "file").touch()
    causes = {tmp_path / "absent": "no such port", tmp_path / "file": "not a serial port"}
    causes[serial_end.path] = "another program"
    with serial.Serial(serial_end.path, exclusive=True):
        for path, cause in causes.items():
            with pytest.raises(OSError) as raised:
                SerialPort(str(path), 115200)
            assert cause in explain(raised.value)
