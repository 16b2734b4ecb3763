"""Retrains the frame encoder, its filler models and the starting calibration."""

import argparse
from pathlib import Path

from recognizer.storage.container import write_container
from recognizer.training.encoder.corpus import CorpusBuilder, cached
from recognizer.training.encoder.export import export_network
from recognizer.training.encoder.few_takes import calibrated_base
from recognizer.training.encoder.fit import fit_network
from recognizer.training.filter_bank import mfcc_front_end


def main() -> None:
    parser = argparse.ArgumentParser("python -m recognizer.training.encoder", description=__doc__)
    parser.add_argument("speech", metavar="SPEECH", type=Path, help="the recorded corpora")
    parser.add_argument("work", metavar="WORK", type=Path, help="for caches and the checkpoint")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--steps", type=int, default=57_000)
    args = parser.parse_args()
    args.work.mkdir(parents=True, exist_ok=True)
    corpus = cached(args.work / "corpus.pkl", CorpusBuilder(args.speech, args.work).build)
    cepstra = mfcc_front_end(40, 39, deltas=False)
    network = fit_network(corpus, cepstra, args.work / "checkpoint.pt", args.steps)
    base = calibrated_base(*export_network(network, corpus, cepstra), args.speech)
    write_container(base, args.output)


if __name__ == "__main__":
    main()
