import json
import re
from pathlib import Path

import pytest
import yaml

from recognizer.grammar import Meaning, load_grammar
from recognizer.lexicon import PHONES, Lexicon

DOCS = Path(__file__).parents[2] / "docs"


def section(page, heading):
    text = (DOCS / page).read_text(encoding="utf-8")
    return text.split(f"## {heading}\n")[1].split("\n## ")[0]


def example(text, language):
    return re.search(f"```{language}\n(.*?)```", text, re.DOTALL)[1]


@pytest.mark.parametrize(
    ("page", "heading", "shipped", "row_count"),
    [
        ("grammars.md", "A first grammar", None, 4),
        ("commands.md", "Drive a robot", "drive", 10),
        ("commands.md", "Move an arm", "arm", 6),
    ],
)
def test_phrases_mean_what_the_manual_says(page, heading, shipped, row_count):
    text = section(page, heading)
    grammar = load_grammar(shipped or example(text, "jsgf"), [], Lexicon().pronounce)
    rows = re.findall(r"^\| ([a-z, ]+) \| `(\w+)` \| `(\{.*\})` \|$", text, re.MULTILINE)
    assert len(rows) == row_count
    for phrases, command, slots in rows:
        for said in phrases.split(", "):
            assert grammar.interpret(said.split()) == Meaning(command, json.loads(slots)), said


def test_the_import_example():
    text = example(section("grammars.md", "Use rules from another file"), "jsgf")
    grammar = load_grammar(text, [], Lexicon().pronounce)
    assert grammar.interpret(["sound", "the", "horn"]) == Meaning("horn")
    assert grammar.interpret(["halt"]) == Meaning("stop")


def test_the_pronunciations_and_the_table_of_phones():
    text = section("commands.md", "Correct a pronunciation")
    lexicon = Lexicon(yaml.safe_load(example(text, "yaml"))["pronounce"])
    assert lexicon.pronounce("Bay 101") == Lexicon().pronounce("bay one oh one")
    assert set(re.findall(r"`([A-Z]{1,2})`", text)) == set(PHONES)
    keywords = re.findall(r"`([A-Z]{2})` \| ([a-z*]+) ", text)
    assert len(keywords) == 24
    for phone, word in keywords:
        assert phone in Lexicon().pronounce(word.replace("*", ""))[0][0], word
