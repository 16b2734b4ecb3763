"""`recognizer record` through real PortAudio, with synthetic speech."""

import fcntl
import os
import pty
import re
import select
import shutil
import signal
import subprocess
import sys
import termios

import numpy as np
import pytest
import soundfile
from support.sung_words import write_words
from support.waiting import wait_until

from recognizer.cli import main
from recognizer.dataset import read_takes, scan_dataset

RECORD = [sys.executable, "-c", "from recognizer.cli import main; raise SystemExit(main())"]


class Session:
    """A running `record`, with its standard error on a terminal or a pipe."""

    def __init__(self, microphone, *arguments, terminal, keys=False):
        self._microphone = microphone
        self._reader, writer = pty.openpty() if terminal else os.pipe()
        self.process = subprocess.Popen(
            [*RECORD, "record", *map(str, arguments), "--device", microphone.device],
            env=microphone.environment,
            stdout=subprocess.PIPE,
            stderr=writer,
            stdin=writer if keys else subprocess.DEVNULL,
            start_new_session=keys,
            preexec_fn=(lambda: fcntl.ioctl(0, termios.TIOCSCTTY)) if keys else None,
            text=True,
        )
        self._writer = writer
        self.shown = b""

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.kill()
        self.process.communicate()
        os.close(self._reader)
        os.close(self._writer)

    def expect(self, text):
        wait_until(lambda: text in self._read(), what=repr(text))

    def press(self, key):
        os.write(self._reader, key.encode())

    @property
    def echoes(self):
        return bool(termios.tcgetattr(self._writer)[3] & termios.ECHO)

    def say(self, sound, until):
        """Like a person, repeat the word if a busy computer dropped some of it."""
        while until not in self._read():
            dropouts = self._read().count("dropped out")
            self._microphone.play(sound)
            wait_until(
                lambda n=dropouts: until in self._read() or self._read().count("dropped out") > n,
                what=repr(until),
            )

    def _read(self):
        while select.select([self._reader], [], [], 0)[0]:
            self.shown += os.read(self._reader, 65536)
        return self.shown.decode(errors="replace")


@pytest.fixture
def synthesize(tmp_path):
    if not shutil.which("espeak-ng"):
        pytest.skip("needs espeak-ng")

    def synthesize(word, peak=0.5):
        path = tmp_path / f"{word}-{peak}.wav"
        subprocess.run(["espeak-ng", "-v", "pl", "-z", "-w", path, word], check=True)
        samples, rate_hz = soundfile.read(path)
        soundfile.write(path, np.clip(samples * peak / np.abs(samples).max(), -1, 1), rate_hz)
        return path

    return synthesize


def test_record_stop_and_resume(virtual_microphone, synthesize, tmp_path):
    data = tmp_path / "my words"
    (tmp_path / "list.txt").write_text("oś, 2\ndziewięć, 6\n", encoding="utf-16")
    common = (data, "--takes", 1, "--speaker", "anna")

    with Session(virtual_microphone, *common, "--list", tmp_path / "list.txt", terminal=True) as s:
        s.expect("[1/2] Say: oś")
        s.say(synthesize("oś", peak=5), until="Too loud")
        s.say(synthesize("oś", peak=0.006), until="Too quiet")
        s.say(synthesize("oś"), until="[2/2] Say: dziewięć")
        s.process.send_signal(signal.SIGINT)
        s.expect("run the same command to go on")
        assert s.process.wait(30) == 130
        assert re.search(rb"\r\[#{15,} *\] -\d\d dB", s.shown)
        assert b"Traceback" not in s.shown
    assert sorted(path.name for path in data.rglob("*")) == ["anna_1.wav", "oś", "words.txt"]
    first_take = (data / "oś/anna_1.wav").read_bytes()

    with Session(virtual_microphone, *common, terminal=False) as s:
        s.expect("[1/1] Say: dziewięć")
        s.say(synthesize("dziewięć"), until="Done.")
        s.expect(f"recognizer adapt en '{data}' -o")
        s.expect(f"recognizer train '{data}' -o")
        assert s.process.wait(30) == 0
        assert s.process.stdout.read() == f"{data}/dziewięć/anna_1.wav\n"
        assert b"\r" not in s.shown
    assert (data / "oś/anna_1.wav").read_bytes() == first_take

    dataset = scan_dataset(data)
    assert dataset.phoneme_counts == {"oś": 2, "dziewięć": 6}
    assert [take.speaker for take in dataset.takes] == ["anna", "anna"]
    for take, samples in read_takes(dataset.takes):
        said, rate_hz = soundfile.read(synthesize(take.words[0]))
        energy = np.square(samples).sum() / 16_000
        assert energy == pytest.approx(np.square(said).sum() / rate_hz, rel=0.2)
        assert max(np.abs(samples[:4000]).max(), np.abs(samples[-4000:]).max()) < 0.03

    assert main(["record", *map(str, common)]) == 0  # nothing is missing, so no microphone


def test_a_take_is_played_back_and_redone(virtual_microphone, synthesize, tmp_path):
    arguments = (tmp_path / "data", "--words", "lewo,dwa", "--takes", 1)
    with Session(virtual_microphone, *arguments, terminal=True, keys=True) as s:
        s.expect("[1/2] Say: lewo")
        s.say(synthesize("lewo", peak=0.1), until="[2/2] Say: dwa")
        s.shown = b""
        s.press("P")  # the loudspeaker leads into the microphone, whose meter shows the take
        s.expect("[2/2] Say: dwa")
        assert re.search(rb"Playing 'lewo'.*\[#{15,}", s.shown, re.DOTALL)
        s.press("r")
        s.expect("Say again: lewo")
        s.shown = b""
        s.say(synthesize("lewo"), until="[2/2] Say: dwa")
        assert not s.echoes
        s.process.send_signal(signal.SIGINT)
        assert s.process.wait(30) == 130
        assert s.echoes
    ((take, samples),) = read_takes(scan_dataset(tmp_path / "data").takes)
    assert take.words == ("lewo",) and np.abs(samples).max() > 0.3


def test_a_grammar_gives_its_words(tmp_path):
    (tmp_path / "g.gram").write_text("#JSGF V1.0; grammar g; public <a> = turn (left | round);")
    write_words(tmp_path / "data", ("a",), speakers=1, takes=1)
    for word in ("turn", "left", "round"):
        shutil.copytree(tmp_path / "data/a", tmp_path / "data" / word)
    arguments = ["--grammar", str(tmp_path / "g.gram"), "--takes", "1", "--speaker", "s0"]
    assert main(["record", str(tmp_path / "data"), *arguments]) == 0
    assert (tmp_path / "data/words.txt").read_text() == "left\nround\nturn\n"


def test_the_channel_reaches_the_microphone(virtual_microphone, tmp_path):
    arguments = (tmp_path, "--words", "go", "--channel", 64)
    with Session(virtual_microphone, *arguments, terminal=False) as s:
        s.expect("there is no channel 64")
        assert s.process.wait(30) == 1


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ([], 2, "name the words"),
        (["--words", "go", "--takes", "0"], 2, "from 1 to"),
        (["--words", "go", "--channel", "0"], 2, "from 1 to 64"),
        (["--words", "go,../out"], 1, "leave out '/'"),
        (["--words", "lost+found"], 1, "reserved"),
        (["--words", "go", "--speaker", "anna_k"], 1, "leave out '_'"),
        (["--list", "polish"], 1, "one of: dymarski"),
        (["--list", os.devnull], 1, "lists no words"),
    ],
)
def test_bad_arguments_write_nothing(tmp_path, capsys, arguments, status, cause):
    assert main(["record", str(tmp_path / "data"), *arguments]) == status
    assert cause in capsys.readouterr().err.splitlines()[-1]
    assert not any(tmp_path.iterdir())
