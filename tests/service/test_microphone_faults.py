import os
import signal
import subprocess
import sys
import time

import pytest
from support.running_daemon import BEEP_RECOGNIZER


def test_a_dead_microphone_is_reported_and_reopened(start_listening, virtual_microphone, beep_file):
    daemon = start_listening()
    virtual_microphone.play(beep_file("go"))
    daemon.wait_for_commands("go")
    virtual_microphone.unplug()
    daemon.wait_for_state("deaf", "no microphone")
    daemon.wait_for_state("deaf", "no microphone")  # the heartbeat goes on
    virtual_microphone.plug_in()
    daemon.wait_for_state("listening")
    virtual_microphone.play(beep_file("left"))
    daemon.wait_for_commands("go", "left")
    first, second = daemon.command_events()
    assert second["at"] - first["at"] == pytest.approx(second["time"] - first["time"], abs=0.7)
    assert all(line.startswith("recognizer: ") for line in daemon.log().splitlines())


def test_a_microphone_absent_at_boot_is_waited_for(start_daemon, virtual_microphone, beep_file):
    virtual_microphone.unplug()
    daemon = start_daemon("--device", "PULS", environment=virtual_microphone.environment)
    daemon.wait_for_state("deaf", "no microphone")
    daemon.wait_for(lambda: "READY=1" in daemon.notifications(), "its word to systemd")
    virtual_microphone.plug_in()
    daemon.wait_for_state("listening")
    virtual_microphone.play(beep_file("go"))
    daemon.wait_for_commands("go")


def test_a_frozen_sound_server_stops_neither_heartbeat_nor_exit(
    start_listening, virtual_microphone
):
    daemon = start_listening()
    virtual_microphone.server.send_signal(signal.SIGSTOP)
    for _ in range(3):
        daemon.wait_for_state("deaf", "no microphone")
    assert daemon.stop() == 0


def test_exact_zeros_are_reported_and_still_decoded(start_daemon, virtual_microphone, beep_file):
    daemon = start_daemon("--device", "pulse", environment=virtual_microphone.environment)
    daemon.wait_for_state("deaf", "digital silence")
    virtual_microphone.play(beep_file("go"))
    daemon.wait_for_commands("go")
    daemon.wait_for_state("listening")


def test_what_was_said_while_the_daemon_was_frozen_is_never_obeyed(
    start_listening, virtual_microphone, beep_file
):
    daemon = start_listening()
    daemon.process.send_signal(signal.SIGSTOP)
    virtual_microphone.play(beep_file("go"))
    time.sleep(1.5)
    resumed_s = time.monotonic()
    daemon.process.send_signal(signal.SIGCONT)
    deaf = daemon.wait_for_state("deaf", "no microphone", since_s=resumed_s)
    daemon.wait_for_state("listening", since_s=deaf["arrived_s"])
    virtual_microphone.play(beep_file("left"))
    daemon.wait_for_commands("left")


def test_a_reload_can_change_the_device(start_daemon, virtual_microphone, tmp_path):
    config = tmp_path / "config.yaml"
    config.write_text("device: pulse")
    daemon = start_daemon("--config", config, environment=virtual_microphone.environment)
    daemon.wait_for_state("listening")
    config.write_text("device: elsewhere")
    daemon.reload()
    daemon.wait_for(lambda: "'elsewhere' not found" in daemon.log(), "the log")
    virtual_microphone.start_hiss()
    config.write_text("device: pulse\nchannel: 2")
    daemon.reload()
    daemon.wait_for_state("listening")


READ_LATE = """
import os, signal, sys, time
from recognizer.service.config import Config
from recognizer.service.sources.microphone import MicrophoneSource

source = MicrophoneSource(Config(device="pulse"), wait=False)
while not len(source.read(0.1).samples):
    pass
time.sleep(0.9)
os.kill(int(sys.argv[1]), signal.SIGKILL)
time.sleep(2)
assert len(source.read(0.1).samples)
print(source.age_s(0))
source.close()
"""


def test_audio_that_waited_in_the_ring_is_dated_from_its_capture(virtual_microphone):
    command = [sys.executable, "-c", READ_LATE, str(virtual_microphone.server.pid)]
    age_s = subprocess.check_output(command, env=virtual_microphone.environment, timeout=60)
    assert float(age_s) > 1.5


def run_listen(*flags, environment):
    environment = {key: value for key, value in environment.items() if key != "NOTIFY_SOCKET"}
    command = [*BEEP_RECOGNIZER, "listen", *flags]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)


def test_with_no_robot_to_tell_an_unknown_device_is_an_error(virtual_microphone):
    result = run_listen("--device", "Blue Yeti", environment=virtual_microphone.environment)
    (line,) = result.stderr.splitlines()
    assert result.returncode == 1
    assert "'Blue Yeti' not found" in line and "'pulse'" in line


def test_without_portaudio_files_work_and_the_microphone_says_what_to_install(tmp_path, beep_file):
    (tmp_path / "sitecustomize.py").write_text(
        "import ctypes.util as util\n"
        "find = util.find_library\n"
        "util.find_library = lambda name: None if 'portaudio' in name else find(name)\n"
    )
    search_path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    environment = {**os.environ, "PYTHONPATH": search_path}
    assert "go" in run_listen("--input", beep_file("go"), environment=environment).stdout
    result = run_listen(environment=environment)
    (line,) = result.stderr.splitlines()
    assert result.returncode == 1
    assert "apt install libportaudio2" in line
