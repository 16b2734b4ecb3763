"""What a page can do through its handle, and how its settings meet the user's."""

import contextlib
import logging
import threading
import time
from unittest.mock import Mock

import pytest
from support.waiting import wait_until

from recognizer.decision.detection import Command
from recognizer.errors import RecognizerError
from recognizer.service.listening import listen
from recognizer.service.loading import load_setup
from recognizer.service.signals import Signals


@pytest.fixture
def config(beeping, tmp_path, caplog):
    caplog.set_level(logging.INFO, "recognizer")
    (tmp_path / "robot.yaml").write_text("{web: 0, words: [go, stop]}")
    return tmp_path / "robot.yaml"


@pytest.fixture
def page(config, beep_file):
    """Gives the handle of a running daemon, and a mock that observes it."""

    @contextlib.contextmanager
    def open_page(*words):
        signals, observer, handles = Signals(), Mock(), []

        def serve(address, handle):
            handle.observe(observer)
            handles.append(handle)
            return contextlib.nullcontext()

        options = {"input_name": str(beep_file(*words)), "realtime": True}
        options["import_page"] = lambda: serve
        loop = threading.Thread(target=listen, args=(config, {}, signals), kwargs=options)
        loop.start()
        try:
            yield wait_until(lambda: handles)[0], observer
        finally:
            signals.stop()
            loop.join()

    return open_page


def words_at_start(config, **flags):
    return load_setup(config, flags).vocabularies.first.words


def obeyed(observer):
    heard = [call.args[0] for call in observer.on_heard.call_args_list]
    return [found.command for found in heard if isinstance(found, Command)]


def test_a_change_is_live_and_lasts_until_the_user_makes_another(page, config, caplog):
    with page(*["left"] * 99) as (handle, observer):
        assert "no priority word" in handle.switch(words=["left"])[0]
        with pytest.raises(RecognizerError):
            handle.switch(words=["jump"])
        wait_until(lambda: obeyed(observer))
        assert {
            path.stat().st_mode & 0o77 for path in (handle.folder, *handle.folder.iterdir())
        } == {0}
    assert words_at_start(config, sensitivity=0.9) == ("left",)
    assert f"the page's commands; to undo that, delete {handle.folder}" in caplog.text
    assert words_at_start(config, words=("right",)) == ("right",)
    config.write_text("words: [go, right]")
    assert words_at_start(config) == ("go", "right")
    assert caplog.text.count("replaces the page's") == 2


@pytest.mark.parametrize("fault", ["model", "settings.json"])
def test_saved_settings_that_fail_do_not_keep_it_from_starting(page, config, caplog, fault):
    with page("go") as (handle, _):
        (handle.folder / "model").write_text("0")
        handle.switch(model=handle.folder / "model", wake_word="right")
        handle.revert("wake_word")
    assert load_setup(config, {}).page.parts.keys() == {"model"}
    (handle.folder / fault).write_text('["model"]')
    assert load_setup(config, {}).config.model == "en"
    assert "left out" in caplog.text


@pytest.mark.slow
def test_a_hold_passes_only_stops_and_lapses(page):
    with page(*["go", "stop"] * 99) as (handle, observer):
        handle.hold(600)
        wait_until(lambda: obeyed(observer).count("stop") == 2)
        assert obeyed(observer)[-2:] == ["stop", "stop"]
        handle.hold(0.1)
        wait_until(lambda: obeyed(observer)[-1] == "go")
        assert not handle.muted


@pytest.mark.slow
def test_a_stuck_page_delays_nothing_and_outlasts_the_recording(page, capfd):
    with page("go", "stop") as (handle, observer):
        observer.on_audio.side_effect = lambda *_: time.sleep(600)
        wait_until(lambda: "the recording has ended" in handle.advice)
        handle.switch(words=["left"], save=False)
        assert handle.listener.words == ("left",)
    assert "stop" in capfd.readouterr().out
