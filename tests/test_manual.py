"""The manual's examples run, on synthetic speech, and its flags and links are real."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import soundfile
from support.flite import RATE_HZ, said, stream
from support.waiting import wait_until

from recognizer.cli import main
from recognizer.cli.examples import EXAMPLES
from recognizer.service.config import load_config

CHECKOUT = Path(__file__).parents[1]
MANUAL = [CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/*.md"))]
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


def test_the_readme(terminal):
    demo, test, drive, typed = blocks("README.md", "sh")[0].splitlines()
    assert (CHECKOUT / test.split()[0]).is_file()
    assert terminal.start(arguments(demo)).wait(60) == 0
    assert terminal.obeys(drive, "back up") == ["back"]
    assert terminal.obeys(typed, "come here") == ["come here"]

    (from_microphone,) = blocks("README.md", "python")
    terminal.start(["-c", from_microphone])
    # It prints nothing when it is ready, so the command is repeated as a user would.
    speech = stream(1.0, "turn left ninety degrees", 1.0)[0]
    wait_until(lambda: terminal.play(speech) or "left {'amount': '90'" in terminal.shown)

    terminal.process.terminate()
    terminal.process.wait(30)
    assert terminal.shown.endswith("motors off\n")


def test_feeding_a_file(tmp_path, monkeypatch, capsys):
    (program,) = (block for block in blocks("docs/python.md", "python") if "finish" in block)
    monkeypatch.chdir(tmp_path)
    soundfile.write(tmp_path / "drive.wav", stream(0.5, "slow down", 1.5, "reverse")[0], RATE_HZ)
    exec(program, {})
    assert capsys.readouterr().out.split() == ["slower", "back"]


def test_the_first_steps(terminal, tmp_path):
    drive, typed, inspect, extended = blocks("docs/start.md", "sh")
    heard = terminal.obeys(drive, "go forward", "turn left ninety degrees")
    assert heard == ["forward", "left amount=90 unit=degrees"]
    assert terminal.obeys(typed, "open the gripper") == ["open the gripper"]
    assert terminal.start(arguments(inspect)).wait(60) == 0
    assert "G R IH P ER" in terminal.shown

    (tmp_path / "robot.gram").write_text(blocks("docs/start.md", "jsgf")[0])
    heard = terminal.obeys(extended, "visit room twenty five", "faster")
    assert heard == ["visit room=25", "faster"]


def test_teaching_from_the_terminal(terminal):
    record, adapt, adapted = blocks("docs/teaching.md", "sh")[0].splitlines()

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


@pytest.mark.parametrize("subcommand", EXAMPLES)
def test_every_flag_is_shown_and_every_flag_shown_exists(subcommand, capsys):
    def flags(text):
        return set(re.findall(r"--[a-z][a-z-]*", text))

    assert main([subcommand, "--help"]) == 0
    real, manual = flags(capsys.readouterr().out), "".join(p.read_text("utf-8") for p in MANUAL)
    assert real - flags(manual) == set()
    lines = re.findall(rf"(?:recognizer|scripts/run) {subcommand}\b[^`|\n]*", manual)
    assert flags(" ".join(lines)) - real == set()


def test_the_configurations_load(tmp_path):
    pages = [page for page in MANUAL if page.name != "papers.md"]  # it shows a recipe
    examples = [block for page in pages for block in blocks(page, "yaml")]
    assert examples
    for example in examples:
        (tmp_path / "robot.yaml").write_text(example, encoding="utf-8")
        assert load_config(tmp_path / "robot.yaml", {}) != load_config(None, {}), example


def test_every_link_of_the_manual_leads_somewhere():
    pages = {*MANUAL, *CHECKOUT.glob("*.md"), *CHECKOUT.glob("models/*/*.md")}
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


def test_the_readme_leads_to_every_page():
    linked = re.findall(r"\]\(docs/([\w-]+\.md)", MANUAL[0].read_text("utf-8"))
    assert set(linked) == {page.name for page in MANUAL[1:]}
