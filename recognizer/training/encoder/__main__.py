"""Retrains the frame encoder, its background models and the starting calibration."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from recognizer.model import Base, Calibration
from recognizer.storage.container import write_container
from recognizer.training.encoder.corpus import CorpusBuilder, cached
from recognizer.training.encoder.export import export_network
from recognizer.training.encoder.few_takes import few_take_calibration
from recognizer.training.encoder.fit import fit_network
from recognizer.training.filter_bank import cepstral_front_end

# Where the fit starts, in the order of Fit and Surroundings; only their signs matter.
_FIRST_GUESS = Calibration(
    np.array([-2, 1, 1, 1, 3, 2, 0, -3, -2, -3, -2, -3, -2, -2], np.float32),
    np.array([-4, 1, 1, 1, 3, 2, 0, -3, 0, 0, 0, 0, 0, 0], np.float32),
    anywhere_threshold=1.0,  # it stays: the few-take tasks have no priority word
)


def main() -> None:
    parser = argparse.ArgumentParser("python -m recognizer.training.encoder", description=__doc__)
    parser.add_argument("speech", metavar="SPEECH", type=Path, help="the recorded corpora")
    parser.add_argument("work", metavar="WORK", type=Path, help="for caches and the checkpoint")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--steps", type=int, default=26_000)
    args = parser.parse_args()
    args.work.mkdir(parents=True, exist_ok=True)
    corpus = cached(args.work / "corpus.pkl", CorpusBuilder(args.speech, args.work).build)
    cepstra = cepstral_front_end(40, 39, differences=False)
    network = fit_network(corpus, cepstra, args.work / "checkpoint.pt", args.steps)
    base = Base(*export_network(network, corpus, cepstra), _FIRST_GUESS)
    write_container(replace(base, calibration=few_take_calibration(base, args.speech)), args.output)


if __name__ == "__main__":
    main()
