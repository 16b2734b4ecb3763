import re
from dataclasses import fields, replace
from pathlib import Path

import pytest

from recognizer.errors import RecognizerError
from recognizer.training.recipe import NamedPair, Recipe, load_recipe


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "mine.yaml").write_text(text, encoding=encoding)
        return load_recipe(tmp_path / "mine.yaml")

    return load


def test_a_recipe_changes_only_what_it_names(load):
    assert load("") == load_recipe("default")
    assert load("base: paper\nrounds: 9") == replace(load_recipe("paper"), rounds=9)


def test_paper_is_the_published_system():
    paper = load_recipe("paper")
    assert (paper.cepstra, paper.voicing, paper.gaussians, paper.extra_states) == (10, True, 1, 2)
    assert (paper.topology, paper.refinement) == ("chain-end", "selective")


def test_a_stray_file_cannot_stand_in_for_a_shipped_recipe(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("default").write_text("seed: 5")
    assert (load_recipe("default").seed, load_recipe("./default").seed) == (0, 5)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_named_pairs_keep_their_words_as_words(load, encoding):
    text = (
        "named_pairs:\r\n- {word: no, heard_as: pięć}\r\n"
        "- {word: a, heard_as: b, states: [6, 4], topologies: [Chain, bakis], offset: -85}"
    )
    assert load(text, encoding).named_pairs == (
        NamedPair("no", "pięć"),
        NamedPair("a", "b", (6, 4), ("chain", "bakis"), -85),
    )


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("topolgy: chain", "did you mean 'topology'"),
        ("topology: ring", "one of ergodic"),
        ("base: mine", "one of default, paper"),
        ("gaussians: 0", "from 1 to 64"),
        ("tied_share: nan", "a number"),
        ("codewords: 64", "`codewords` needs `features: cepstra`"),
        ("voicing: no", "`voicing` needs `features: cepstra`"),
        ("base: paper\ncodewords: 64\ngaussians: 2", "which `codewords` replaces"),
        ("base: paper\ncodewords: 64\ncovariance: full", "which `codewords` replaces"),
        ("base: paper\nseconds_per_state: 0.1", "needs `states: length`"),
        ("extra_states: 1", "needs `states: phonemes`"),
        ("topology: bakis\nskips: yes", "needs a chain topology"),
        ("base: paper\ntying: across", "needs `refinement: none`"),
        ("tied_share: 0.5", "needs `tying: within`"),
        ("base: paper\nrefinement: none\nrounds: 3", "needs a `refinement`"),
        ("refinement: world\nworld: no", "needs another `refinement`"),
        ("decision: voting\npairs: 3", "voting trains all pairs"),
        ("pairs_from: []", "distances, sound or"),
        ("pair_states: [1, many]", "factors from 0.25 to 8"),
        ("pair_gaussians: [nan]", "factors from 0.25 to 8"),
        ("named_pairs: [five, nine]", "a list such as [{word: five"),
        ("named_pairs: [{word: five}]", "named pair 1: 'heard_as' is empty"),
        ("named_pairs: [{word: a, heard_as: b, states: 6}]", "two counts"),
        ("named_pairs: [{word: a, heard_as: b, topologies: [a, b]}]", "two of ergodic"),
    ],
)
def test_a_bad_recipe_is_refused_with_its_reason(load, text, reason):
    with pytest.raises(RecognizerError, match=rf"mine\.yaml: .*{re.escape(reason)}"):
        load(text)


def test_the_manual_explains_every_key_and_its_examples_load(load):
    manual = (Path(__file__).parents[2] / "docs" / "papers.md").read_text(encoding="utf-8")
    assert [field.name for field in fields(Recipe) if f"| `{field.name}` |" not in manual] == []
    examples = re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL)
    assert len({load(example) for example in examples}) == len(examples) > 0
