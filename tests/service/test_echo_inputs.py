"""The robot's own voice, from a channel of the input and from real PulseAudio."""

import subprocess

import numpy as np
import soundfile
from support.beeps import beeps
from support.echoes import RATE_HZ, babble, echo_of, hiss, needs_speex
from support.flite import stream
from support.running_daemon import BEEP_RECOGNIZER, RunningDaemon

pytestmark = needs_speex


def test_a_channel_of_a_file_may_be_the_reference(tmp_path):
    played = babble(6)
    user = np.pad(beeps("left"), (len(played) - len(beeps("left")), 0))
    heard = echo_of(played) + user + hiss(len(played))
    soundfile.write(tmp_path / "a.wav", np.c_[played, heard], RATE_HZ)

    def commands(*flags):
        command = [*BEEP_RECOGNIZER, "listen", "--input", tmp_path / "a.wav", *flags]
        return [line.split()[2] for line in subprocess.check_output(command).splitlines()]

    assert commands("--channel", "2") != [b"left"]
    assert commands("--echo-channel", "1") == [b"left"]


def test_a_monitor_source_is_cancelled_and_its_loss_is_survived(virtual_microphone, tmp_path):
    def say(*parts, sink, voice="rms"):
        soundfile.write(tmp_path / "said.wav", stream(*parts, voice=voice, hiss=0)[0], RATE_HZ)
        virtual_microphone.play(tmp_path / "said.wav", sink)

    virtual_microphone.start_hiss()
    virtual_microphone.couple_speaker()
    flags = ("--device", "pulse", "--echo-device", "speaker.monitor")
    with RunningDaemon(tmp_path, *flags, environment=virtual_microphone.environment) as daemon:
        daemon.wait_for_state("listening", since_s=0)
        virtual_microphone.wait_until_opened(count=3)  # the loopback is one
        say("I am turning", 1.2, "left", 1.5, sink="speaker")
        say(0.3, "stop", 0.3, sink="mic", voice="awb")
        daemon.wait_for_commands("stop")
        virtual_microphone.remove_speaker()
        daemon.wait_for(lambda: "echo reference" in daemon.log(), "the warning")
        say(0.3, "right", 0.3, sink="mic", voice="awb")
        daemon.wait_for_commands("stop", "right")


def test_a_reference_that_is_absent_is_reported_and_listening_goes_on(
    start_listening, virtual_microphone, beep_file
):
    daemon = start_listening("--echo-device", "absent.monitor")
    daemon.wait_for(lambda: "no echo reference" in daemon.log(), "the warning")
    assert "'absent.monitor'" in daemon.log()
    virtual_microphone.play(beep_file("go"))
    daemon.wait_for_commands("go")
