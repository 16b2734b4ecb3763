import contextlib
import hashlib
import hmac
import json
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from recognizer.errors import RecognizerError
from recognizer.outputs.settings import OutputSettings
from recognizer.outputs.text_format import describe
from recognizer.wire.address import Address, parse_address
from recognizer.wire.events import CommandEvent, StatusEvent
from recognizer.wire.json_format import decode_json, encode_json
from recognizer.wire.serial_format import CANCEL_LINE, LineSplitter, decode_line, encode_line
from recognizer.wire.signing import is_authentic, read_key, sign

LEFT = CommandEvent("9f2c41d0", 7, "left", 0.97, {}, ("left",), 12.31, 12.74, 12.98, 1797865473.2)
KEY = b"0123456789abcdef"
texts = st.text(st.sampled_from('$*,^=\r\n"\\A2ż') | st.characters(codec="utf-8"), max_size=12)
seeded = settings(derandomize=True, deadline=None, database=None)


def test_the_documented_datagram():
    assert encode_json(LEFT) == (
        '{"v": 1, "type": "command", "run": "9f2c41d0", "seq": 7, "command": "left", '
        '"words": ["left"], "slots": {}, "confidence": 0.97, "start": 12.31, "end": 12.74, '
        '"at": 12.98, "priority": false, "time": 1797865473.2}'
    )


def test_the_documented_line():
    assert encode_line(LEFT) == b"$CMD,7,left,97*44\r\n"


def test_checksum_agrees_with_a_gps_sentence():
    sentence = b"$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*%s\r\n"
    assert decode_line(sentence % b"47") is None
    with pytest.raises(ValueError, match="checksum"):
        decode_line(sentence % b"48")


def test_only_reserved_bytes_are_escaped():
    line = encode_line(CommandEvent("", 1, "w lewo, już*", 1.0, {"a=b": "$5"}))
    assert line.startswith("$CMD,1,w lewo^2C już^2A,100,a^3Db=^245*".encode())


@seeded
@given(texts, st.dictionaries(texts, texts, max_size=3), st.booleans())
@example("go", {"!priority": "1"}, False)
def test_any_text_survives_both_formats(command, slots, priority):
    on_serial = CommandEvent("", 3, command, 0.5, slots, priority=priority)
    line = encode_line(on_serial)
    assert [line.count(byte) for byte in b"$*\r\n"] == [1, 1, 1, 1]
    assert decode_line(line) == on_serial
    on_udp = CommandEvent("a", 3, command, 0.5, slots, (command,), 1.0, 2.0, 3.0, 4.0, priority)
    assert decode_json(sign(encode_json(on_udp).encode("ascii"), KEY)) == on_udp
    assert len(describe(on_udp).splitlines()) == 1


def test_a_long_reason_is_cut_between_characters():
    line = encode_line(StatusEvent("9f2c41d0", 2**32 - 1, "deaf", "ż," * 200))
    assert len(line) <= 100
    assert decode_line(line).reason == "ż," * 12


def test_a_line_cut_anywhere_is_never_obeyed_and_spares_the_next():
    cut, stop = encode_line(LEFT), CommandEvent("", 8, "stop", 0.9)
    for length in range(len(cut)):
        events = []
        for line in LineSplitter().feed(cut[:length] + CANCEL_LINE + encode_line(stop)):
            with contextlib.suppress(ValueError):
                events.append(decode_line(line))
        assert events == [stop]


def test_no_flipped_bit_gives_a_command():
    line = encode_line(LEFT)
    for bit in range(8 * len(line)):
        damaged = bytearray(line)
        damaged[bit // 8] ^= 1 << bit % 8
        with pytest.raises(ValueError):
            decode_line(bytes(damaged))


def test_an_endless_line_is_not_kept():
    splitter = LineSplitter()
    for _ in range(100):
        splitter.feed(b"x" * 4096)
    (line,) = splitter.feed(encode_line(LEFT))
    assert len(line) < 5000
    assert decode_line(line).command == "left"


@pytest.mark.parametrize(
    "name", sorted(json.loads(encode_json(LEFT)).keys() - {"type", "priority"})
)
def test_a_field_of_the_wrong_kind_is_refused(name):
    for value in (None, [[]], float("nan"), 10**400):
        with pytest.raises(ValueError):
            decode_json(json.dumps(json.loads(encode_json(LEFT)) | {name: value}).encode())


@pytest.mark.parametrize("junk", [b"", b"7", b"\xff", b"[" * 16000, b" " * 20000], ids=len)
def test_junk_is_refused(junk):
    with pytest.raises(ValueError):
        decode_json(junk)


def test_a_signature_can_be_checked_as_documented():
    datagram = sign(encode_json(LEFT).encode(), KEY)
    expected = hmac.new(KEY, datagram[:-76] + b"}", hashlib.sha256).hexdigest()
    assert json.loads(datagram) == json.loads(encode_json(LEFT)) | {"mac": expected}


def test_a_signature_covers_every_byte():
    datagram = sign(encode_json(LEFT).encode(), KEY)
    assert is_authentic(datagram, KEY)
    assert not is_authentic(datagram, KEY + b"x")
    for index in range(len(datagram)):
        changed = datagram[:index] + bytes([datagram[index] ^ 1]) + datagram[index + 1 :]
        assert not is_authentic(changed, KEY)
        assert not is_authentic(datagram[:index], KEY)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_key_is_the_same_however_it_is_saved(tmp_path, encoding):
    (tmp_path / "key").write_bytes(" 0123456789abcdef \r\n\r\n".encode(encoding))
    assert read_key(tmp_path / "key") == KEY


@pytest.mark.parametrize(
    "content", [b"", b"short", KEY + b"\n" + KEY, b"\xfe" * 33, KEY * 999], ids=len
)
def test_a_bad_key_file_is_named(tmp_path, content):
    (tmp_path / "robot.key").write_bytes(content)
    with pytest.raises(RecognizerError, match=r"robot\.key"):
        read_key(tmp_path / "robot.key")


def test_addresses():
    assert parse_address("[::1]:5005") == Address("::1", 5005)
    assert parse_address(" localhost:1 ") == Address("localhost", 1)


@pytest.mark.parametrize(
    "text",
    ["5005", ":5005", "::1:5005", "a", "a:0", "a:65536", "a:²", "udp://a:1", "a..b:1", "a\0:1"],
)
def test_a_bad_address_is_refused(text):
    with pytest.raises(RecognizerError, match="UDP address"):
        OutputSettings(udp=(text,))


@pytest.mark.parametrize(
    "bad", [{"udp_repeats": 0}, {"max_age_s": float("nan")}, {"serial_baud": 0}, {"serial": ""}]
)
def test_a_bad_setting_is_refused(bad):
    with pytest.raises(RecognizerError):
        OutputSettings(**bad)


def test_the_manual_shows_what_is_really_sent():
    manual = (Path(__file__).parents[2] / "docs" / "wire-formats.md").read_bytes().splitlines()
    lines = [line + b"\r\n" for line in manual if line.startswith(b"$")]
    assert len(lines) == 6
    assert [encode_line(decode_line(line)) for line in lines] == lines
    command, status, signed = (line for line in manual if line.startswith(b"{"))
    assert decode_json(command) == LEFT
    assert sign(encode_json(decode_json(status)).encode(), KEY) == signed
