import pytest

from recognizer.words import tidy_word, word_key


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("PIĘĆ", "pie\u0328c\u0301"),
        (" zoom\u00a0 in\t", "zoom in"),
        ("\ufeffle\u200bft", "left"),
        ("ｌｅｆｔ２", "left2"),
        ("ΟΔΌΣ", "οδός"),
    ],
)
def test_same_word(first, second):
    assert word_key(first) == word_key(second)


def test_accents_tell_words_apart():
    assert word_key("oś") != word_key("os")


def test_tidying_keeps_letter_case():
    assert tidy_word(" Zu\u0308ge  halt ") == "Züge halt"
