import pytest

from recognizer.words import command_key, tidy_word, word_key


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("PIĘĆ", "pie\u0328c\u0301"),
        (" zoom\u00a0 in\t", "zoom in"),
        ("\ufeffle\u200bft", "left"),
        ("ｌｅｆｔ２", "left2"),
        ("ΟΔΌΣ", "οδός"),
        ("\u202bقف\u202c", "\u2067قف\u2069\u061c"),
    ],
)
def test_same_word(first, second):
    assert word_key(first) == word_key(second)


def test_accents_tell_words_apart():
    assert word_key("oś") != word_key("os")


def test_tidying_keeps_letter_case():
    assert tidy_word(" Zu\u0308ge  halt ") == "Züge halt"


@pytest.mark.parametrize(
    ("written", "usual"),
    [
        ("ΣΤΑΜΑΤΑ", "σταμάτα"),
        ("сто\u0301п", "стоп"),
        ("تَوَقَّف", "توقف"),
        ("توقـــف", "توقف"),
        ("\ufe97\ufeee\ufed7\ufed2", "توقف"),
        ("ايست", "ایست"),
        ("トマレ", "とまれ"),
        ("ｽﾄｯﾌﾟ", "ストップ"),
        ("opreşte", "oprește"),
        ("toʻxta", "to'xta"),
    ],
)
def test_a_stop_is_known_however_it_is_written(written, usual):
    assert command_key(written) == command_key(usual)


@pytest.mark.parametrize(("other", "stop"), [("stóp", "stop"), ("dùng", "dừng"), ("रुका", "रुको")])
def test_a_word_that_sounds_otherwise_is_no_stop(other, stop):
    assert command_key(other) != command_key(stop)
