"""Why an utterance gave no command."""

from collections import deque
from dataclasses import replace

from recognizer.arrays import Float32s
from recognizer.audio.levels import clipped_share, frame_levels_dbfs
from recognizer.decision.detection import Command, Detection, Miss, Rejection, Wake
from recognizer.decision.pipeline import Candidate, Pipeline
from recognizer.decision.vocabulary import Vocabulary
from recognizer.hmm.history import History
from recognizer.hmm.takes import Takes
from recognizer.tuning import probability

SHORTEST_UTTERANCE_S = 0.1  # of speech; less is a knock
_MOST_CLIPPED_SHARE = 0.005
_FAINTEST_DBFS, _LEAST_OVER_NOISE_DB = -50.0, 8.0


class Explainer:
    """Is told of all that is weighed and decided, and asked about each utterance at its end."""

    def __init__(self, vocabulary: Vocabulary, pipeline: Pipeline) -> None:
        self._vocabulary, self._pipeline = vocabulary, pipeline
        self.candidates: deque[Candidate] = deque(maxlen=64)
        self.outcomes: deque[Detection | Wake] = deque(maxlen=64)

    def miss(self, blank: Miss, history: History, samples: Float32s, explains: bool) -> Miss | None:
        """`blank` has the utterance's times, and the reason to give if nothing else shows."""
        refused = [one for one in self.outcomes if isinstance(one, Rejection)]
        if not refused and any(isinstance(one, Command | Wake) for one in self.outcomes):
            return None
        miss = replace(
            blank, sounded_like=self._pipeline.competitor.transcribe(history) if explains else ""
        )
        if firm := [one for one in refused if one.reason != "unsure"]:
            heard = firm[-1].heard
            return replace(
                miss, reason=firm[-1].reason, nearest=heard.command, confidence=heard.confidence
            )
        meant = [one for one in self.candidates if self._vocabulary.phrases.parts(one.words)]
        if refused:  # what was obeyed in the same utterance is no miss
            meant = [one for one in meant if one.log_odds < self._vocabulary.threshold(one.words)]
        best = max(meant, key=lambda one: one.log_odds, default=None)
        words = best.words if best else self._nearest_word(history) if explains else ()
        meanings = self._vocabulary.phrases.meanings(words) if words else []
        return replace(
            miss,
            reason=blank.reason or self._cause(best, samples),
            nearest=meanings[0].command if meanings else None,
            confidence=probability(best.log_odds) if best else 0.0,
        )

    def forget(self) -> None:
        self.candidates.clear()
        self.outcomes.clear()

    def _cause(self, best: Candidate | None, samples: Float32s) -> str:
        """Other words are blamed only where the sound was good enough to tell."""
        levels_dbfs = sorted(frame_levels_dbfs(samples).tolist()) or [_FAINTEST_DBFS]
        if clipped_share(samples) > _MOST_CLIPPED_SHARE:
            return "clipped"
        noise_dbfs = levels_dbfs[len(levels_dbfs) // 10]
        if levels_dbfs[-1] < max(_FAINTEST_DBFS, noise_dbfs + _LEAST_OVER_NOISE_DB):
            return "too quiet"
        if not best or best.evidence.worst_margin < 0:
            return "other words"
        alone = self._vocabulary.model.tuning.confidence.log_odds(best.evidence.if_said_alone())
        return "other speech" if alone >= self._vocabulary.threshold(best.words) else "unsure"

    def _nearest_word(self, history: History) -> tuple[int, ...]:
        vocabulary = self._vocabulary
        if not (whole := [w for w in vocabulary.commands if vocabulary.phrases.parts((w,))]):
            return ()
        take = Takes.single(
            history.frames, vocabulary.model.filler.beside_word(history.quiet, history.speech)
        )
        return (
            self._pipeline.stages.decide(take, whole, vocabulary.model.tuning.beam, whole[0]).best,
        )
