import pytest

from recognizer.errors import RecognizerError
from recognizer.storage.word_list import format_word_list, read_word_list


@pytest.mark.parametrize(
    "text",
    [
        "oś, 2\nzoom in\n",
        "# moves; counts; notes\n\n  os\u0301 ,2\nzoom  in,\nOŚ",
        'sep=;\n"oś";2,0\nzoom in;\n;',
        "oś\t2\nzoom in",
        "Phonemes;Word;Note\n2;oś;see:\n;zoom in",
        "Robot commands:\noś, 2\n\nCamera:,\nzoom in",
        "Words,\noś,2\nzoom in,",
        "My list\n\nword,phonemes\noś,2\nzoom in,\nTotal,2",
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


@pytest.mark.parametrize(
    "words", [{"word": None, "up": 2}, {"word": 3}, {"up": 2, "words": None, "total": 5}]
)
def test_words_that_look_like_a_header_or_a_total_are_read_back(tmp_path, words):
    (tmp_path / "words.txt").write_bytes(format_word_list(words))
    assert read_word_list(tmp_path / "words.txt") == words


@pytest.mark.parametrize(("gap", "is_doubted"), [("\n\n", True), ("\n", False), ("\n#\n", False)])
def test_a_first_line_that_may_be_a_title_is_kept_and_named(tmp_path, caplog, gap, is_doubted):
    (tmp_path / "words.txt").write_text(f"Robot commands{gap}left")
    assert list(read_word_list(tmp_path / "words.txt")) == ["Robot commands", "left"]
    assert ("'Robot commands' is read as a word" in caplog.text) == is_doubted
