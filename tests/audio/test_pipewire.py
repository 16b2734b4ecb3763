"""A private PipeWire, whose Pulse server falls back to the microphone where PulseAudio refuses."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile

import pytest
from support.waiting import wait_until

OPEN = """
import subprocess, sys
from recognizer.audio.reference import open_reference
stream = open_reference(sys.argv[1])
while not len(stream.read(1).frames):
    pass
subprocess.run(["pactl", "list", "short", "source-outputs"])
"""


@pytest.fixture
def run():
    if not all(map(shutil.which, ("pipewire-pulse", "wireplumber", "dbus-run-session", "pactl"))):
        pytest.skip("needs pipewire-pulse, wireplumber, dbus-daemon and pulseaudio-utils")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        environment = {name: os.environ.get(name, "") for name in ("PATH", "PYTHONPATH")}
        environment |= {"HOME": folder, "XDG_RUNTIME_DIR": folder}
        environment |= {"PULSE_SERVER": f"unix:{folder}/pulse/native"}
        environment |= {"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder}/absent"}

        def run(*command):
            return subprocess.run(command, env=environment, capture_output=True, text=True)

        start = "pipewire & until pw-cli info 0; do sleep .1; done; wireplumber & pipewire-pulse"
        server = subprocess.Popen(
            ["dbus-run-session", "sh", "-c", start], env=environment, start_new_session=True
        )
        try:
            wait_until(lambda: not run("pactl", "info").returncode, what="PipeWire")
            null = ("pactl", "load-module", "module-null-sink")
            run(*null, "sink_name=speaker")
            run(*null, "sink_name=mic", "media.class=Audio/Source/Virtual")
            for kind, name in (("sink", "speaker"), ("source", "mic")):
                wait_until(
                    lambda kind=kind, name=name: (
                        not run("pactl", f"set-default-{kind}", name).returncode
                        and run("pactl", f"get-default-{kind}").stdout.strip() == name
                    )
                )
            yield run
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(server.pid, signal.SIGKILL)
            server.wait()


@pytest.mark.slow
def test_the_default_monitor_is_the_loudspeaker_and_never_the_microphone(run):
    sources = dict(
        row.split()[:2] for row in run("pactl", "list", "short", "sources").stdout.splitlines()
    )
    opened = run(sys.executable, "-c", OPEN, "@DEFAULT_MONITOR@")
    assert opened.returncode == 0, opened.stderr
    assert sources[opened.stdout.split()[1]] == "speaker.monitor"
    assert "has no source" in run(sys.executable, "-c", OPEN, "absent.monitor").stderr
