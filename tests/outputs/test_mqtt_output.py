import gc
import json
import os
import re
import shutil
import signal
import ssl
import subprocess
import sys
import threading
import wave
from dataclasses import replace

import pytest
from support.broker import Broker
from support.waiting import wait_until
from support.wires import Program, spoken

from recognizer.cli import main
from recognizer.decision.detection import Miss
from recognizer.errors import RecognizerError
from recognizer.outputs import mqtt_output
from recognizer.outputs.control import MOST_PER_SECOND, Control
from recognizer.outputs.hub import Outputs, examine
from recognizer.outputs.mqtt_connection import read_login
from recognizer.outputs.settings import OutputSettings
from recognizer.wire.address import Address


@pytest.fixture(autouse=True)
def quick_retries(monkeypatch):
    monkeypatch.setattr(mqtt_output, "RETRY_S", 0.05)


@pytest.fixture
def broker(tmp_path):
    with Broker(tmp_path) as broker:
        yield broker


def play(settings, *words):
    with Outputs(settings, lossless=True) as outputs:
        for word in words:
            outputs.send(spoken(word))
    return outputs


def commands(events):
    return [event["command"] for event in events if event["type"] == "command"]


def verdicts(settings):
    return [check.verdict for check in examine(settings)]


def beat_until(condition, *listeners):
    wait_until(lambda: [outputs.report("listening") for outputs in listeners] and condition())


def test_commands_arrive_in_order_and_only_the_status_is_retained(broker):
    words = ["go", "a/#", "يسار", "stop"] * 10
    with broker.subscribe() as subscriber:
        play(OutputSettings(mqtt=broker.address, mqtt_prefix="rover/voice/"), *words)
        events = subscriber.events_until(reason="stopped")
    assert events[0]["state"] == "listening"
    assert commands(events) == words
    assert all(event["topic"] == f"rover/voice/{event['type']}" for event in events)
    with broker.subscribe() as latecomer:
        last = latecomer.event()
    assert (last["retained"], last["state"], last["reason"]) == (True, "deaf", "stopped")
    assert set(re.findall(r"Received PUBLISH .* r1, .*'(.*)'", broker.log())) == {last["topic"]}


def test_a_killed_listener_leaves_a_will_of_deaf(broker):
    script = f"""
import time
from recognizer.outputs.hub import Outputs, OutputSettings
outputs = Outputs(OutputSettings(mqtt="{broker.address}"))
while True:
    outputs.report("listening", awake=True)
    time.sleep(0.1)
"""
    with broker.subscribe() as subscriber:
        with Program(sys.executable, "-c", script):
            subscriber.events_until(state="listening", awake=True)
        subscriber.events_until(state="deaf", reason="connection lost", awake=False)
    with broker.subscribe() as latecomer:
        assert latecomer.event()["state"] == "deaf"


def test_nothing_spoken_during_an_outage_arrives_after_it(broker, udp_end, caplog):
    settings = OutputSettings(mqtt=broker.address, udp=(udp_end.address,), max_age_s=60)
    with Outputs(settings) as outputs:
        with broker.subscribe() as subscriber:
            outputs.send(spoken("left"))
            subscriber.events_until(command="left")
        broker.kill()
        outputs.send(spoken("go"))
        wait_until(lambda: outputs.dropped and "Still trying" in caplog.text)
        outputs.send(spoken("up"))
        wait_until(lambda: sum(outputs.dropped.values()) == 2)
        broker.start()
        wait_until(lambda: "works again" in caplog.text)
        with broker.subscribe() as subscriber:
            outputs.send(spoken("right"))
            assert subscriber.events_until(command="right")[-1]["seq"] == 4
    assert len(re.findall("Received PUBLISH .*/command", broker.log())) == 1
    assert {event["command"] for event in udp_end.events("command")} == {
        *("left", "go", "up", "right")
    }
    assert caplog.text.count("cannot be reached") == 1


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGSTOP], ids=["away", "frozen"])
def test_a_stop_that_the_broker_did_not_confirm_is_sent_when_it_is_back(broker, ending):
    with Outputs(OutputSettings(mqtt=broker.address, max_age_s=0.05)) as outputs:
        beat_until(lambda: "Received PUBLISH" in broker.log(), outputs)
        broker.process.send_signal(ending)
        outputs.send(spoken("stop"))
        outputs.send(spoken("go"))
        wait_until(lambda: f"MQTT broker {broker.address}" in outputs.dropped)
        broker.kill()
        broker.start()
        beat_until(lambda: "/command" in broker.log(), outputs)
    assert re.findall(r"Received PUBLISH .* (q.), .*/command", broker.log()) == ["q1"]
    assert outputs.dropped[f"MQTT broker {broker.address}"] == 1


def test_a_second_listener_on_the_prefix_refuses_to_start_and_disturbs_nothing(broker, caplog):
    settings = OutputSettings(mqtt=broker.address)
    with broker.subscribe() as subscriber:
        with Outputs(settings) as first:
            beat_until(subscriber.has_line, first)
            with (
                pytest.raises(RecognizerError, match="its own `mqtt_prefix`"),
                Outputs(settings) as second,
            ):
                second.send(spoken("stop"))
                beat_until(lambda: False, first, second)
            assert not caplog.text
            with Outputs(OutputSettings()) as reloaded:
                reloaded.reconfigure(settings)
                beat_until(lambda: "another listener" in caplog.text, first, reloaded)
        assert {event["run"] for event in subscriber.events_until(state="deaf")} == {first.run}


@pytest.mark.slow
def test_a_restart_after_a_power_cut_gets_the_prefix(broker):
    stale = {"v": 1, "type": "status", "run": "old", "seq": 9, "state": "listening"}
    stale |= {"reason": "", "beat": 5, "dropped": 0, "time": 1}
    broker.publish("recognizer/status", json.dumps(stale), retain=True)
    with broker.subscribe() as subscriber, Outputs(OutputSettings(mqtt=broker.address)) as outputs:
        outputs.report("listening")
        subscriber.events_until(run="old")
        will = stale | {"state": "deaf", "reason": "connection lost"}
        wait_until(lambda: "recognizer/status (QoS" in broker.log())
        broker.publish("recognizer/status", json.dumps(will))
        outputs.send(spoken("stop"))
        subscriber.events_until(command="stop")


@pytest.mark.slow
def test_of_two_listeners_that_start_together_one_gets_the_prefix(broker, caplog):
    settings = OutputSettings(mqtt=broker.address)
    with Outputs(OutputSettings()) as one, Outputs(OutputSettings()) as other:
        for outputs in (one, other):
            outputs.reconfigure(settings)
        beat_until(lambda: "another listener" in caplog.text, one, other)
        with broker.subscribe() as subscriber:
            runs = []

            def has_settled():
                if subscriber.has_line():
                    runs.append(subscriber.event()["run"])
                return len(runs) > 3 and len(set(runs[-3:])) == 1

            beat_until(has_settled, one, other)


@pytest.mark.parametrize("allowed", ["command", "status", "#"])
def test_doctor_sees_what_the_acl_drops_and_sends_no_command(tmp_path, allowed):
    (tmp_path / "acl").write_text(f"topic read #\ntopic write recognizer/{allowed}\n")
    with Broker(tmp_path, "allow_anonymous true", f"acl_file {tmp_path / 'acl'}") as broker:
        with broker.subscribe() as subscriber:
            (check,) = examine(OutputSettings(mqtt=broker.address))
            if allowed == "#":
                probe, _ = subscriber.events_until(state="deaf")
                assert (check.verdict, probe["command"], probe["seq"]) == ("ok", None, 0)
            else:
                assert check.verdict == "FAIL" and "ACL" in check.text
                assert f"recognizer/{allowed}" not in check.text
        assert " r1, " not in broker.log()


def test_doctor_leaves_a_running_listener_alone(broker, caplog):
    settings, found = OutputSettings(mqtt=broker.address), []
    with broker.subscribe() as subscriber:
        with Outputs(settings) as outputs:
            beat_until(subscriber.has_line, outputs)
            threading.Thread(target=lambda: found.append(verdicts(settings))).start()
            beat_until(lambda: found, outputs)
        assert {event["run"] for event in subscriber.events_until(state="deaf")} == {outputs.run}
    assert (found, caplog.text) == ([["warn", "ok"]], "")


@pytest.mark.parametrize("tls", [False, True])
def test_refusals_leak_no_socket(tmp_path, tls):
    with Broker(tmp_path, "allow_anonymous false") as broker:
        gc.collect()
        gc.disable()  # the daemon's collector may not run for hours
        try:
            open_before = len(os.listdir("/proc/self/fd"))  # noqa: PTH208
            with Outputs(OutputSettings(mqtt=broker.address, mqtt_tls=tls)) as outputs:
                beat_until(lambda: broker.log().count("New connection") > 5, outputs)
            assert len(os.listdir("/proc/self/fd")) <= open_before  # noqa: PTH208
        finally:
            gc.enable()


def test_not_understood_has_its_own_topic_and_no_transcript(broker):
    settings = OutputSettings(mqtt=broker.address, explain=True)
    with broker.subscribe() as subscriber:
        with Outputs(settings, lossless=True) as outputs:
            outputs.report("listening", awake=True)
            outputs.notify(Miss("other words", 1, 2, 3, "left", 0.1, "secret", was_awake=True))
        events = subscriber.events_until(reason="stopped")
    (event,) = (event for event in events if event["type"] != "status")
    assert (event["topic"], event["type"]) == ("recognizer/not_understood", "not_understood")
    assert "secret" not in str(events) and "left" not in str(events)


def test_control_takes_only_sound_new_requests_and_never_delays_a_stop(broker, caplog):
    controls, may_return = [], threading.Event()

    def on_control(control):
        controls.append(control)
        may_return.wait(30)
        if control.grammar == "unknown":
            raise RecognizerError("no such grammar")

    bad = ["mute", "{}", '{"mute": "off"}', '{"wake": NaN}', '{"wake": false}', '{"grammar": 1}']
    bad += ['{"command": "go"}', "[" * 1000, json.dumps({"grammar": "x" * 2000})]
    good = [
        '{"grammar": "unknown"}',
        '{"wake": true}',
        '{"mute": false, "wake": 8, "grammar": "b"}',
    ]
    broker.publish("recognizer/control", '{"mute": true}', retain=True)
    settings = OutputSettings(mqtt=broker.address, mqtt_control=True)
    with Outputs(settings, on_control=on_control) as outputs:
        beat_until(lambda: re.search("Received PUBLISH .*/status", broker.log()), outputs)
        broker.publish("recognizer/control", "\n".join(bad + good))
        wait_until(lambda: controls)
        outputs.send(spoken("stop"))
        wait_until(lambda: "/command" in broker.log())
        may_return.set()
        wait_until(lambda: len(controls) == len(good))
    assert controls == [
        Control(grammar="unknown"),
        Control(opens_window=True),
        Control(False, "b", True, 8),
    ]
    assert "write it as JSON" in caplog.text and "no such grammar" in caplog.text


def test_control_is_off_by_default_and_limited_in_rate(broker, caplog):
    controls = []
    with Outputs(OutputSettings(mqtt=broker.address), on_control=controls.append) as outputs:
        beat_until(lambda: "Received PUBLISH" in broker.log(), outputs)
        assert "/control" not in broker.log()
        outputs.reconfigure(OutputSettings(mqtt=broker.address, mqtt_control=True))
        beat_until(lambda: re.search("/control.*Received PUBLISH", broker.log(), re.S), outputs)
        broker.publish("recognizer/control", "\n".join(['{"mute": true}'] * 10 * MOST_PER_SECOND))
        wait_until(lambda: "too fast" in caplog.text and len(controls) >= MOST_PER_SECOND)
    assert len(controls) < 10 * MOST_PER_SECOND


@pytest.mark.parametrize("names", [["stop", 'l\'été "{{ x }}"'], None])
def test_home_assistant_can_make_its_entities(broker, names):
    """Follows its pages on MQTT discovery, MQTT events and MQTT binary sensors."""
    jinja2 = pytest.importorskip("jinja2")

    def render(template, event):
        return jinja2.Template(template, undefined=jinja2.StrictUndefined).render(value_json=event)

    said = names[1] if names else "anything"
    settings = OutputSettings(mqtt=broker.address, mqtt_prefix="rōver/voice", mqtt_discovery=True)
    with broker.subscribe() as subscriber:
        with Outputs(settings, lossless=True) as outputs:
            outputs.set_commands(names, ["stop"])
            outputs.send(spoken(said, room="hall"))
        sent = subscriber.events_until(reason="stopped")
    with broker.subscribe() as latecomer:
        retained = sorted((latecomer.event() for _ in range(3)), key=lambda each: each["topic"])
    sensor, entity, _ = retained
    assert re.fullmatch(r"homeassistant/event/[\w-]+/[\w-]+/config", entity["topic"], re.A)
    assert sensor["topic"].startswith("homeassistant/binary_sensor/")
    assert sensor["unique_id"] != entity["unique_id"] and sensor["device"] == entity["device"]
    (command,) = (event for event in sent if event["topic"] == entity["state_topic"])
    fired = json.loads(render(entity["value_template"], command))
    assert (
        fired["event_type"] == (said if names else "command")
        and fired["event_type"] in entity["event_types"]
    )
    assert (fired["command"], fired["slots"]) == (said, {"room": "hall"})
    assert render(entity["value_template"], {"type": "probe"}) == ""
    states = [event for event in sent if event["topic"] == sensor["state_topic"]]
    assert [render(sensor["value_template"], each) for each in states] == ["OFF", "ON"]
    assert json.loads(render(sensor["json_attributes_template"], states[1])) == {
        "reason": "stopped"
    }


@pytest.mark.parametrize(
    "flags",
    [
        "--mqtt mqtt://rover:hunter2@127.0.0.1",
        "--mqtt rover:hunter2@127.0.0.1:1883",
        "--mqtt mqtts://rover:a@b/hunter2#@127.0.0.1",
        "--mqtt rover:hunter2",
        "--mqtt 127.0.0.1?password=hunter2",
        "--mqtt 127.0.0.1:1 --mqtt-user rover --mqtt-password-file hunter2",
        "--mqtt-prefix mqtt://rover:hunter2@127.0.0.1/#",
        "--udp mqtt://rover:hunter2@127.0.0.1:1883",
    ],
)
def test_no_error_shows_a_password(flags, tmp_path, capfd):
    pytest.importorskip("paho.mqtt")
    with wave.open(str(tmp_path / "quiet.wav"), "wb") as quiet:
        quiet.setparams((1, 2, 16000, 0, "NONE", ""))
        quiet.writeframes(bytes(3200))
    assert main(["listen", "--input", str(tmp_path / "quiet.wav"), *flags.split()]) == 1
    printed = "".join(capfd.readouterr())
    assert re.search("mqtt|MQTT", printed) and "hunter2" not in printed


def test_a_frozen_broker_holds_up_no_other_output(broker, udp_end):
    broker.process.send_signal(signal.SIGSTOP)
    outputs = Outputs(OutputSettings(mqtt=broker.address, udp=(udp_end.address,), max_age_s=60))
    outputs.send(spoken("stop"))
    wait_until(lambda: udp_end.events("command"))
    outputs.close()
    assert outputs.dropped == {f"MQTT broker {broker.address}": 1}


def test_a_login_is_used_and_a_refusal_is_one_line(tmp_path, caplog):
    if not shutil.which("mosquitto_passwd"):
        pytest.skip("needs mosquitto")
    users, password = tmp_path / "users", tmp_path / "password"
    subprocess.run(["mosquitto_passwd", "-c", "-b", users, "rover", "sé same"], check=True)
    with Broker(tmp_path, f"password_file {users}") as broker:
        settings = OutputSettings(
            mqtt=broker.address, mqtt_user="rover", mqtt_password_file=password
        )
        password.write_text("wrong")
        with Outputs(settings) as outputs:
            outputs.report("listening")
            wait_until(lambda: broker.log().count("not authorised") >= 3)
            (line,) = caplog.messages
            assert "refuses the login" in line and "wrong" not in line
            assert verdicts(settings) == ["FAIL"]
            password.write_text("sé same\r\n", encoding="utf-8-sig")
            assert verdicts(settings) == ["ok"]
            with broker.subscribe("-u", "rover", "-P", "sé same") as subscriber:
                outputs.reconfigure(settings)
                outputs.report("muted")
                wait_until(lambda: outputs.report("muted") or subscriber.has_line())
                subscriber.events_until(state="muted")


def test_tls_needs_a_trusted_certificate_which_may_be_home_made(tmp_path, caplog, monkeypatch):
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")

    def as_strict_as_python_3_13(create=ssl.create_default_context, **options):
        context = create(**options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    monkeypatch.setattr(ssl, "create_default_context", as_strict_as_python_3_13)
    (tmp_path / "extensions").write_text("subjectAltName=IP:127.0.0.1")
    new_key = "-nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256"
    for step in (
        f"req -x509 {new_key} -subj /CN=home -keyout ca.key -out ca.crt",
        f"req {new_key} -subj /CN=broker -keyout key -out request",
        "x509 -req -in request -CA ca.crt -CAkey ca.key -set_serial 1 -extfile extensions -out crt",
    ):
        subprocess.run(["openssl", *step.split()], check=True, capture_output=True, cwd=tmp_path)
    certificate = tmp_path / "ca.crt"
    tls = ("allow_anonymous true", f"certfile {tmp_path / 'crt'}", f"keyfile {tmp_path / 'key'}")
    with Broker(tmp_path, *tls) as broker, broker.subscribe("--cafile", certificate) as subscriber:
        settings = OutputSettings(mqtt=broker.address)
        assert play(settings, "up").dropped
        assert "mqtt_tls" in caplog.text
        assert play(replace(settings, mqtt_tls=True), "go").dropped
        assert "not trusted" in caplog.text
        play(replace(settings, mqtt_ca_file=certificate), "left")
        assert commands(subscriber.events_until(reason="stopped")) == ["left"]


@pytest.mark.parametrize(
    ("text", "tls", "address"),
    [
        ("broker", False, Address("broker", 1883)),
        ("broker", True, Address("broker", 8883)),
        ("broker:1", True, Address("broker", 1)),
        ("[::1]", False, Address("::1", 1883)),
        ("127.0.0.1", False, Address("127.0.0.1", 1883)),
    ],
)
def test_the_port_has_a_default(text, tls, address):
    pytest.importorskip("paho.mqtt")
    assert read_login(OutputSettings(mqtt=text, mqtt_tls=tls)).address == address


def test_what_no_retry_could_cure_is_an_error(tmp_path, monkeypatch):
    pytest.importorskip("paho.mqtt")
    text = tmp_path / "text"
    text.write_text("two\nlines")
    for settings, remedy in [
        ({"mqtt_password_file": text}, "set `mqtt_user`"),
        ({"mqtt_password_file": text, "mqtt_user": "a"}, "only the password"),
        ({"mqtt_ca_file": text}, "holds no certificate"),
        ({"mqtt_ca_file": tmp_path / "absent"}, "No such file"),
    ]:
        with pytest.raises(RecognizerError, match=remedy):
            read_login(OutputSettings(mqtt="127.0.0.1", **settings))
    monkeypatch.setitem(sys.modules, "paho", None)
    with pytest.raises(RecognizerError, match="pip install"):
        read_login(OutputSettings(mqtt="127.0.0.1"))
