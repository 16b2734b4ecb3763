import numpy as np
import pytest
from support.echoes import RATE_HZ, babble, echo_of, hiss, needs_speex
from support.flite import stream

from recognizer import Recognizer, RecognizerError
from recognizer.audio.echo import EchoCanceller, speex

pytestmark = needs_speex


def cancel(microphone, reference, cuts=(), reference_cuts=None):
    canceller = EchoCanceller()
    references = np.split(reference, cuts if reference_cuts is None else reference_cuts)
    blocks = map(canceller.process, np.split(microphone, cuts), references)
    return np.concatenate([*blocks, canceller.finish()])


def decibels(samples, under):
    return 10 * np.log10(samples.var() / under.var())


def test_while_the_robot_is_silent_nothing_changes_even_across_recordings():
    canceller = EchoCanceller()
    for count in (0, 1, 5000, 256):
        heard = babble(1)[:count]
        cleaned = np.concatenate([canceller.process(heard, 0 * heard), canceller.finish()])
        np.testing.assert_array_equal(cleaned, heard)


def test_block_size_never_changes_the_output():
    played = babble(2.5)
    heard = echo_of(played, 0.0) + hiss(len(played))
    cuts = np.sort(np.random.default_rng(0).integers(0, len(played), 150))
    np.testing.assert_array_equal(cancel(heard, played, cuts), cancel(heard, played))


@pytest.mark.parametrize(("delay_s", "drift"), [(-0.1, 0), (0.8, 0), (0.2, 200e-6)])
def test_the_echo_goes_and_the_user_stays(delay_s, drift):
    played = np.pad(babble(8), (RATE_HZ, 0))
    echo, user = echo_of(played, delay_s, drift), np.pad(babble(1, seed=1), (8 * RATE_HZ, 0))
    cleaned = cancel(echo + user + hiss(len(echo)), played)
    learnt_s = 3 if drift else 1.3  # a drift shows only after some seconds
    alone, together = slice(round(learnt_s * RATE_HZ), 7 * RATE_HZ), slice(8 * RATE_HZ, None)
    assert decibels(cleaned[alone], echo[alone]) < -25
    # The filter's high-pass turns the phase of low notes, so those are left out.
    assert decibels(np.diff(cleaned - user)[together], np.diff(user)[together]) < -12


def test_a_delay_that_jumps_is_followed_within_a_second():
    played = babble(12)
    echo = np.concatenate([echo_of(played, 0.1)[:80_000], echo_of(played, 0.17)[80_000:]])
    user = np.pad(babble(1, seed=1), (11 * RATE_HZ, 0))
    cleaned = cancel(echo + user + hiss(len(echo)), played)
    assert decibels(cleaned[96_000:136_000], echo[96_000:136_000]) < -25
    assert decibels(np.diff(cleaned - user)[-RATE_HZ:], np.diff(user)[-RATE_HZ:]) < -12


def test_two_devices_may_deliver_unevenly_and_start_apart():
    played = babble(7)
    echo = echo_of(played, 0.3)
    cuts = np.arange(960, len(played), 960)
    jitter = np.random.default_rng(0).integers(-450, 450, len(cuts))
    early = np.pad(played, (2 * RATE_HZ, 0))
    cleaned = cancel(echo + hiss(len(echo)), early, cuts, cuts + jitter + 2 * RATE_HZ)
    assert len(cleaned) == len(echo) and decibels(cleaned, echo) < -25


@pytest.mark.parametrize("quiet_s", [0, 4])
def test_a_reference_that_is_the_microphone_itself_is_ignored(caplog, quiet_s):
    heard = np.pad(babble(5 - quiet_s), (quiet_s * RATE_HZ, 0)) + hiss(5 * RATE_HZ)
    np.testing.assert_array_equal(cancel(heard, np.roll(heard, -500))[-9000:], heard[-9000:])
    assert "the microphone's own sound" in caplog.text


@pytest.mark.parametrize("seed", range(1, 7))
def test_a_reference_that_the_microphone_does_not_hear_changes_nothing(seed):
    heard = np.pad(babble(2, seed=seed), (seed * 3000, 0)) + hiss(2 * RATE_HZ + seed * 3000)
    np.testing.assert_array_equal(cancel(heard, babble(4)[: len(heard)]), heard)


def test_the_search_for_an_echo_holds_audio_back_only_briefly():
    canceller, heard, played, returned, held_s = (
        EchoCanceller(),
        babble(4, seed=1),
        babble(4),
        0,
        [],
    )
    for end in range(1000, len(heard), 1000):
        returned += len(canceller.process(heard[end - 1000 : end], played[end - 1000 : end]))
        held_s.append((end - returned) / RATE_HZ)
    assert max(held_s) < 0.45 and held_s[-1] < 0.05


def test_an_echo_may_go_and_come_back_as_the_volume_is_turned():
    played, times_s = babble(9), np.arange(9 * RATE_HZ) / RATE_HZ
    echo = echo_of(played) * ((times_s < 4) | (times_s > 6))
    heard = (echo + hiss(len(echo)) + babble(9, seed=1) * (abs(times_s - 5.1) < 0.5)).astype("f")
    cleaned, user, back = cancel(heard, played), abs(times_s - 5.1) < 0.5, times_s > 6
    np.testing.assert_array_equal(cleaned[user], heard[user])
    assert decibels(cleaned[back], echo[back]) < -20


def test_a_reference_that_is_never_heard_is_reported(caplog):
    cancel(babble(21, seed=1), babble(21))
    (message,) = caplog.messages
    assert "not heard by the microphone" in message


def test_without_the_library_its_package_is_named(monkeypatch):
    monkeypatch.setattr(speex, "_LIBRARY", "absent")
    monkeypatch.setattr(speex, "_load", speex._load.__wrapped__)
    with pytest.raises(RecognizerError, match="apt install libspeexdsp1"):
        EchoCanceller()


def test_the_robot_obeys_its_user_but_not_itself():
    sentence = "my battery is at sixty percent and all of my sensors are working well"
    played, times = stream(1.5, "left", 2, sentence, 0.2, sentence, 2, "left", 1.5, hiss=0)
    user, _ = stream(times[2][0] + 1, "stop", voice="awb", hiss=0)
    heard = echo_of(played) + np.pad(user, (0, len(played) - len(user))) + hiss(len(played))

    def commands(with_echo):
        recognizer, found = Recognizer(), []
        for at in range(0, len(heard), 1000):
            echo = played[at : at + 1000]
            is_given = with_echo and echo.any()
            found += recognizer.feed(heard[at : at + 1000], echo=echo if is_given else None)
        return [command.command for command in found + recognizer.finish()]

    assert "left" in commands(with_echo=False)
    assert commands(with_echo=True) == ["stop"]
