from html.parser import HTMLParser
from pathlib import Path

import pytest
from support.tone_recognizer import ToneModel, save, tone

from recognizer.dataset import Take
from recognizer.evaluation.assessment import Assessment
from recognizer.evaluation.isolated import JudgedTake, Verdict, WordScore
from recognizer.evaluation.report.advice import Collision, advise

pytest.importorskip("matplotlib")

WORDS = ("złap", "توقف", "<img src=x>", "$a^{$", 'it\'s "&amp;"')


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.texts, self.images, self.headings, self.links = [], [], [], []
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        named = dict(attributes)
        self.links += [named[key] for key in ("src", "href") if key in named]
        if tag == "img":
            self.images.append(named.get("alt"))

    def handle_data(self, text):
        self.texts.append(text)
        if self.lasttag == "h2":
            self.headings.append(text)


def judged(word, answer, confidence=0.5, fault=None, votes=None, distance=5.0):
    verdict = Verdict(word, answer, "no", distance)
    take = Take(Path(f"{word}.wav"), (word,), "")
    return JudgedTake(take, verdict, verdict, answer, confidence, votes, fault)


def test_the_page_is_whole_self_contained_and_shows_words_as_typed(evaluate, tmp_path):
    rounds = {"margin_by_round": {"training": [1, 2, 3], "held_out": [1, 2, 1]}}
    model = ToneModel(WORDS, WORDS, training=rounds)
    for word in WORDS:
        save(tmp_path / "data" / word / "<b>_1.wav", tone(model.hz(word)))
        save(tmp_path / "data" / word / "<b>_2.wav", tone(model.hz(WORDS[0])))
    assert evaluate(model, tmp_path / "data", "--report", tmp_path / "out.html")[0] == 0

    page = Page((tmp_path / "out.html").read_text(encoding="utf-8"))
    assert (
        "6 of 10 commands (60.0 %) would be obeyed."
        in page.texts[page.texts.index("Recognition report") + 1]
    )
    assert page.headings[0] == "Advice"
    assert all(page.texts.count(text) >= 4 for text in WORDS)
    assert "<b>" in page.texts
    assert all(link.startswith("data:image/") for link in page.links)
    assert page.images == [
        "Misses against false commands",
        *["The takes' distances, sorted"] * len(WORDS),
        "Margin by training round",
    ]


def test_votes_are_drawn_and_a_model_of_one_word_has_no_distances():
    from recognizer.evaluation.report.page import render_page

    takes = WordScore((judged("go", "go", votes={"go": 1, "no": 0}, distance=None),))
    page = Page(render_page(Assessment(("go",), takes), "model", "data", "in quiet"))
    assert page.images == ["Misses against false commands", "Votes for each take"]


def test_a_page_for_non_commands_alone_and_odd_training_notes(evaluate, tmp_path):
    save(tmp_path / "data" / "_other" / "1.wav", tone(500))
    model = ToneModel(("go",), ("go",), training={"margin_by_round": {"training": [{}]}})
    assert evaluate(model, tmp_path / "data", "--report", tmp_path / "out.html")[0] == 0
    texts = Page((tmp_path / "out.html").read_text(encoding="utf-8")).texts
    assert "Commands that other sounds set off" in texts


def test_a_report_replaces_an_older_one_but_no_other_page(evaluate, tmp_path):
    model, report = ToneModel(("go",), ("go",)), tmp_path / "out.html"
    save(tmp_path / "data" / "_other" / "1.wav", tone(500))
    assert [evaluate(model, tmp_path / "data", "--report", report)[0] for _ in range(2)] == [0, 0]
    report.write_text("<!doctype html><p>My robot")
    assert evaluate(model, tmp_path / "data", "--report", report)[0] == 1
    assert report.read_text().endswith("My robot")


def test_a_hard_condition_gets_its_remedy(evaluate, tmp_path):
    save(tmp_path / "data" / "go" / "1.wav", tone(500))
    flags = ("--condition", "child", "--report", tmp_path / "out.html")
    assert evaluate(ToneModel(("go",), ("go",)), tmp_path / "data", *flags)[0] == 0
    page = Page((tmp_path / "out.html").read_text(encoding="utf-8"))
    assert "In hard conditions" in page.headings
    assert any("0 of 1 were obeyed. Record a few takes of the child" in t for t in page.texts)


def test_advice_tells_collisions_from_bad_labels_and_bad_recordings():
    mislabelled = judged("up", "left", confidence=0.99)
    cut_off = [judged("left", "no", confidence=0.99, fault="cut off at the end")] * 2
    takes = [judged(word, word) for word in ("go", "no", "up", "left") for _ in range(20)]
    takes += [*[judged("go", "no")] * 3, judged("no", "go"), mislabelled, *cut_off]
    advice = advise(Assessment(("go", "no", "up", "left", "yes"), WordScore(tuple(takes))))
    assert advice.collisions == [Collision("go", "no", 3, 1, 44)]
    assert (advice.mislabelled, advice.damaged) == ([mislabelled], cut_off)
    assert list(advice.weak_words) == ["go"]
    assert advice.barely_tested == {"yes": 0}
