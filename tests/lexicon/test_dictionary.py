import random

import pytest

from recognizer.errors import RecognizerError
from recognizer.lexicon import PHONES
from recognizer.lexicon.dictionary import DICTIONARY_FILE, look_up, write_dictionary


def test_look_up_agrees_with_a_dict(tmp_path):
    rng = random.Random(0)
    words = sorted({"".join(rng.choices("ab'c-z", k=rng.randint(1, 6))) for _ in range(3000)})
    entries = {
        word: tuple(tuple(rng.choices(PHONES, k=3)) for _ in range(rng.randint(1, 3)))
        for word in words[1:-1:2]
    }
    write_dictionary(entries, tmp_path / "words.bin")
    assert len(entries) > 500
    for word in words:
        assert look_up(word, tmp_path / "words.bin") == entries.get(word, ())


@pytest.mark.parametrize("size", [None, 0, 100, 100_000])
def test_a_missing_or_cut_file_gives_the_remedy(tmp_path, size):
    if size is not None:
        (tmp_path / "cut.bin").write_bytes(DICTIONARY_FILE.read_bytes()[:size])
    with pytest.raises(RecognizerError, match="install recognizer again"):
        look_up("zoom", tmp_path / "cut.bin")
