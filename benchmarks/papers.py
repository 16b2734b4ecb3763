"""The experiments of Dymarski, Galindo and Gryshchuk, rerun on Arabic commands."""

import functools
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
from harness.speech import DIGITS, Speech, decoded
from harness.study import CORPUS, Outcome, Study
from harness.table import add_held_out, new_parser, print_cells, print_header, run_main

from recognizer.arrays import Float32s
from recognizer.dataset import Dataset
from recognizer.decision.classifier import Classifier
from recognizer.evaluation.intervals import Share
from recognizer.hmm.hmm import Hmm
from recognizer.hmm.scoring import Scorer
from recognizer.model_file import load_base, load_tuning
from recognizer.training.methods.cross_validation import CrossFit, Folded
from recognizer.training.methods.large_margin import margin_rounds
from recognizer.training.methods.margins import distances, mean_margin
from recognizer.training.methods.refinement import PASSES, judged
from recognizer.training.methods.similarity import closest_first, observations_of, sound_distances
from recognizer.training.recipe import Recipe, load_recipe
from recognizer.training.trainer import train

_MOVES = ("backward", "close", "down", "forward", "left", "open", "right", "start", "stop", "up")
WORDS = (*DIGITS, *_MOVES)
PAPER = load_recipe("paper")
DIGIT_RECIPE = replace(PAPER, cepstra=13, voicing=False)
CHANGE = "Errors corrected / introduced"
_PASSES = 10
_SKETCH_FRAMES = 16
_SHORTLIST = 5

study = functools.cache(Study.of)


@functools.cache
def baseline(speech: Speech) -> tuple[list[CrossFit], Outcome]:
    fits = study(speech, WORDS, PAPER).baum_welch(PAPER)
    return fits, study(speech, WORDS, PAPER).stage_one(finals(fits))


def finals(fits: Sequence[CrossFit]) -> list[Hmm]:
    return [fit.final for fit in fits]


def show(name: str, outcome: Outcome, against: Outcome) -> None:
    print_cells(name, str(outcome.errors), f"{outcome.margin:.0f}", outcome.against(against))


def structures(speech: Speech) -> None:
    words, usual = study(speech, WORDS, PAPER), baseline(speech)[1]
    variants = {name: replace(PAPER, topology=name) for name in ("ergodic", "bakis", "bakis-end")}
    variants["chain"] = replace(PAPER, topology="chain")
    variants |= {f"phonemes + {n}": replace(PAPER, extra_states=n) for n in (1, 3, 4)}
    variants["two Gaussians"] = replace(PAPER, gaussians=2)
    print_header("Models", "Test errors", "Test margin", CHANGE)
    show("chain-end, phonemes + 2", usual, usual)
    for name, recipe in variants.items():
        show(name, words.stage_one(finals(words.baum_welch(recipe))), usual)
    plain = Study.of(speech, WORDS, replace(PAPER, voicing=False))
    show("without voicing", plain.stage_one(finals(plain.baum_welch(PAPER))), usual)


def large_margin(speech: Speech) -> None:
    words, (fits, usual) = study(speech, WORDS, PAPER), baseline(speech)
    print_header("Training", "Test errors", "Test margin", CHANGE)
    show("Baum-Welch", usual, usual)
    for name, recipe in {
        "corrective": replace(PAPER, refinement="corrective", pairs=0),
        "selective": replace(PAPER, pairs=0),
        "two-stage, 5 pairs of the words' own size": replace(PAPER, pairs=5, pair_states=(1,)),
        "two-stage, 30 larger pairs": replace(PAPER, pairs=30),
    }.items():
        show(name, words.both_stages(words.train(recipe)), usual)
    start = judged(fits, Folded.of(words.training), forward=False)
    rounds = margin_rounds(fits, start.data, start.contenders, words.prior, selective=False)
    print_header("Corrective round", "Training margin", "Test errors", "Test margin")
    for number, (models, scores) in enumerate(islice(rounds, 7)):
        outcome = words.stage_one(finals(models))
        own = mean_margin(distances(scores), start.data.labels)
        cells = f"{own:.0f}", str(outcome.errors.count), f"{outcome.margin:.0f}"
        print_cells(str(number), *cells)


def voting(speech: Speech) -> None:
    digits = study(speech, DIGITS, DIGIT_RECIPE)
    plain = replace(DIGIT_RECIPE, refinement="none", pairs=0)
    print_header("Ten digits", "Test errors", "Training margin", "Test margin", CHANGE)
    usual = None
    for name, recipe in {
        "Baum-Welch": plain,
        "voting, pairs of the words' own size": replace(plain, decision="voting", pair_states=(1,)),
        "voting, larger pairs": replace(plain, decision="voting"),
    }.items():
        models = digits.train(recipe)
        seen, new = digits.both_stages(models, digits.training), digits.both_stages(models)
        usual = usual or new
        margins = f"{seen.margin:.0f}", f"{new.margin:.0f}"
        print_cells(name, str(new.errors), *margins, new.against(usual))


def competitive(speech: Speech) -> None:
    digits = study(speech, DIGITS, DIGIT_RECIPE)
    print_header("Emissions", "Training", "Test accuracy", CHANGE, "Percent by pass")
    for codewords in (32, 64, 128, 0):
        own = digits.discrete(codewords) if codewords else digits
        name = f"{codewords} codewords" if codewords else "one Gaussian"
        start = judged(own.baum_welch(DIGIT_RECIPE), Folded.of(own.training), forward=False)
        hmms = finals(start.fits)
        usual = own.stage_one(hmms)
        print_cells(name, "Baum-Welch", str(accuracy(usual)), "", "")
        for method, passes in PASSES.items():
            run = passes(hmms, start.data, start.contenders, own.prior, _PASSES, start.scale)
            outcomes = [own.stage_one(models) for models in run]
            trail = " ".join(f"{100 * accuracy(outcome).value:.1f}" for outcome in outcomes)
            last = outcomes[-1]
            print_cells(name, method, str(accuracy(last)), last.against(usual), trail)


def accuracy(outcome: Outcome) -> Share:
    return Share.of((~outcome.is_wrong).tolist())


def characteristic(speech: Speech) -> None:
    words, hmms = study(speech, WORDS, PAPER), finals(baseline(speech)[0])
    data, test, labels = words.training, words.test.takes, words.test.labels
    lengths = [
        np.median((data.cut.ends - data.cut.firsts)[data.labels == w]) for w in range(len(WORDS))
    ]
    observations = observations_of(hmms, lengths)
    scales = words.prior.variances.astype(np.float32) ** -0.5

    def sketch(frames: Float32s) -> Float32s:
        places = np.linspace(0, len(frames) - 1, _SKETCH_FRAMES).round().astype(int)
        return np.ravel(frames[places, : len(scales)] * scales)

    templates = np.array([sketch(frames) for frames in observations])

    def by_shortlist() -> list[int]:
        takes = np.array([sketch(words.test.cut.frames_of(take)) for take in range(len(test))])
        remoteness = np.square(templates).sum(axis=1) - 2 * takes @ templates.T
        listed, scores = np.argsort(remoteness)[:, :_SHORTLIST], np.full(remoteness.shape, -np.inf)
        for word, hmm in enumerate(hmms):
            chosen = (listed == word).any(axis=1)
            scores[chosen, word] = Scorer([hmm]).score(test.select(chosen))[:, 0]
        return list(scores.argmax(axis=1))

    def by_beam(beam: float) -> Callable[[], list[int]]:
        return lambda: list(Scorer(hmms, beam=beam).score(test).argmax(axis=1))

    print_header("Stage one", "Test errors", "CPU a take")
    for name, classify in {
        "every word": by_beam(math.inf),
        "every word, with the listener's beam": by_beam(
            (load_base().tuning if words.front_end.encoder else load_tuning("mfcc")).beam
        ),
        f"a shortlist of {_SHORTLIST}": by_shortlist,
    }.items():
        started_s = time.process_time()
        errors = Share.of(np.not_equal(classify(), labels).tolist())
        cost_ms = 1000 * (time.process_time() - started_s) / len(test)
        print_cells(name, str(errors), f"{cost_ms:.2f} ms")
    ranking = [set(pair) for pair in closest_first(sound_distances(hmms, observations))]
    answers = by_beam(math.inf)()
    ranks = [ranking.index({i, j}) for i, j in zip(labels, answers, strict=True) if i != j]
    print_header("Pairs predicted to be most alike", "Test errors that lie in them")
    for count in (10, 19, 48):
        print_cells(f"{count} of {len(ranking)}", str(Share.of(rank < count for rank in ranks)))


def whole_corpus(speech: Speech) -> None:
    dataset = Dataset(speech.training_commands(CORPUS), [], [], {})
    takes = speech.commands(CORPUS)

    def measure(recipe: Recipe) -> tuple[Outcome, Outcome, str]:
        started_s = time.process_time()
        model = train(dataset, recipe)
        cost = f"{time.process_time() - started_s:.0f} s, {len(model.pairs)} pairs"
        classifier = Classifier(model)
        answers = [classifier.classify(decoded(take)) for take in takes]
        heard = np.array([(answer.stage_one, answer.best) for answer in answers])
        first, both = (heard != np.array([take.words for take in takes])).T
        return Outcome(first, math.nan), Outcome(both, math.nan), cost

    print_header("All forty words", "Right", "Errors removed", CHANGE, "Training CPU")
    usual, _, usual_cost = measure(replace(PAPER, refinement="none", pairs=0))
    first, both, cost = measure(PAPER)
    rows = ("Baum-Welch", usual, usual_cost), ("selective", first, ""), ("two-stage", both, cost)
    for name, outcome, spent in rows:
        removed = f"{100 * (1 - outcome.errors.count / max(1, usual.errors.count)):.0f} %"
        print_cells(name, str(accuracy(outcome)), removed, outcome.against(usual), spent)


ROWS = {
    "structures": structures,
    "margin": large_margin,
    "voting": voting,
    "competitive": competitive,
    "characteristic": characteristic,
    "whole": whole_corpus,
}


def main() -> None:
    parser = new_parser(__doc__, ROWS)
    add_held_out(parser)
    args = parser.parse_args()
    speech = Speech(args.speech, held_out=args.held_out)
    for name in args.rows:
        ROWS[name](speech)
    print(f"\nMeasured on {'held-out speakers' if args.held_out else 'dev'}, ", end="")
    print(f"in {time.process_time():.0f} s of CPU.")


if __name__ == "__main__":
    run_main(main)
