"""Random grammars against brute-force expansion, and damaged ones against crashes."""

import itertools
import math
import random

import pytest

from recognizer.errors import RecognizerError
from recognizer.grammar import load_grammar

WORDS = ["go", "up", "no"]
MAX_WORDS = 4
NOTHING = {(): 0.0}


def best_of(pairs):
    best = {}
    for phrase, weight in pairs:
        if len(phrase) <= MAX_WORDS:
            best[phrase] = max(best.get(phrase, -math.inf), weight)
    return best


def then(first, second):
    return best_of((a + b, first[a] + second[b]) for a in first for b in second)


def either(*languages):
    return best_of(pair for language in languages for pair in language.items())


def repeated(language):
    result = NOTHING
    for _ in range(MAX_WORDS):
        result = either(NOTHING, then(result, language))
    return result


def random_expansion(rng, depth, rules):
    """JSGF text, and its phrases of up to MAX_WORDS words with their log weights."""
    if depth == 0:
        leaves = [(word, {(word,): 0.0}) for word in WORDS] * 3
        return rng.choice([*leaves, ("<NULL>", NOTHING), ("<VOID>", {})])
    (a, first), (b, second) = (random_expansion(rng, rng.randrange(depth), rules) for _ in "ab")
    name = f"<r{len(rules)}>"
    match rng.randrange(10):
        case 0 | 1:
            return f"({a} {b})", then(first, second)
        case 2:
            return f"({a} | {b})", either(first, second)
        case 3:
            x, y = rng.choice([0.5, 1, 7]), rng.choice([0.5, 1, 7])
            left, right = ({(): math.log(weight / max(x, y))} for weight in (x, y))
            return f"(/{x}/ {a} | /{y}/ {b})", either(then(left, first), then(right, second))
        case 4:
            return f"[{a}]", either(first, NOTHING)
        case 5:
            return f"{a}*", repeated(first)
        case 6:
            return f"{a}+", then(first, repeated(first))
        case 7:
            return f"{a} {rng.choice(['{x}', '{s=$}', '{s=1}'])}", first
        case 8:
            rules.append(f"{name} = {a};")
            return f"({name} {name})", then(first, first)
        case _:
            rules.append(f"{name} = {a} {name} | {b};")
            return name, then(repeated(first), second)


def random_grammar(rng):
    rules = []
    (a, first), (b, second) = (random_expansion(rng, 5, rules) for _ in "ab")
    language = then(first, second)
    language.pop((), None)
    return "\n".join([*rules, f"public <top> = {a} {b};"]), language


def assert_fit_for_the_decoder(grammar):
    assert 0 not in grammar.finals
    assert {arc.target for arc in grammar.arcs} == set(range(1, grammar.node_count))
    assert {arc.source for arc in grammar.arcs} | grammar.finals == set(range(grammar.node_count))
    assert all(-math.inf < arc.log_weight <= 0 for arc in grammar.arcs)


def test_phrases_and_weights_match_brute_force(compile_rules, phrases_of):
    rng = random.Random(1)
    compared = 0
    for _ in range(400):
        rules, language = random_grammar(rng)
        if language:
            grammar = compile_rules(rules, WORDS)
            assert_fit_for_the_decoder(grammar)
            assert phrases_of(grammar, MAX_WORDS) == pytest.approx(language, abs=1e-4), rules
            for words in itertools.product(WORDS, repeat=3):
                assert (grammar.interpret(words) is not None) == (words in language), rules
            compared += 1
    assert compared > 300


def test_pocketsphinx_allows_the_same_phrases(compile_rules, tmp_path):
    pocketsphinx = pytest.importorskip("pocketsphinx")
    rng = random.Random(5)
    compared = 0
    while compared < 150:
        rules, language = random_grammar(rng)
        if language and "<VOID>" not in rules and "{" not in rules:
            grammar = compile_rules(rules, WORDS)
            jsgf = pocketsphinx.Jsgf(str(tmp_path / "robot.gram"))
            top = jsgf.get_rule("com.example.robot.top")
            theirs = jsgf.build_fsg(top, pocketsphinx.LogMath(), 1.0)
            for length in range(1, MAX_WORDS + 1):
                for words in itertools.product(WORDS, repeat=length):
                    is_allowed = grammar.interpret(words) is not None
                    assert theirs.accept(" ".join(words)) == is_allowed, rules
            compared += 1


def test_words_with_spaces_leave_the_spoken_text_unchanged(compile_rules, phrases_of):
    rng = random.Random(2)
    for _ in range(100):
        rules, language = random_grammar(rng)
        if language:
            grammar = compile_rules(rules, [*WORDS, "go up", "up up no"])
            assert_fit_for_the_decoder(grammar)
            phrases = phrases_of(grammar, MAX_WORDS)
            spoken = best_of((tuple(" ".join(w).split()), phrases[w]) for w in phrases)
            assert spoken == pytest.approx(language, abs=1e-4), rules
            assert (("go up",) in phrases) == (("go", "up") in language), rules


@pytest.mark.slow
def test_a_damaged_grammar_loads_or_gives_one_line(tmp_path, phrases_of):
    rng = random.Random(3)
    scraps = [*'<>{}()[]|*+/;="\\#$\n\0\x85\u2028ż', "/*", "//", "public", "<top>", "import", "/0/"]
    path = tmp_path / "damaged.gram"
    outcomes = {"loaded": 0, "refused": 0}
    for _ in range(150):
        intact = f"#JSGF V1.0 UTF-8;\ngrammar g;\n{random_grammar(rng)[0]}".encode()
        for _ in range(15):
            content = bytearray(intact)
            for _ in range(rng.randint(1, 3)):
                at = rng.randrange(len(content) + 1)
                scrap = rng.choice([rng.choice(scraps).encode()] * 4 + [rng.randbytes(1), b""])
                content[at : at + rng.choice([0, 0, 1, 5])] = scrap
            path.write_bytes(content)
            try:
                grammar = load_grammar(path, WORDS)
            except RecognizerError as error:
                assert str(error).startswith(str(path)) and len(str(error).splitlines()) == 1
                outcomes["refused"] += 1
            else:
                assert_fit_for_the_decoder(grammar)
                assert all(grammar.interpret(words).command for words in phrases_of(grammar, 2))
                outcomes["loaded"] += 1
    assert min(outcomes.values()) > 50
