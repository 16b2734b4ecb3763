"""Which speech gave no command, and why."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.levels import clipped_share, frame_levels_dbfs
from recognizer.decision.detection import Detection, Miss, Rejection, Wake
from recognizer.decision.pipeline import Candidate, Pipeline
from recognizer.decision.policy import Policy
from recognizer.decision.vocabulary import Vocabulary
from recognizer.hmm.history import History
from recognizer.tuning import probability

AROUND_S = 0.3  # of quiet on each side of speech, which its transcript needs
# Less speech is a knock, and beside a command it is that command's own small word.
_LEAST_SPEECH_S, _LEAST_SPEECH_BESIDE_S = 0.1, 0.5
_MOST_CLIPPED_SHARE = 0.005
_FAINTEST_DBFS, _LEAST_OVER_NOISE_DB = -50.0, 8.0


class Explainer:
    """Is told of all that is weighed and decided, and asked about each utterance at its end."""

    def __init__(
        self,
        vocabulary: Vocabulary,
        pipeline: Pipeline,
        policy: Policy,
        speech_between: Callable[[int, int], Float32s],
    ) -> None:
        self._vocabulary, self._pipeline, self._policy = vocabulary, pipeline, policy
        self._model, self._speech_between = vocabulary.model, speech_between
        self.candidates: deque[Candidate] = deque(maxlen=64)
        self.outcomes: deque[Detection | Wake] = deque(maxlen=64)

    def misses(self, history: History, offset: int, at: float, explains: bool) -> Iterator[Miss]:
        """In the utterance that `history` holds. Unless it `explains`, only those in the wake
        window, and without a transcript. `offset` turns the decoder's samples into the stream's."""
        for sound, first, end, before_waking in self._unanswered(history, offset):
            start_s, end_s, at_s = self._policy.seconds(first, end, offset, at)
            is_muted = self._policy.was_muted(start_s, end_s)
            was_awake = start_s * SAMPLE_RATE_HZ <= self._policy.awake_until
            was_awake &= not (is_muted or before_waking)
            if not (explains or was_awake):
                continue
            if refused := [r for r in self._refused(start_s, end_s) if r.reason != "unsure"]:
                heard, reason = refused[-1].heard, refused[-1].reason
                nearest: tuple[str | None, float] = heard.command, heard.confidence
            else:
                best = self._best_candidate(first, end)
                reason = "muted" if is_muted else self._cause(best, sound)
                words = best.words if best else self._nearest_word(sound) if explains else ()
                meanings = self._vocabulary.phrases.meanings(words) if words else []
                confidence = probability(best.log_odds) if best else 0.0
                nearest = meanings[0].command if meanings else None, confidence
            sounded_like = self._pipeline.competitor.transcribe(sound) if explains else ""
            yield Miss(reason, start_s, end_s, at_s, *nearest, sounded_like, was_awake)

    def forget(self) -> None:
        self.candidates.clear()
        self.outcomes.clear()

    def _unanswered(
        self, history: History, offset: int
    ) -> Iterator[tuple[History, int, int, bool]]:
        """Each stretch of speech around what was obeyed: its sound, its first and end frame, and
        whether the wake word followed it."""
        front_end = self._model.front_end
        obeyed = [one for one in self.outcomes if not isinstance(one, Rejection)]
        lag_s = (front_end.delay_samples - offset) / SAMPLE_RATE_HZ
        edges = [front_end.frames_in(t + lag_s) for one in obeyed for t in (one.start, one.end)]
        edges = [history.first_frame, *edges, history.first_frame + len(history.frames)]
        least = front_end.frames_in(_LEAST_SPEECH_BESIDE_S if obeyed else _LEAST_SPEECH_S)
        for place, (start, stop) in enumerate(zip(edges[::2], edges[1::2], strict=True)):
            sound = history.between(start, stop)
            (rows,) = (sound.speech - sound.quiet > self._model.tuning.talk_margin).nonzero()
            if not len(rows):
                continue
            first, end = sound.first_frame + int(rows[0]), sound.first_frame + int(rows[-1]) + 1
            if len(rows) >= least or self._refused(
                *self._policy.seconds(first, end, offset, 1e18)[:2]
            ):
                yield sound, first, end, any(isinstance(one, Wake) for one in obeyed[place:])

    def _refused(self, start_s: float, end_s: float) -> Sequence[Rejection]:
        refused = (one for one in self.outcomes if isinstance(one, Rejection))
        return [one for one in refused if start_s <= (one.heard.start + one.heard.end) / 2 <= end_s]

    def _best_candidate(self, first: int, end: int) -> Candidate | None:
        inside = (
            c for c in self.candidates if 2 * first <= c.bounds[0][0] + c.bounds[-1][1] <= 2 * end
        )
        meant = (one for one in inside if self._vocabulary.phrases.parts(one.words))
        return max(meant, key=lambda one: one.log_odds, default=None)

    def _cause(self, best: Candidate | None, sound: History) -> str:
        """Other words are blamed only where the sound was good enough to tell."""
        frames = sound.first_frame, sound.first_frame + len(sound.frames)
        samples = self._speech_between(*map(self._model.front_end.sample_of, frames))
        if clipped_share(samples) > _MOST_CLIPPED_SHARE:
            return "clipped"
        if levels_dbfs := sorted(frame_levels_dbfs(samples).tolist()):
            noise_dbfs = levels_dbfs[len(levels_dbfs) // 10]
            if levels_dbfs[-1] < max(_FAINTEST_DBFS, noise_dbfs + _LEAST_OVER_NOISE_DB):
                return "too quiet"
        if not best or best.evidence.worst_margin < 0:
            return "other words"
        alone = self._model.tuning.confidence.log_odds(best.evidence.if_said_alone())
        return "other speech" if alone >= self._vocabulary.threshold(best.words) else "unsure"

    def _nearest_word(self, sound: History) -> tuple[int, ...]:
        vocabulary, model = self._vocabulary, self._model
        if not (whole := [w for w in vocabulary.commands if vocabulary.phrases.parts((w,))]):
            return ()
        take = sound.as_take(model.filler)
        return (self._pipeline.stages.decide(take, whole, model.tuning.beam, whole[0]).best,)
