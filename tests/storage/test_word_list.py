import pytest

from recognizer.errors import RecognizerError
from recognizer.storage.word_list import read_word_list


@pytest.mark.parametrize(
    "text",
    [
        "oś, 2\nzoom in\n",
        "# moves; counts; notes\n\n  os\u0301 ,2\nzoom  in,\nOŚ",
        'sep=;\n"oś";2,0\nzoom in;\n;',
        "oś\t2\nzoom in",
        "Phonemes;Word;Note\n2;oś;axis\n;zoom in",
    ],
)
def test_forms(tmp_path, text):
    (tmp_path / "words.txt").write_text(text, encoding="utf-8-sig")
    assert list(read_word_list(tmp_path / "words.txt").items()) == [("oś", 2), ("zoom in", None)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("left, right", "line 1: 'right' is not a phoneme count"),
        ("# two\nleft, 0", "line 2: '0' is not a phoneme count"),
        ("left, right, up", "one word a line"),
        (", 4", "one word a line"),
        ("left, 4\nLeft, 3", "line 2: 'left' has two phoneme counts"),
    ],
)
def test_faults(tmp_path, text, cause):
    (tmp_path / "words.txt").write_text(text)
    with pytest.raises(RecognizerError, match=cause):
        read_word_list(tmp_path / "words.txt")
