"""Whether a candidate is obeyed: its threshold, and then lost audio, muting, the wake word, the
speaker, and the stops that were sent before it. Only the threshold can refuse a stop."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.decision.detection import Command, Detection, Rejection, Wake
from recognizer.decision.evidence import NEAR_S
from recognizer.decision.pipeline import Candidate
from recognizer.decision.settings import SPEAKER_MARGIN_SAMPLES
from recognizer.decision.vocabulary import Vocabulary
from recognizer.tuning import probability
from recognizer.words import command_key

NEAR_MISS_LOG_ODDS = -0.5  # under this it was just talk or noise, and nobody is told
_FADING_S = 0.15  # a word's model may end this much after a talker releases a button


class Policy:
    """Positions are samples of the stream, and `speech_between` gives those of the decoder's."""

    def __init__(
        self, vocabulary: Vocabulary, speech_between: Callable[[int, int], Float32s]
    ) -> None:
        self._vocabulary = vocabulary
        self._speech_between = speech_between
        self.mutes: deque[list[float]] = deque(maxlen=64)  # when each began and ended
        self.awake_until = -math.inf
        self.unsafe_until = -math.inf  # a command that starts before this may have lost a part
        self._stops: deque[Command] = deque(maxlen=8)

    def is_sure(self, candidate: Candidate) -> bool:
        return candidate.log_odds >= self._vocabulary.threshold(candidate.words)

    def is_near(self, candidate: Candidate) -> bool:
        """Whether it is sure or a near miss, or may become one after a pause."""
        lowest = min(NEAR_MISS_LOG_ODDS, self._vocabulary.threshold(candidate.words))
        return candidate.best_log_odds >= lowest

    def choose(self, candidates: Iterable[Candidate]) -> Candidate | None:
        """The first that is sure and means something, or else the first."""
        first = None
        for candidate in candidates:
            if self.is_sure(candidate) and self._vocabulary.is_meant(candidate.words):
                return candidate
            first = first or candidate
        return first

    def judge(self, candidate: Candidate, offset: int, at: float) -> Iterator[Detection | Wake]:
        """`offset` turns the decoder's samples into the stream's."""
        vocabulary, words = self._vocabulary, candidate.words
        confidence = probability(candidate.log_odds)

        def times(first: int, end: int) -> tuple[float, float, float]:
            return self.seconds(
                candidate.bounds[first][0], candidate.bounds[end - 1][1], offset, at
            )

        start_s, end_s, _ = times(0, len(words))
        reason = self._objection(candidate, start_s, end_s)
        if words[0] == vocabulary.wake and not reason:
            wake = Wake(vocabulary.names(words)[0], confidence, *times(0, 1))
            self.awake_until = (wake.end + vocabulary.settings.wake_window_s) * SAMPLE_RATE_HZ
            yield wake
        phrase = f" {command_key(' '.join(vocabulary.names(words)))} "
        for meaning, first, end in vocabulary.phrases.parts(words):
            said, is_stop = vocabulary.names(words[first:end]), vocabulary.is_stop(meaning.command)
            command = Command(
                meaning.command, said, confidence, *times(first, end), dict(meaning.slots), is_stop
            )
            if any(_is_answered(command, phrase, stop) for stop in self._stops):
                continue
            if reason and not (is_stop and reason != "unsure"):
                yield Rejection(command, reason)
                continue
            self._stops.extend([command] if is_stop else [])
            yield command

    def seconds(self, first: int, end: int, offset: int, at: float) -> tuple[float, float, float]:
        """The stream's times of two frames of the decoder, and of the sample `at`."""
        sample_of = self._vocabulary.model.front_end.sample_of
        start, stop = (max(0, min(sample_of(frame) + offset, at)) for frame in (first, end))
        start_s, end_s, at_s = (round(sample / SAMPLE_RATE_HZ, 3) for sample in (start, stop, at))
        return start_s, end_s, at_s

    def was_muted(self, start_s: float, end_s: float) -> bool:
        start, end = start_s * SAMPLE_RATE_HZ, (end_s - _FADING_S) * SAMPLE_RATE_HZ
        return any(began < end and start < ended for began, ended in self.mutes)

    def _objection(self, candidate: Candidate, start_s: float, end_s: float) -> str | None:
        vocabulary, start = self._vocabulary, start_s * SAMPLE_RATE_HZ
        if not self.is_sure(candidate):
            return "unsure"
        if start < self.unsafe_until:
            return "audio lost"
        if self.was_muted(start_s, end_s):
            return "muted"
        if vocabulary.wake not in (None, candidate.words[0]) and start > self.awake_until:
            return "asleep"
        if vocabulary.speaker and not vocabulary.is_priority(candidate.words):
            sample_of, margin = vocabulary.model.front_end.sample_of, SPEAKER_MARGIN_SAMPLES
            first, end = sample_of(candidate.bounds[0][0]), sample_of(candidate.bounds[-1][1])
            speech = self._speech_between(first - margin, end + margin)
            if not vocabulary.speaker.accepts(speech, vocabulary.names(candidate.words)):
                return "speaker"
        return None


def _is_answered(command: Command, phrase: str, stop: Command) -> bool:
    """A stop is sent once. Nothing that was said before it follows it, and neither does the rest of
    its breath, unless the `phrase` holds it and means more, as "stop music" does."""
    if command.priority:
        overlap_s = min(command.end, stop.end) - max(command.start, stop.start)
        is_same = (command.command, command.slots) == (stop.command, stop.slots)
        return is_same and 2 * overlap_s >= min(one.end - one.start for one in (command, stop))
    if f" {command_key(' '.join(stop.words))} " in phrase:
        return command.end < (stop.start + stop.end) / 2
    return command.start < stop.end + NEAR_S
