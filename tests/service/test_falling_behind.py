"""Recognition that stalls while a real PortAudio stream runs on."""

import itertools
import sys

from support.running_daemon import RunningDaemon

STALLING_RECOGNIZER = """
import sys, time
sys.path.insert(0, {tests!r})
from support import beeps
from recognizer.cli import main
from recognizer.service import loading

class StallsInTheFirstWord(beeps.BeepListener):
    has_stalled = False

    def feed(self, samples):
        detections = super().feed(samples)
        if not self.idle and not self.has_stalled:
            self.has_stalled = True
            time.sleep(2)
        return detections

loading.load_listener = lambda config, read_model: StallsInTheFirstWord()
sys.exit(main())
"""


def test_old_audio_is_dropped_and_reported(virtual_microphone, beep_file, tmp_path, request):
    script = STALLING_RECOGNIZER.format(tests=str(request.path.parents[1]))
    virtual_microphone.start_hiss()
    with RunningDaemon(
        tmp_path,
        *("--device", "pulse"),
        program=(sys.executable, "-c", script),
        environment=virtual_microphone.environment,
    ) as daemon:
        daemon.wait_for_state("listening")
        virtual_microphone.play(beep_file("go", length_s=1.5))
        lost = daemon.wait_for_state("deaf", "audio lost", since_s=0)
        daemon.wait_for_state("listening", since_s=lost["arrived_s"])
        virtual_microphone.play(beep_file("left"))
        daemon.wait_for_commands("left")
        assert "fell behind" in daemon.log()
        fed_at_s = [at_s for at_s, text in daemon.systemd.arrivals if text == "WATCHDOG=1"]
        assert max(b - a for a, b in itertools.pairwise(fed_at_s)) > 1.5, "only the loop feeds it"
