import re
import shutil
import signal
import subprocess
import sys
from dataclasses import replace

import pytest
from support.broker import Broker
from support.waiting import wait_until
from support.wires import Program, spoken

from recognizer.errors import RecognizerError
from recognizer.outputs import mqtt_output
from recognizer.outputs.hub import Outputs
from recognizer.outputs.mqtt_connection import read_login
from recognizer.outputs.settings import OutputSettings
from recognizer.service.doctor.outputs import check_outputs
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
    assert broker.log().count("Sending PUBLISH") == len(events) + 1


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
            assert next(check_outputs(settings)).verdict == "FAIL"
            password.write_text("sé same\r\n", encoding="utf-8-sig")
            assert next(check_outputs(settings)).verdict == "ok"
            assert "Received PUBLISH" not in broker.log()
            with broker.subscribe("-u", "rover", "-P", "sé same") as subscriber:
                outputs.reconfigure(settings)
                outputs.report("muted")
                wait_until(lambda: outputs.report("muted") or subscriber.has_line())
                subscriber.events_until(state="muted")


def test_tls_needs_a_trusted_certificate(tmp_path, caplog):
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=test"
    flags = ("-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate)
    subprocess.run([*request.split(), *flags], check=True, capture_output=True)
    tls = ("allow_anonymous true", f"certfile {certificate}", f"keyfile {key}")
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


def test_what_no_retry_could_mend_is_an_error(tmp_path, monkeypatch):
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
