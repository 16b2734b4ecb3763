"""Listening to a stream: where its samples go, and what time it is."""

import copy
import logging
import math
from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.gate import Gate
from recognizer.audio.tape import Tape
from recognizer.decision.detection import Command, Detection, Notice, Rejection, Wake
from recognizer.decision.evidence import CONVERSATION_S, NEAR_S, PAUSE_S
from recognizer.decision.misses import AROUND_S, Explainer
from recognizer.decision.pipeline import Candidate, Pipeline
from recognizer.decision.policy import NEAR_MISS_LOG_ODDS, Policy
from recognizer.decision.settings import DEFAULTS, ListenSettings
from recognizer.decision.vocabulary import Vocabulary
from recognizer.hmm.spotter import Hypothesis, Spotter, Utterance
from recognizer.model import Model

_log = logging.getLogger(__name__)

LONGEST_PHRASE_S = 20.0
_KEPT_S = LONGEST_PHRASE_S + 4.0  # a phrase is decided within so long of its end
_CLOSE_AFTER_QUIET_S = 1.0
_NEXT_COMMAND_S = 1.5  # after a word's end, by when a short command that follows it is heard
_MOST_DEFERRED = 2  # a command that waited any longer would come too late
_HESITATION_S = 2.0  # after a command, in which the rest of its phrase may still begin


class _Deferred(NamedTuple):
    """A near miss that is weighed again once it is known whether talk or a command follows."""

    hypothesis: Hypothesis
    candidate: Candidate


class Listener:
    """Positions are samples of the stream, lost ones included."""

    def __init__(self, model: Model, settings: ListenSettings = DEFAULTS) -> None:
        self._vocabulary = vocabulary = Vocabulary(model, settings, shares_gaussians=True)
        self._front_end = model.front_end
        self._pipeline = Pipeline(vocabulary, min(vocabulary.lowest_threshold, NEAR_MISS_LOG_ODDS))
        self._graphs = [graph.laid_out(model.filler) for graph in vocabulary.graphs()]
        self.language = vocabulary.language
        self.words = vocabulary.names(vocabulary.commands)
        self.priority_words = vocabulary.names(sorted(vocabulary.priority))
        self.stop_phrases = vocabulary.stop_phrases
        self.explains = False  # gives a Miss, with a transcript, for each utterance not obeyed
        # Is shown each candidate that is weighed, with its words and its start and end in seconds.
        self.observer: Callable[[Candidate, tuple[str, ...], float, float], None] | None = None
        for first, second in vocabulary.same_sounding():
            _log.warning("%r and %r sound the same; change one of them", first, second)
        self._start()

    def anew(self) -> "Listener":
        """Another listener for the same words, at the start of a stream. It is quick to make."""
        other = copy.copy(self)
        other._start()
        return other

    def _start(self) -> None:
        model = self._vocabulary.model
        self._recent = Tape(int(_KEPT_S * SAMPLE_RATE_HZ))
        self.policy = Policy(self._vocabulary, self._recent.between)
        self._explainer = Explainer(
            self._vocabulary, self._pipeline, self.policy, self._recent.between
        )
        self._spotter = spotter = Spotter(
            model.front_end, model.filler, self._graphs, _KEPT_S, model.tuning.talk_margin
        )
        closing_frames = model.front_end.frames_in(_CLOSE_AFTER_QUIET_S)
        self._gate = Gate(lambda: spotter.quiet_frames >= closing_frames and not self._deferred)
        self._undecoded = 0  # stream position minus the decoder's
        self._talk_from = 0  # what was said before this frame does not count against a command
        self._deferred: list[_Deferred] = []
        self._unfinished: Candidate | None = None  # obeyed, but the grammar could go on from it
        self._notices: deque[Notice] = deque(maxlen=64)

    @property
    def command_names(self) -> frozenset[str] | None:
        """Every command that can be sent, or None if there are thousands."""
        return self._vocabulary.command_names

    @property
    def stop_commands(self) -> frozenset[str]:
        sent = {*(self.command_names or ()), *self.stop_phrases.values()}
        return frozenset(filter(self._vocabulary.is_stop, sent))

    @property
    def awake(self) -> bool:
        """True from the wake word, or `open_window`, until the window closes."""
        return self._gate.fed_samples <= self.policy.awake_until

    def open_window(self, seconds: float | None = None) -> None:
        """As if the wake word had just been said. A window that lasts longer stays as it is."""
        seconds = self._vocabulary.settings.wake_window_s if seconds is None else seconds
        until = self._gate.fed_samples + seconds * SAMPLE_RATE_HZ
        self.policy.awake_until = max(self.policy.awake_until, until)

    @property
    def idle(self) -> bool:
        """True while there is only silence, and the decoder sleeps."""
        return not self._gate.is_open

    @property
    def muted(self) -> bool:
        """A command of which any part is spoken while muted is rejected, unless it has priority."""
        return bool(self.policy.mutes) and self.policy.mutes[-1][1] == math.inf

    @muted.setter
    def muted(self, muted: bool) -> None:
        if muted and not self.muted:
            self.policy.mutes.append([self._gate.fed_samples, math.inf])
        elif self.muted and not muted:
            self.policy.mutes[-1][1] = self._gate.fed_samples

    def take_notices(self) -> list[Notice]:
        """Each wake word since the last call. While `explains` is set or the wake window is open,
        also each utterance that gave no command."""
        return [self._notices.popleft() for _ in range(len(self._notices))]

    def feed(self, samples: Float32s) -> list[Detection]:
        """Takes the next 16 kHz mono samples, and returns what they decide."""
        detections: list[Detection] = []
        for position, piece in self._gate.route(np.ascontiguousarray(samples, np.float32)):
            if slept := position - self._spotter.sample_count - self._undecoded:
                self._undecoded += slept  # earlier talk is that much longer ago than it seems
                left = self._front_end.frames_in(CONVERSATION_S - slept / SAMPLE_RATE_HZ)
                self._talk_from = max(self._talk_from, self._spotter.frame_count - max(0, left))
                self._resume(None)
            detections += self._decode(piece, self._gate.position, math.inf)
        return detections

    def skip(self, sample_count: int) -> list[Detection]:
        """Moves past audio that was lost. Nothing that touches the hole is obeyed."""
        if sample_count <= 0:
            return []
        self.policy.unsafe_until = math.inf
        detections = self._flush(sample_count)
        reach_s = PAUSE_S if self._vocabulary.has_phrases else NEAR_S
        self.policy.unsafe_until = self._gate.position + reach_s * SAMPLE_RATE_HZ
        return detections

    def finish(self) -> list[Detection]:
        """Ends a recording, as if quiet followed it."""
        return self._flush(0)

    def _flush(self, lost_samples: int) -> list[Detection]:
        end = self._gate.fed_samples
        detections = self._decode(
            np.zeros(round(_NEXT_COMMAND_S * SAMPLE_RATE_HZ), np.float32), end, end
        )
        self._resume(None)
        self._gate.skip(lost_samples)
        return detections

    def _decode(self, samples: Float32s, earliest: int, latest: float) -> list[Detection]:
        """A decision's time is held between `earliest` and `latest`."""
        if self._vocabulary.speaker or self.explains or self._vocabulary.wake is not None:
            self._recent.append(samples)
        else:
            self._recent.skip(len(samples))
        detections: list[Detection] = []
        for event in self._spotter.feed(samples, self.muted):
            at = min(max(self._spotter.sample_count + self._undecoded, earliest), latest)
            if isinstance(event, Utterance):
                self._explain(event, at)
                continue
            for outcome in self._outcomes(event, at):
                self._explainer.outcomes.append(outcome)
                if isinstance(outcome, Wake):
                    _log.info("Heard the wake word")
                    self._notices.append(outcome)
                else:
                    detections.append(outcome)
        return detections

    def _outcomes(self, hypothesis: Hypothesis, at: float) -> Iterator[Detection | Wake]:
        """Candidates keep their order, so that no command can overtake another."""
        first, end = hypothesis.spans[0].first, hypothesis.spans[-1].end
        if hypothesis.is_cut or end - first > self._front_end.frames_in(LONGEST_PHRASE_S):
            names = self._vocabulary.names(span.word for span in hypothesis.spans)
            times = self.policy.seconds(first, end, self._undecoded, at)
            yield Rejection(Command(" ".join(names), names, 0.0, *times), "too long")
            return
        if not (candidate := self._latest(hypothesis)):
            return
        is_sure = self.policy.is_sure(candidate)
        wait_s = _NEXT_COMMAND_S if candidate.evidence.talk_after**2 > NEAR_S / 2 else PAUSE_S
        last_frame = end + self._front_end.frames_in(wait_s)
        if not is_sure and last_frame > self._spotter.frame_count:
            self._deferred.append(_Deferred(hypothesis, candidate))
            self._spotter.repeat_at(last_frame * self._front_end.hop_samples, hypothesis)
            if len(self._deferred) > _MOST_DEFERRED:
                yield from self._judge(self._deferred.pop(0).candidate, at)
            return
        waiting, self._deferred = self._deferred, []
        earlier = [one.candidate for one in waiting]
        if is_sure and not candidate.evidence.is_priority:  # the robot must not move as it stops
            self._excuse(candidate)  # what followed them was a command, and no talk
            earlier = [self._chosen(one.hypothesis) or one.candidate for one in waiting]
        for one in (*earlier, candidate):
            yield from self._judge(one, at)

    def _latest(self, hypothesis: Hypothesis) -> Candidate | None:
        """None unless it is a near miss at least. The priority decoder's must be sure."""
        if hypothesis.is_repeat:
            if not self._deferred:
                return None
            before = self._deferred.pop().candidate
            # Only talk can have made it hopeless, and that talk may yet prove to be a command.
            in_talk = before._replace(evidence=before.evidence._replace(talk_after=1))
            return self._chosen(hypothesis) or in_talk
        if self._deferred:
            self._excuse(self._deferred[-1].candidate)
        is_early = hypothesis.graph < len(self._graphs) - 1
        passes = self.policy.is_sure if is_early else self.policy.is_near
        return candidate if (candidate := self._chosen(hypothesis)) and passes(candidate) else None

    def _chosen(self, hypothesis: Hypothesis) -> Candidate | None:
        spans, earlier = hypothesis.spans, None
        history = self._spotter.history_from(
            spans[0].first - self._front_end.frames_in(CONVERSATION_S)
        )
        is_whole = self._vocabulary.phrases.allows(tuple(span.word for span in spans))
        if not is_whole and not (earlier := self._unfinished):
            return None
        if spans[0].first < history.first_frame:
            return None  # a longer phrase kept it waiting until its sound was forgotten
        candidates = self._pipeline.candidates(
            spans,
            history,
            self._talk_from,
            is_early=hypothesis.graph < len(self._graphs) - 1,
            earlier=earlier.words if earlier else (),
        )
        return self.policy.choose(self._noted(one, earlier) for one in candidates)

    def _noted(self, candidate: Candidate, earlier: Candidate | None) -> Candidate:
        if earlier:
            candidate = candidate._replace(bounds=earlier.bounds + candidate.bounds)
        self._explainer.candidates.append(candidate)
        if self.observer:
            frames = candidate.bounds[0][0], candidate.bounds[-1][1]
            start_s, end_s, _ = self.policy.seconds(*frames, self._undecoded, math.inf)
            self.observer(candidate, self._vocabulary.names(candidate.words), start_s, end_s)
        return candidate

    def _judge(self, candidate: Candidate, at: float) -> list[Detection | Wake]:
        if not self.policy.is_near(candidate):
            return []
        self._excuse(candidate)
        outcomes = list(self.policy.judge(candidate, self._undecoded, at))
        if sent := [one for one in outcomes if isinstance(one, Command)]:
            last = self._vocabulary.phrases.parts(candidate.words)[-1].first
            rest = candidate._replace(words=candidate.words[last:], bounds=candidate.bounds[last:])
            self._resume(None if sent[-1].priority else rest)
        return outcomes

    def _resume(self, obeyed: Candidate | None) -> None:
        """After "go forward" and a hesitation, "twenty centimeters" completes the phrase."""
        node = self._vocabulary.phrases.resumable_node(obeyed.words) if obeyed else 0
        self._unfinished = obeyed if node else None
        waited = self._spotter.frame_count - obeyed.bounds[-1][1] if obeyed else 0
        self._spotter.resume(node, self._front_end.frames_in(_HESITATION_S) - waited)

    def _excuse(self, candidate: Candidate) -> None:
        """It may be meant for us, so its sound must not count against another command or try."""
        lag = self._front_end.delay_frames
        self._spotter.mark_muted(candidate.bounds[0][0] - lag, candidate.bounds[-1][1] + 2 - lag)

    def _explain(self, utterance: Utterance, at: float) -> None:
        first_sample = self._front_end.sample_of(utterance.first) + self._undecoded
        if self.explains or first_sample <= self.policy.awake_until:
            history = self._spotter.history_from(
                utterance.first - self._front_end.frames_in(AROUND_S)
            )
            self._notices += self._explainer.misses(history, self._undecoded, at, self.explains)
        self._explainer.forget()
