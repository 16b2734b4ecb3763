"""Which single word a recording holds."""

from dataclasses import dataclass

import numpy as np

from recognizer.arrays import Float32s, Float64s
from recognizer.decision.confidence import Confidence
from recognizer.decision.fit import measure_fit
from recognizer.decision.settings import DEFAULTS, SPEAKER_MARGIN_SAMPLES, ListenSettings
from recognizer.decision.stages import Distances, Stages
from recognizer.decision.surroundings import measure_surroundings
from recognizer.decision.vocabulary import Vocabulary
from recognizer.hmm.spotter import hop_powers
from recognizer.hmm.takes import Takes
from recognizer.model import Model


@dataclass(frozen=True, eq=False)
class Classification:
    words: tuple[str, ...]
    scores: Float64s  # stage one's log-likelihood for each of the words
    stage_one: str
    best: str
    pair_distances: Distances
    votes: dict[str, int] | None
    command: str | None  # None when rejected
    confidence: float
    is_stranger: bool = False  # rejected by the speaker check


class Classifier:
    def __init__(self, model: Model, settings: ListenSettings = DEFAULTS) -> None:
        self._model = model
        self._vocabulary = Vocabulary(model, settings)
        self._confidence = Confidence(model, self._vocabulary)
        self._stages = Stages(model)
        self._speaker = None
        if settings.speaker:
            from recognizer.decision.speaker import load_speaker_check

            self._speaker = load_speaker_check(settings.speaker, model)
        self.words = self._vocabulary.names(self._vocabulary.commands)

    def classify(self, samples: Float32s) -> Classification:
        model, vocabulary = self._model, self._vocabulary
        hop, delay = model.front_end.hop_samples, model.front_end.delay_samples
        frames = model.front_end.extract_take(samples)
        quiet, speech = model.filler.score(frames)
        filler, filler_scores = np.logaddexp(quiet, speech), model.filler.beside_word(quiet, speech)
        verdict = self._stages.decide(Takes.single(frames, filler_scores), vocabulary.commands)
        fit, first, end = measure_fit(model, verdict, frames, filler_scores, filler)
        powers = hop_powers(samples, hop)
        around = measure_surroundings(model.front_end, speech - filler, powers, [(first, end)])
        confidence, accepted = self._confidence.weigh([verdict.best], [fit], around)
        stage_one, best = vocabulary.names([verdict.stage_one, verdict.best])
        is_stranger = False
        if accepted and self._speaker and verdict.best not in vocabulary.priority:
            start = max(0, first * hop - delay - SPEAKER_MARGIN_SAMPLES)
            spoken = samples[start : max(0, end * hop - delay + SPEAKER_MARGIN_SAMPLES)]
            is_stranger = not self._speaker.accepts(spoken, (best,))
        meaning = vocabulary.meaning([verdict.best]) if accepted and not is_stranger else None
        return Classification(
            self.words,
            verdict.scores[vocabulary.commands],
            stage_one,
            best,
            verdict.pair_distances,
            verdict.votes,
            meaning.command if meaning else None,
            confidence,
            is_stranger,
        )
