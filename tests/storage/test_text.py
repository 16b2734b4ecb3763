import random

import pytest

from recognizer.errors import RecognizerError
from recognizer.storage.text import decode_text, read_text

TEXT = "złap, 4\nстоп\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [(mark, encoding) for mark in ("", "\ufeff") for encoding in ("utf-8", "utf-16le", "utf-16be")]
    + [("\ufeff", "utf-32le"), ("\ufeff", "utf-32be")],
)
def test_unicode_in_any_form(tmp_path, mark, encoding, line_end):
    (tmp_path / "a.txt").write_bytes((mark + TEXT.replace("\n", line_end)).encode(encoding))
    assert read_text(tmp_path / "a.txt", 100) == TEXT


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("go\r\nstop\r\nłap".encode("cp1250"), "line 3: .*legacy code page; save it as UTF-8"),
        (TEXT.encode("utf-16")[:-1], "not a text file"),
        (b"RIFF\0\0\0\0WAVE", "not a text file"),
        (b"x" * 101, "limit of 100 bytes"),
    ],
)
def test_faults(tmp_path, content, cause):
    (tmp_path / "a.txt").write_bytes(content)
    with pytest.raises(RecognizerError, match=cause):
        read_text(tmp_path / "a.txt", 100)


@pytest.mark.parametrize("saved_as", ["koi8-r", "iso2022_jp", "utf-8"])
def test_a_declared_code_page_is_used_unless_the_file_is_unicode(tmp_path, saved_as):
    declared = saved_as.replace("utf-8", "latin-1")
    assert decode_text("стоп".encode(saved_as), tmp_path, declared) == "стоп"


def test_paths_that_are_not_files(tmp_path):
    with pytest.raises(RecognizerError, match="no such file"):
        read_text(tmp_path / "absent", 100)
    with pytest.raises(RecognizerError, match="is a folder"):
        read_text(tmp_path, 100)


def test_random_bytes_give_text_or_a_message(tmp_path):
    rng = random.Random(0)
    for _ in range(2000):
        content = bytes(rng.choices(b"\0\0\xff\xfe\xef\xbb\xbf\xd8a\r\n", k=rng.randrange(9)))
        try:
            assert not set(decode_text(content, tmp_path)) & {"\0", "\r"}
        except RecognizerError as error:
            assert "UTF-8" in str(error)
