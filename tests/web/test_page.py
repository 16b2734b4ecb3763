"""Every screen in real Chromium, with synthetic speech.

Set RECOGNIZER_SCREENSHOTS to a folder to keep a picture of each.
"""

import os
import re
import shutil
from pathlib import Path

import pytest
import soundfile
from playwright.sync_api import expect, sync_playwright
from support.flite import RATE_HZ, stream
from support.page import DaemonWithPage

pytestmark = pytest.mark.slow
PHONE, LAPTOP = {"width": 360, "height": 740}, {"width": 1280, "height": 800}
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("needs chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser):
    faults = []
    with browser.new_context(viewport=PHONE, has_touch=True) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: "Security Policy" in line.text and faults.append(line))
        page.on("request", lambda it: "//127.0.0.1:" in it.url or faults.append(it.url))
        page.on("dialog", lambda dialog: dialog.accept())
        yield page
    assert not faults


@pytest.fixture(scope="module")
def robot(tmp_path_factory):
    folder = tmp_path_factory.mktemp("robot")
    (folder / "robot.yaml").write_text("# mine\nwords: [go forward, turn left, stop]\n")
    with DaemonWithPage(folder, "--config", folder / "robot.yaml") as robot:
        yield robot


def press(page, name):
    page.get_by_role("button", name=re.compile(f"^{name}")).first.click()


def go_to(page, screen):
    page.get_by_role("link", name=screen).click()


def check_layout(page, name):
    """Nothing is wider than the screen, and each control has a name and room for a finger."""
    for size, scheme in ((LAPTOP, "light"), (PHONE, "dark"), (PHONE, "light")):
        page.set_viewport_size(size)
        assert page.evaluate("() => document.documentElement.scrollWidth") <= size["width"]
        if folder := os.environ.get("RECOGNIZER_SCREENSHOTS"):
            page.emulate_media(color_scheme=scheme)
            page.screenshot(path=Path(folder, f"{name}-{size['width']}-{scheme}.png"))
    unfit = """all => all.filter(one => one.offsetHeight < 44 || one.offsetWidth < 44
        || !(one.innerText || one.ariaLabel || one.labels?.length)).map(one => one.outerHTML)"""
    controls = page.locator(":is(a, button, textarea, input:not([type=radio])):visible")
    assert controls.evaluate_all(unfit) == []


def test_a_file_is_heard_listed_and_played(page, tmp_path):
    said = ("hey robot", 1.3, "turn left ninety degrees", 1.3, "what a lovely day", 1.3, "stop")
    soundfile.write(tmp_path / "a.wav", stream(1, "go forward", 1.3, *said, 60)[0], RATE_HZ)
    flags = ("--input", tmp_path / "a.wav", "--realtime", "--wake-word", "hey robot")
    with DaemonWithPage(tmp_path, "--grammar", "drive", *flags) as robot:
        page.goto(robot.link)
        entries = page.locator("#entries li")
        expect(entries.first).to_contain_text("Obeyed: stop")
        expect(entries).to_contain_text(
            ["stop", "Refused", "amount: 90 · unit: degrees", "Woke up", "asleep"]
        )
        expect(page.locator("#floor")).to_contain_text("Noise floor −7")
        check_layout(page, "listen")
        entries.nth(2).get_by_role("button", name="Play").click()
        expect(page.locator(".playing")).to_be_visible()
        expect(page.locator("#state")).to_have_text("Paused: stops only")
        entries.filter(has_text="Woke up").get_by_role("button", name="This was").click()
        expect(page.get_by_role("dialog")).to_be_visible()
        check_layout(page, "mark")
        press(page, "This was no command")
        expect(entries.filter(has_text="Woke up")).to_contain_text("Marked as no command")
        assert [path.parent.name for path in tmp_path.rglob("page*.wav")] == ["_other"]
        press(page, "Marked as no command")
        press(page, "Remove the mark")
        expect(page.get_by_text("Marked as")).to_have_count(0)
        assert not list(tmp_path.rglob("page*.wav"))
    expect(page.locator("#state")).to_have_text("Not connected")
    check_layout(page, "offline")


def test_muting_and_clipping(page, robot):
    page.goto(robot.link)
    press(page, "Mute")
    robot.wait_for_state("muted")
    robot.say("turn left")
    expect(page.locator("#entries li").first).to_contain_text("Refused: muted")
    press(page, "Unmute")
    robot.wait_for_state("listening")
    page.evaluate("""() => { new MutationObserver(() => window.clipped ||= clipping.matches(".bad"))
        .observe(clipping, {attributes: true}) }""")
    robot.say("a very loud noise", gain=30)
    page.wait_for_function("() => window.clipped")
    press(page, "Clear")
    expect(page.get_by_text("Nothing yet")).to_be_visible()


def test_editing_the_commands(page, robot):
    page.goto(f"{robot.link}#commands")
    editor = page.locator("#text")
    expect(editor).to_have_value("go forward\nturn left\nstop")
    editor.fill("turn right\nturn write\nzorblat\nstop")
    expect(page.locator("#advice")).to_contain_text("sound the same")
    expect(page.locator("#readings div").first).to_contain_text("zorblat")
    expect(page.locator("#readings div").first).to_contain_text("Guessed")
    check_layout(page, "words")

    page.get_by_text("Grammar", exact=True).click()
    press(page, "drive")
    expect(page.locator("#examples")).to_contain_text("degrees")
    check_layout(page, "drive")
    markup = "<img/>"
    grammar = f"#JSGF V1.0;\npublic <a> = <b> | stop;\n<b> = (open the door) {{door={markup}}};"
    editor.fill(grammar.replace("<b> |", "<c> |"))
    expect(page.locator("#mistake")).to_contain_text("Line 2: ")
    expect(page.locator("#lines .faulty")).to_contain_text("<c>")
    press(page, "Apply and save")
    expect(page.get_by_text("Nothing has changed")).to_be_visible()
    check_layout(page, "mistake")
    robot.say("go forward")
    robot.wait_for(lambda: robot.commands()[-1:] == ["go forward"], "the old commands")

    editor.fill(grammar)
    press(page, "Apply and save")
    expect(page.locator("#saved")).to_have_text("In use")
    robot.say("open the door")
    go_to(page, "Listen")
    expect(page.locator("#entries li").first).to_contain_text(markup)
    assert page.locator("img").count() == 0
    go_to(page, "Commands")
    press(page, "Go back to the configuration")
    expect(editor).to_have_value("go forward\nturn left\nstop")
    assert (robot.folder.parent / "robot.yaml").read_text().startswith("# mine\nwords: [go")


def test_a_language_brings_its_own_grammar(page, robot):
    page.goto(f"{robot.link}#commands")
    expect(page.locator("#saved")).to_have_text("In use")
    page.get_by_text("Grammar", exact=True).click()
    press(page, "drive")
    expect(page.locator("#examples")).to_contain_text("left")
    page.get_by_label("Language").fill("germn")
    expect(page.locator("#mistake")).to_contain_text("German")
    page.get_by_label("Language").fill("de")
    page.get_by_label("Language").blur()
    expect(page.locator("#examples")).to_contain_text("links")
    press(page, "Discard")


def test_a_worse_model_is_offered_and_its_warnings_stay_text(page, robot):
    takes = [{"said": "<b>stop", "before": "right", "after": "wrong"}]
    comparison = {"takes": takes, "stop_is_worse": True, "untested": 0}
    teaching = {"takes": [], "is_waiting": True, "comparison": comparison, "warnings": ["<i>a"]}
    page.route("**/api/teaching", lambda route: route.fulfill(json=teaching))
    page.goto(f"{robot.link}#teach")
    expect(page.locator("#outcome .warn")).to_contain_text(["less well, so it is not in", "<i>a"])
    expect(page.locator("tbody tr")).to_have_text("“<b>stop”1 of 10 of 1")
    check_layout(page, "worse")
    with page.expect_request("**/api/accept"):
        press(page, "Use it anyway")


def test_a_miss_becomes_a_fix_that_outlasts_a_restart_and_can_be_undone(page, tmp_path):
    flags, as_said = ("--words", "caoimhe,turn left,stop"), "keeva"
    with DaemonWithPage(tmp_path, *flags) as robot:
        page.goto(robot.link)
        robot.say(as_said)
        expect(page.locator("#entries li").first).to_contain_text("Refused")
        press(page, "This was")
        press(page, "caoimhe")
        expect(page.locator("#nudge")).to_contain_text("1 new take")
        check_layout(page, "marked")
        go_to(page, "Teach")
        press(page, "caoimhe")
        expect(page.locator("#take-count")).to_have_text("Take 1 of 3")
        check_layout(page, "recording")
        for stretch in (0.9, 1.1, 1.2):
            robot.say(as_said, stretch)
        expect(page.locator("#recorded")).to_contain_text("Stored 3 takes")
        press(page, "Adapt")
        expect(page.get_by_role("progressbar")).to_be_visible()
        robot.say("stop")
        expect(page.locator("#outcome")).to_contain_text("is in use")
        expect(page.locator("tbody td")).to_have_text(["0 of 4", "4 of 4"])
        expect(page.locator("table")).to_be_in_viewport(ratio=1)
        check_layout(page, "adapted")
        expect(page.locator("#state")).to_have_text("Listening")
        robot.say(as_said, 1.05)
        robot.wait_for_commands("stop", "caoimhe")
        assert robot.stop() == 0
    with DaemonWithPage(tmp_path, *flags, port=robot.address.port) as robot:
        robot.say(as_said, 1.05)
        robot.wait_for_commands("caoimhe")
        press(page, "Undo")  # on the page that was left open
        expect(page.get_by_text("The earlier model is in use")).to_be_visible()
        robot.say(as_said, 1.05)
        robot.say("stop")
        robot.wait_for_commands("caoimhe", "stop")
        page.locator("summary").click()
        press(page, "Delete take 1")
        expect(page.locator("summary")).to_contain_text("3 takes")
        check_layout(page, "takes")
