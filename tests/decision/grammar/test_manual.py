import json
import re
from pathlib import Path

from recognizer.decision.grammar import Meaning, load_grammar

MANUAL = Path(__file__).parents[3] / "docs" / "grammars.md"


def test_the_example_means_what_the_manual_says(tmp_path):
    manual = MANUAL.read_text(encoding="utf-8")
    (tmp_path / "robot.gram").write_text(re.search(r"```jsgf\n(.*?)```", manual, re.DOTALL)[1])
    words = ["go", "stop", "left", "right", "one", "two", "three", "four"]
    grammar = load_grammar(tmp_path / "robot.gram", words)
    rows = re.findall(r"^\| ([a-z ]+) \| `(\w+)` \| `(\{.*\})` \|$", manual, re.MULTILINE)
    assert len(rows) == 4
    for said, command, slots in rows:
        assert grammar.interpret(said.split()) == Meaning(command, json.loads(slots))
