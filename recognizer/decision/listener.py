"""Listening to a stream: where its samples go, and what time it is."""

import logging
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.gate import Gate
from recognizer.audio.recent import RecentAudio
from recognizer.decision.detection import Detection
from recognizer.decision.evidence import AFTER_S, CONVERSATION_S, NEAR_S
from recognizer.decision.pipeline import Pipeline, Reading
from recognizer.decision.policy import Policy
from recognizer.decision.settings import DEFAULTS, ListenSettings
from recognizer.decision.vocabulary import LONGEST_PAUSE_S, Vocabulary
from recognizer.hmm.spotter import Hypothesis, Spotter
from recognizer.model import Model

_log = logging.getLogger(__name__)

LONGEST_PHRASE_S = 12.0
_CLOSE_AFTER_QUIET_S = 1.0
_DECIDED_WITHIN_S = 4.0  # of a phrase's end
_NEXT_COMMAND_S = 1.5  # after a word's end, by when a short command that follows it is read
_MOST_DOUBTS = 2  # a command that waited any longer would come too late


class _Doubt(NamedTuple):
    """A near miss that waits for another look."""

    hypothesis: Hypothesis
    reading: Reading


class Listener:
    """Positions are samples of the stream, lost ones included."""

    def __init__(self, model: Model, settings: ListenSettings = DEFAULTS) -> None:
        self._vocabulary = vocabulary = Vocabulary(model, settings)
        self._front_end = model.front_end
        kept_s = LONGEST_PHRASE_S + _DECIDED_WITHIN_S
        self._recent = RecentAudio(int(kept_s * SAMPLE_RATE_HZ) if settings.speaker else 0)
        self._checks_speaker = bool(settings.speaker)
        self.policy = Policy(vocabulary, settings, self._recent.between)
        self._pipeline = Pipeline(vocabulary, self.policy.hopeless_log_odds)
        graphs = vocabulary.graphs()
        self._whole_graph = len(graphs) - 1
        self._spotter = spotter = Spotter(model.front_end, model.filler, graphs, kept_s)
        closing_frames = model.front_end.frames_in(_CLOSE_AFTER_QUIET_S)
        self._gate = Gate(lambda: spotter.quiet_frames >= closing_frames and not self._doubts)
        self._undecoded = 0  # stream position minus the decoder's
        self._talk_from = 0  # what was said before this frame does not count against a command
        self._doubts: list[_Doubt] = []
        self.words = vocabulary.names(vocabulary.commands)
        self.priority_words = vocabulary.names(sorted(vocabulary.priority))
        for first, second in vocabulary.same_sounding():
            _log.warning("%r and %r sound the same; change one of them", first, second)

    @property
    def awake(self) -> bool:
        """True from the wake word until its window closes. Always False without a wake word."""
        return self._gate.fed_samples <= self.policy.awake_until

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

    def feed(self, samples: Float32s) -> list[Detection]:
        """Takes the next 16 kHz mono samples, and returns what they decide."""
        detections: list[Detection] = []
        for position, piece in self._gate.route(np.ascontiguousarray(samples, np.float32)):
            if slept := position - self._spotter.sample_count - self._undecoded:
                self._undecoded += slept  # earlier talk is that much longer ago than it seems
                left = self._front_end.frames_in(CONVERSATION_S - slept / SAMPLE_RATE_HZ)
                self._talk_from = max(self._talk_from, self._spotter.frame_count - max(0, left))
            detections += self._decode(piece, self._gate.position, math.inf)
        return detections

    def skip(self, sample_count: int) -> list[Detection]:
        """Moves past audio that was lost. Nothing that touches the hole is obeyed."""
        if sample_count <= 0:
            return []
        self.policy.unsafe_until = math.inf
        detections = self._flush(sample_count)
        reach_s = LONGEST_PAUSE_S if self._vocabulary.has_phrases else NEAR_S
        self.policy.unsafe_until = self._gate.position + reach_s * SAMPLE_RATE_HZ
        return detections

    def finish(self) -> list[Detection]:
        """Ends a recording, as if quiet followed it."""
        return self._flush(0)

    def _flush(self, lost_samples: int) -> list[Detection]:
        silence = np.zeros(round(_NEXT_COMMAND_S * SAMPLE_RATE_HZ), np.float32)
        end = self._gate.fed_samples
        detections = self._decode(silence, end, end)
        self._gate.skip(lost_samples)
        return detections

    def _decode(self, samples: Float32s, earliest: int, latest: float) -> list[Detection]:
        """A decision's time is held between `earliest` and `latest`."""
        if self._checks_speaker:
            self._recent.append(samples)
        detections: list[Detection | None] = []
        for hypothesis in self._spotter.feed(samples, self.muted):
            at = min(max(self._spotter.sample_count + self._undecoded, earliest), latest)
            spans, longest = hypothesis.spans, self._front_end.frames_in(LONGEST_PHRASE_S)
            if hypothesis.is_cut or spans[-1].end - spans[0].first > longest:
                detections.append(self.policy.too_long(spans, self._undecoded, at))
            else:
                settled = filter(self.policy.was_for_us, self._settled(hypothesis))
                detections += [self._judge(reading, at) for reading in settled]
        return [detection for detection in detections if detection]

    def _settled(self, hypothesis: Hypothesis) -> list[Reading]:
        """A near miss is looked at again once it is known whether talk follows it, or a command.
        Readings keep their order, so that no command can overtake another."""
        if not (reading := self._latest(hypothesis)):
            return []
        wait_s = _NEXT_COMMAND_S if reading.evidence.talk_after_s > NEAR_S / 2 else AFTER_S
        last_frame = hypothesis.spans[-1].end + self._front_end.frames_in(wait_s)
        is_sure = self.policy.is_sure(reading)
        if not is_sure and last_frame > self._spotter.frame_count:
            self._doubts.append(_Doubt(hypothesis, reading))
            self._spotter.repeat_at(last_frame * self._front_end.hop_samples, hypothesis)
            return [self._doubts.pop(0).reading] if len(self._doubts) > _MOST_DOUBTS else []
        doubts, self._doubts = self._doubts, []
        if is_sure and not reading.evidence.is_priority:  # the robot must not move as it stops
            self._excuse(reading)
            return [*map(self._looked_at_again, doubts), reading]
        return [*(doubt.reading for doubt in doubts), reading]

    def _latest(self, hypothesis: Hypothesis) -> Reading | None:
        if not hypothesis.is_repeat:
            if self._doubts:
                self._excuse(self._doubts[-1].reading)
            return self.policy.choose(self._readings(hypothesis))
        if not self._doubts:
            return None
        doubt = self._doubts.pop()
        is_all_heard = doubt.reading.evidence.heard_after_s > 0.99 * AFTER_S
        return doubt.reading if is_all_heard else self._looked_at_again(doubt)

    def _looked_at_again(self, doubt: _Doubt) -> Reading:
        return self.policy.choose(self._readings(doubt.hypothesis)) or doubt.reading

    def _excuse(self, reading: Reading) -> None:
        """It may be meant for us, so its sound must not count against another command or try."""
        lag = self._front_end.delay_frames
        self._spotter.mark_muted(reading.bounds[0][0] - lag, reading.bounds[-1][1] + 2 - lag)

    def _judge(self, reading: Reading, at: float) -> Detection | None:
        self._excuse(reading)
        return self.policy.judge(reading, self._undecoded, at)

    def _readings(self, hypothesis: Hypothesis) -> Iterator[Reading]:
        first = hypothesis.spans[0].first - self._front_end.frames_in(CONVERSATION_S)
        history, is_early = self._spotter.history_from(first), hypothesis.graph != self._whole_graph
        if hypothesis.spans[0].first < history.first_frame:
            return iter(())  # a longer reading kept it waiting until its sound was forgotten
        return self._pipeline.readings(
            hypothesis.spans, history, self._talk_from, is_early=is_early
        )
