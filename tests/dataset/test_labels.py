from recognizer.dataset.labels import speller


def test_a_label_in_turkish_capitals_finds_its_words():
    spell = speller(["ışığı", "indir", "kir", "kır"])
    assert spell(["IŞIĞI İNDİR"]) == ("ışığı", "indir")
    assert spell(["kır", "kir"]) == ("kır", "kir")
