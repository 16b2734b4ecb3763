import csv
import random
import unicodedata

import pytest

from recognizer.dataset import read_takes, scan_dataset
from recognizer.errors import RecognizerError

CLEAN = "path,word,speaker\ntakes/dół 1.wav,dół,anna\ntakes/b.wav,zoom in,bob\n"
SAVED = {
    "clean": CLEAN.encode(),
    "Excel UTF-8": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "Excel Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "old Mac": CLEAN.replace("\n", "\r").encode(),
    "semicolons": CLEAN.replace(",", ";").encode(),
    "sep line": ("sep=^\n" + CLEAN.replace(",", "^")).encode(),
    "backslashes": CLEAN.replace("takes/", ".\\Takes\\").replace(".wav", ".WAV").encode(),
    "decomposed": unicodedata.normalize("NFD", CLEAN).encode(),
    "header case": CLEAN.replace("path,word,speaker", '"Path", WORD ,Speaker').encode(),
    "title and blanks": ("My takes,,\n,,\n" + CLEAN + ",,\n\n").encode(),
    "spare columns": CLEAN.replace("\n", ",,\n").encode(),
    "spaces": CLEAN.replace(",", " , ").replace("zoom in", "zoom\u00a0in").encode(),
    "full stop": CLEAN.replace("zoom in", "zoom in.").encode(),
    "total row": (CLEAN + "Total,2,\n").encode(),
    "joined to itself": (CLEAN + CLEAN).encode(),
}


@pytest.fixture
def scan(make_files):
    root = make_files("takes/dół 1.wav", "takes/b.wav", "a.wav", "b.wav", "c.wav", "d.wav")

    def scan(content):
        (root / "set.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return scan_dataset(root / "set.csv")

    return scan


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_same_takes(scan, describe, form):
    assert describe(scan(SAVED[form]).takes) == [
        ("takes/dół 1.wav", ("dół",), "anna"),
        ("takes/b.wav", ("zoom in",), "bob"),
    ]


def test_transcripts(scan, describe):
    dataset = scan('text;path\n"Go left,  go!";a.wav\n;b.wav\n_noise;c.wav\n"go\nup";d.wav')
    assert describe(dataset.takes) == [
        ("a.wav", ("go", "left", "go"), ""),
        ("d.wav", ("go", "up"), ""),
    ]
    assert describe(dataset.other) == [("b.wav", (), "")]
    assert describe(dataset.noise) == [("c.wav", (), "")]


def test_labels_and_phoneme_counts(scan, describe, tmp_path):
    dataset = scan(
        f"path,word,phonemes\n{tmp_path}/a.wav,Go,2.0\nb.wav,go\nc.wav,_OTHER,\nd.wav,_noise,"
    )
    assert describe(dataset.takes) == [("a.wav", ("go",), ""), ("b.wav", ("go",), "")]
    assert describe(dataset.other + dataset.noise) == [("c.wav", (), ""), ("d.wav", (), "")]
    assert dataset.phoneme_counts == {"go": 2}


def test_total_is_a_word_where_its_row_names_a_recording(scan, describe):
    dataset = scan("word,path\ntotal,a.wav\nGrand Total:,1\nSum,")
    assert describe(dataset.takes + dataset.other) == [("a.wav", ("total",), "")]


def test_a_missing_file_is_named_and_skipped(scan, caplog):
    assert len(list(read_takes(scan("path,word\nabsent.wav,go\na.wav,go").takes))) == 1
    assert "absent.wav: no such file" in caplog.text


def test_names_that_differ_only_in_case_stay_apart(make_files, scan, describe):
    make_files("A.wav")
    takes = scan("path,word\nA.wav,go\na.wav,up").takes
    assert describe(takes) == [("A.wav", ("go",), ""), ("a.wav", ("up",), "")]
    with pytest.raises(RecognizerError, match=r"line 2: 'a.WAV' could mean"):
        scan("path,word\na.WAV,go")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "has no header"),
        ("file,label\na.wav,go", "has no header"),
        ("path,word\n", "lists no recordings"),
        ("path,word\npath,word", "lists no recordings"),
        ("path,word,Word\na.wav,go,up", "two columns named 'word'"),
        ("path,word\n\n,go", "line 3: the path is empty"),
        ("path,word\na.wav;go", "line 2: ends before its word"),
        ("path,text\na.wav,go, left", "line 2: has more cells"),
        ('path,word\na.wav,"go\nb.wav,up', "line 2: a cell runs on"),
        ("path,word\na.wav,go\n./A.WAV,up", "line 3: .*labelled differently at .*line 2"),
        ("path,word\na.wav,go\ntakes/../a.wav,up", "line 3: .*labelled differently"),
        ("path,word\na.wav,go\nabsent.wav,up", "'up' has no usable recording: .*absent.wav"),
        ("path,word,phonemes\na.wav,go,two", "line 2: 'two' is not a phoneme count"),
        ("path,word,phonemes\na.wav,go,2\nb.wav,Go,3", "line 3: 'go' has two phoneme counts"),
        (CLEAN.encode("cp1250"), 'line 2: .*legacy code page.*"CSV UTF-8"'),
    ],
)
def test_faults(scan, content, cause):
    with pytest.raises(RecognizerError, match=cause):
        scan(content)


def test_what_the_csv_module_writes_is_read_back(make_files, describe):
    rng = random.Random(0)
    for _ in range(40):
        name, word, speaker = ("x" + "".join(rng.choices("ż,;|\"'=", k=4)) for _ in range(3))
        listing = make_files(f"{name}.wav") / "set.csv"
        columns = [("path", f"{name}.wav"), ("word", word), ("speaker", speaker), ("note", "a\nb")]
        rng.shuffle(columns)
        with listing.open("w", newline="", encoding=rng.choice(["utf-8", "utf-16"])) as file:
            quoting = rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
            writer = csv.writer(file, delimiter=rng.choice(",;\t"), quoting=quoting)
            writer.writerows(zip(*columns, strict=True))
        assert describe(scan_dataset(listing).takes) == [(f"{name}.wav", (word,), speaker)]
