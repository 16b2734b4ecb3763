import os
import signal
import sys
import termios

import pytest
import serial
from support.waiting import wait_until
from support.wires import Program, spoken

from recognizer.outputs import serial_output
from recognizer.outputs.hub import Outputs
from recognizer.outputs.settings import OutputSettings
from recognizer.service.doctor.outputs import check_outputs

DRIVER = """
import serial, signal, sys
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])
port = serial.Serial(sys.argv[1], int(sys.argv[2]))
print("open", flush=True)
signal.sigwait([signal.SIGUSR1])
print(port.readline().decode(), flush=True)
signal.pause()
"""


@pytest.fixture
def settings(serial_end):
    return OutputSettings(serial=serial_end.path, serial_boot_s=0, max_age_s=60)


def driver(end, baud=9600):
    program = Program(sys.executable, "-c", DRIVER, end.path, str(baud))
    assert program.line() == "open"
    return program


def test_the_doctor_names_the_driver_and_never_changes_the_port(serial_end, settings):
    before = termios.tcgetattr(serial_end.slave)
    assert next(check_outputs(settings)).verdict == "ok"
    assert termios.tcgetattr(serial_end.slave) == before
    with driver(serial_end) as program:
        (finding,) = check_outputs(settings)
    assert finding.verdict == "warn"
    assert f"process {program.process.pid}" in finding.text
    assert termios.tcgetattr(serial_end.slave)[5] == termios.B9600


def test_listening_leaves_the_driver_its_speed_and_input(serial_end, settings, caplog):
    with driver(serial_end) as program:
        os.write(serial_end.master, b"battery ")
        with Outputs(settings, lossless=True) as outputs:
            outputs.send(spoken("go"))
            serial_end.wait_for(b",go,")
            os.write(serial_end.master, b"low\n")
            outputs.send(spoken("left"))
        program.process.send_signal(signal.SIGUSR1)
        assert program.line() == "battery low"
    assert serial_end.commands() == ["go", "left"]
    assert termios.tcgetattr(serial_end.slave)[5] == termios.B9600
    assert caplog.text.count(f"process {program.process.pid}") == 1


def test_a_driver_that_comes_later_is_noticed(serial_end, settings, monkeypatch, caplog):
    monkeypatch.setattr(serial_output, "LOOK_FOR_OTHERS_EVERY_S", 0)
    with Outputs(settings) as outputs:
        wait_until(lambda: outputs.report("listening") or serial_end.received())
        with driver(serial_end, settings.serial_baud):
            wait_until(lambda: os.write(serial_end.master, b"x") and "also open" in caplog.text)


def test_an_unseen_driver_gives_itself_away_by_the_speed(serial_end, settings, caplog):
    with Outputs(settings) as outputs:
        wait_until(lambda: outputs.report("listening") or serial_end.received())
        with serial.Serial(serial_end.path, 9600):
            wait_until(lambda: "also open in another program" in caplog.text)
