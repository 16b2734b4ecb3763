import contextlib
import fcntl
import os
import signal
import termios

import pytest
from support.wires import SerialEnd

from recognizer.service.signals import Signals


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_stop_is_clean_and_announced(start_listening, number):
    daemon = start_listening()
    assert daemon.stop(number) == 0
    daemon.wait_for_state("deaf", "stopped", since_s=0)
    daemon.wait_for(lambda: "STOPPING=1" in daemon.notifications(), "STOPPING=1")
    assert "Traceback" not in daemon.log()


def test_muting_lets_only_priority_words_pass(
    start_listening, virtual_microphone, beep_file, tmp_path
):
    config = tmp_path / "config.yaml"
    config.write_text("start_muted: yes")
    daemon = start_listening("--config", config, state="muted")
    daemon.process.send_signal(signal.SIGUSR2)
    daemon.wait_for_state("listening")
    virtual_microphone.play(beep_file("left"))
    daemon.wait_for_commands("left")
    daemon.process.send_signal(signal.SIGUSR1)
    daemon.wait_for_state("muted")
    daemon.reload()
    virtual_microphone.play(beep_file("go", "stop"))
    daemon.wait_for_commands("left", "stop")


def test_a_reload_takes_good_settings_and_keeps_the_old_over_bad(
    start_listening, virtual_microphone, beep_file, tmp_path
):
    config = tmp_path / "config.yaml"
    config.write_text("")
    (tmp_path / "damaged.model").write_text("rubbish")
    daemon = start_listening("--config", config)
    config.write_text("rename: {go: forward}")
    daemon.reload()
    for bad in ("sensitivty: 1", "model: damaged.model", "model: absent.model", "key_file: none"):
        config.write_text(f"{bad}\nrename: {{go: never}}")
        daemon.reload()
    config.write_text("")
    daemon.reload()
    virtual_microphone.play(beep_file("go"))
    daemon.wait_for_commands("forward")
    assert daemon.log().count("not reloaded") == 5
    assert len({event["run"] for event in daemon.events("status")}) == 1
    story = [message for message in daemon.notifications() if message.startswith("RE")]
    assert story[0::2] == ["READY=1"] * 7
    assert all(message.startswith("RELOADING=1\nMONOTONIC_USEC=") for message in story[1::2])


def test_a_slow_reload_does_not_stop_listening(
    start_listening, virtual_microphone, beep_file, tmp_path
):
    model = tmp_path / "slow.model"
    model.write_text("0")
    daemon = start_listening("--model", model)
    model.write_text("600")
    daemon.process.send_signal(signal.SIGHUP)
    virtual_microphone.play(beep_file("stop"))
    daemon.wait_for_commands("stop")
    assert daemon.notifications().count("READY=1") == 1
    assert daemon.stop() == 0


def test_blocked_output_and_log_stop_neither_commands_nor_watchdog(
    start_listening, virtual_microphone, beep_file, tmp_path
):
    reader, writer = os.pipe()
    os.write(writer, bytes(fcntl.fcntl(writer, fcntl.F_GETPIPE_SZ)))
    with SerialEnd(tmp_path / "board") as board:
        board.hold_up()
        daemon = start_listening("--serial", board.path, stdout=writer, stderr=writer)
        virtual_microphone.play(beep_file("go"))
        daemon.wait_for_commands("go")
        daemon.wait_for(lambda: daemon.notifications().count("WATCHDOG=1") > 3, "the watchdog")
        assert daemon.stop() == 0
    os.close(reader)
    os.close(writer)


def test_closing_the_terminal_ends_the_daemon(start_listening):
    master, slave = os.openpty()
    daemon = start_listening(
        stderr=slave,
        start_new_session=True,
        preexec_fn=lambda: fcntl.ioctl(2, termios.TIOCSCTTY, 0),
    )
    os.close(slave)
    os.close(master)
    assert daemon.process.wait(timeout=30) == 0


@contextlib.contextmanager
def delivered_together(*numbers):
    signal.pthread_sigmask(signal.SIG_BLOCK, numbers)
    yield
    signal.pthread_sigmask(signal.SIG_UNBLOCK, numbers)


@pytest.mark.parametrize(
    ("muted", "sent"),
    [(True, (signal.SIGUSR2, signal.SIGUSR1)), (False, (signal.SIGUSR1, signal.SIGUSR2))],
)
def test_two_signals_at_once_end_in_the_state_of_the_last(muted, sent, monkeypatch):
    monkeypatch.setattr("recognizer.service.signals._AT_ONCE_S", 1.0)  # for a busy computer
    with Signals() as signals:
        signals.muted = muted
        with delivered_together(*sent):
            for number in sent:
                signal.raise_signal(number)
        assert signals.muted == muted
        assert signals.muted_since_last_asked()
        assert signals.muted_since_last_asked() == muted
