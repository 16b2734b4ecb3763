"""The snippets of the README and the tutorial, with synthetic speech in a virtual microphone."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import soundfile
from support.flite import RATE_HZ, said, stream
from support.waiting import wait_until

CHECKOUT = Path(__file__).parents[1]
VOICE = "rms"
PYTHON = (sys.executable, "-u")


def blocks(page, language):
    text = (CHECKOUT / page).read_text(encoding="utf-8")
    return re.findall(f"```{language}\n(.*?)```", text, re.DOTALL)


def arguments(line):
    """Whether it starts with `recognizer` or `scripts/run`."""
    return ["-m", "recognizer", *shlex.split(line, comments=True)[1:]]


class Terminal:
    def __init__(self, microphone, folder):
        self._microphone, self._folder = microphone, folder
        self.process = None

    def start(self, command):
        self.interrupt()
        with (self._folder / "shown.txt").open("w") as shown:
            options = {"cwd": self._folder, "env": self._microphone.environment}
            self.process = subprocess.Popen(
                [*PYTHON, *command], stdout=shown, stderr=shown, **options
            )
        return self.process

    def interrupt(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    @property
    def shown(self):
        return (self._folder / "shown.txt").read_text()

    def play(self, samples):
        soundfile.write(self._folder / "said.wav", samples, RATE_HZ)
        self._microphone.play(self._folder / "said.wav")

    def obeys(self, line, *phrases):
        """The commands and slots that `listen` prints for the phrases, and then "stop"."""
        self.start(arguments(line))
        wait_until(lambda: "recognizer: listening" in self.shown)
        self.play(stream(*(part for text in (*phrases, "stop") for part in (1.5, text)), 0.5)[0])
        wait_until(lambda: " s  stop" in self.shown)
        return re.findall(r" s  (.*?) +\d+%$", self.shown, re.MULTILINE)[:-1]


@pytest.fixture
def terminal(virtual_microphone, tmp_path):
    virtual_microphone.start_hiss()
    yield (opened := Terminal(virtual_microphone, tmp_path))
    opened.interrupt()


def test_the_readme(terminal, tmp_path):
    demo, test, drive, typed = blocks("README.md", "sh")[0].splitlines()
    assert (CHECKOUT / test.split()[0]).is_file()
    assert terminal.start(arguments(demo)).wait(60) == 0
    assert terminal.obeys(drive, "back up") == ["back"]
    assert terminal.obeys(typed, "come here") == ["come here"]

    from_microphone, from_file = blocks("README.md", "python")
    terminal.start(["-c", from_microphone])
    # It prints nothing when it is ready, so the command is repeated as a user would.
    speech = stream(1.0, "turn left ninety degrees", 1.0)[0]
    wait_until(lambda: terminal.play(speech) or "left {'amount': '90'" in terminal.shown)

    soundfile.write(tmp_path / "drive.wav", stream(0.5, "slow down", 1.5, "reverse")[0], RATE_HZ)
    assert terminal.start(["-c", from_file]).wait(60) == 0
    assert terminal.shown.split() == ["slower", "back"]


def test_the_tutorial(terminal, tmp_path):
    drive, typed, inspect, extended, record, adapt, adapted = blocks("docs/tutorial.md", "sh")
    heard = terminal.obeys(drive, "go forward", "turn left ninety degrees")
    assert heard == ["forward", "left amount=90 unit=degrees"]
    assert terminal.obeys(typed, "open the gripper") == ["open the gripper"]
    assert terminal.start(arguments(inspect)).wait(60) == 0
    assert "G R IH P ER" in terminal.shown

    (tmp_path / "robot.gram").write_text(blocks("docs/tutorial.md", "jsgf")[0])
    heard = terminal.obeys(extended, "visit room twenty five", "faster")
    assert heard == ["visit room=25", "faster"]

    def prompts():
        return re.findall(r"Say: (\w+)", terminal.shown)

    recorder = terminal.start(arguments(record))
    for take in range(30):
        wait_until(lambda n=take: len(prompts()) > n or recorder.poll() is not None)
        if recorder.poll() is not None:
            break
        terminal.play(said(prompts()[-1], VOICE, 0.9 + 0.05 * (take % 5)))
    assert recorder.wait(60) == 0
    assert terminal.start(arguments(adapt)).wait(300) == 0
    assert terminal.obeys(adapted, "back", "go forward", "turn left") == ["back", "forward", "left"]


def test_every_link_of_the_manual_leads_somewhere():
    pages = [CHECKOUT / "README.md", *CHECKOUT.glob("docs/*.md"), *CHECKOUT.glob("models/*/*.md")]
    broken = []
    for page in pages:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert not broken


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}
