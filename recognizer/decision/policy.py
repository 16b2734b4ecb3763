"""Whether a reading may be obeyed. Every rule about that is here."""

import logging
import math
from collections import deque
from collections.abc import Callable, Iterable, Sequence

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.decision.detection import Command, Detection, Rejection
from recognizer.decision.evidence import NEAR_S
from recognizer.decision.pipeline import Reading
from recognizer.decision.settings import SPEAKER_MARGIN_SAMPLES, ListenSettings
from recognizer.decision.vocabulary import Vocabulary
from recognizer.hmm.spotter import Span
from recognizer.tuning import probability

_log = logging.getLogger(__name__)

_SENSITIVITY_RANGE = 10.0  # log-odds between sensitivity 0 and 1
_NEAR_MISS_LOG_ODDS = -3.0  # under this it was just talk or noise, and nobody is told
_FADING_SAMPLES = 2400  # a word's model may end this much after a talker releases a button


class Policy:
    """Positions are samples of the stream, and `speech_between` gives those of the decoder's."""

    def __init__(
        self,
        vocabulary: Vocabulary,
        settings: ListenSettings,
        speech_between: Callable[[int, int], Float32s],
    ) -> None:
        self._vocabulary = vocabulary
        self._model = model = vocabulary.model
        self._wake_samples = settings.wake_window_s * SAMPLE_RATE_HZ
        self._speech_between = speech_between
        self._speaker = None
        if settings.speaker:
            from recognizer.speaker.profile import load_speaker_check

            self._speaker = load_speaker_check(settings.speaker, model)
        lowest = min(model.tuning.threshold, model.tuning.priority_threshold)
        lowest -= (max(vocabulary.sensitivity) - 0.5) * _SENSITIVITY_RANGE
        self.hopeless_log_odds = min(lowest, _NEAR_MISS_LOG_ODDS)
        self.mutes: deque[list[float]] = deque(maxlen=64)  # when each began and ended
        self.awake_until = -math.inf
        self.unsafe_until = -math.inf  # a command that starts before this may have lost a part
        self._priority_sent: deque[Command] = deque(maxlen=8)

    def is_sure(self, reading: Reading) -> bool:
        """The confidence already favours a priority word, which has a threshold of its own."""
        vocabulary, tuning = self._vocabulary, self._model.tuning
        is_priority = vocabulary.is_priority(reading.words)
        sensitivity = min(vocabulary.sensitivity[word] for word in reading.words)
        threshold = tuning.priority_threshold if is_priority else tuning.threshold
        return reading.log_odds >= threshold - (sensitivity - 0.5) * _SENSITIVITY_RANGE

    def choose(self, readings: Iterable[Reading]) -> Reading | None:
        """The first that is sure, or else the first if it is a near miss, or may become one."""
        unsure = []
        for reading in readings:
            if self.is_sure(reading):
                return reading
            unsure.append(reading)
        if not unsure or unsure[0].is_early:
            return None
        return unsure[0] if unsure[0].best_log_odds >= _NEAR_MISS_LOG_ODDS else None

    def was_for_us(self, reading: Reading) -> bool:
        return reading.log_odds >= _NEAR_MISS_LOG_ODDS or self.is_sure(reading)

    def judge(self, reading: Reading, offset: int, at: float) -> Detection | None:
        """`offset` turns the decoder's samples into the stream's. A wake word alone gives None."""
        vocabulary, sample_of = self._vocabulary, self._model.front_end.sample_of
        first, wake_end, last = map(sample_of, (*reading.bounds[0], reading.bounds[-1][1]))
        start = max(0, first + offset)
        end = max(start, min(last + offset, at))
        is_priority = vocabulary.is_priority(reading.words)
        is_woken = reading.words[0] == vocabulary.wake
        if not self.is_sure(reading):
            reason = "unsure"
        elif is_priority:
            reason = None
        elif start < self.unsafe_until:
            reason = "audio lost"
        elif any(began < end - _FADING_SAMPLES and start < ended for began, ended in self.mutes):
            reason = "muted"
        elif vocabulary.wake is not None and not is_woken and start > self.awake_until:
            reason = "asleep"
        else:
            reason = None if self._is_the_speaker(reading, first, last) else "speaker"
        if is_woken and reason is None and not is_priority:
            self.awake_until = wake_end + offset + self._wake_samples
            _log.info("Heard the wake word")
        if (meaning := vocabulary.meaning(reading.words)) is None:
            return None
        command = Command(
            meaning.command,
            vocabulary.names(vocabulary.without_wake(reading.words)),
            probability(reading.log_odds),
            *_seconds(start, end, at),
            dict(meaning.slots),
            is_priority,
        )
        if any(_is_answered(command, earlier) for earlier in self._priority_sent):
            return None
        if is_priority and reason is None:
            self._priority_sent.append(command)
        return Rejection(command, reason) if reason else command

    def too_long(self, spans: Sequence[Span], offset: int, at: float) -> Rejection:
        """A phrase is obeyed whole or not at all."""
        names, sample_of = (
            self._vocabulary.names(s.word for s in spans),
            self._model.front_end.sample_of,
        )
        start, end = (
            max(0, min(sample_of(f) + offset, at)) for f in (spans[0].first, spans[-1].end)
        )
        return Rejection(
            Command(" ".join(names), names, 0.0, *_seconds(start, end, at)), "too long"
        )

    def forget_commands(self) -> None:
        """For a stream that starts again at time 0."""
        self._priority_sent.clear()

    def _is_the_speaker(self, reading: Reading, first: int, end: int) -> bool:
        if not self._speaker:
            return True
        margin = SPEAKER_MARGIN_SAMPLES
        speech = self._speech_between(max(0, first - margin), max(0, end + margin))
        return self._speaker.accepts(speech, self._vocabulary.names(reading.words))


def _seconds(start: float, end: float, at: float) -> tuple[float, float, float]:
    return (
        round(start / SAMPLE_RATE_HZ, 3),
        round(end / SAMPLE_RATE_HZ, 3),
        round(at / SAMPLE_RATE_HZ, 3),
    )


def _is_answered(command: Command, priority: Command) -> bool:
    """Sound that was sent as a priority command gives nothing more, and neither does the rest of
    that breath, unless the grammar has a longer phrase with another meaning, like "stop left"."""
    if not command.priority and priority.start < command.start < priority.end + NEAR_S:
        return not {*priority.words} <= {*command.words}
    overlap_s = min(command.end, priority.end) - max(command.start, priority.start)
    if 2 * overlap_s < min(one.end - one.start for one in (command, priority)):
        return False
    return command.priority or not {*priority.words} <= {*command.words}
