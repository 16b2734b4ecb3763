import pytest

from recognizer.grammar import load_grammar

WORDS = [
    "go",
    "stop",
    "left",
    "right",
    "up",
    "down",
    "yes",
    "no",
    "one",
    "two",
    "three",
    "four",
    "please",
    "fast",
]


@pytest.fixture
def compile_rules(tmp_path):
    """Loads rules under the usual two header lines, so the first rule is on line 3."""

    def compile_rules(rules, words=WORDS):
        path = tmp_path / "robot.gram"
        path.write_text(f"#JSGF V1.0;\ngrammar com.example.robot;\n{rules}", encoding="utf-8")
        return load_grammar(path, words)

    return compile_rules


@pytest.fixture
def phrases_of():
    """Walks a grammar's arcs: each phrase up to a length, with its best log weight."""

    def phrases_of(grammar, max_words=4):
        found, paths = {}, {(0, ()): 0.0}
        for _ in range(max_words):
            longer = {}
            for (node, words), weight in paths.items():
                for arc in grammar.arcs:
                    if arc.source == node:
                        key = arc.target, (*words, arc.word)
                        longer[key] = max(longer.get(key, -1e30), weight + arc.log_weight)
            paths = longer
            for (node, words), weight in paths.items():
                if node in grammar.finals:
                    found[words] = max(found.get(words, -1e30), weight)
        return found

    return phrases_of
