"""Listening to a stream: what is heard, and whether it may be obeyed."""

import logging
import math
from collections import deque

import numpy as np

from recognizer.arrays import SAMPLE_RATE_HZ, Float32s
from recognizer.audio.gate import Gate
from recognizer.audio.recent import RecentAudio
from recognizer.decision.confidence import Confidence
from recognizer.decision.detection import Command, Detection, Rejection
from recognizer.decision.fit import ABSENT
from recognizer.decision.hearing import Heard, Hearing
from recognizer.decision.settings import DEFAULTS, SPEAKER_MARGIN_SAMPLES, ListenSettings
from recognizer.decision.surroundings import NEAR_S
from recognizer.decision.vocabulary import Vocabulary
from recognizer.hmm.spotter import LONGEST_PAUSE_S, LONGEST_PHRASE_S
from recognizer.model import Model

_log = logging.getLogger(__name__)

_CLOSE_AFTER_QUIET_S = 1.0
_WORTH_REPORTING = 0.02  # a rejection under this confidence is just talk or noise
_PROBABLY_NO_TALK = 0.3  # such a near miss must not count against the user's second try
_STRAY_DB = 15.0  # under its phrase's loudest word; spoken words are seldom so faint
_FADING_SAMPLES = 2400  # a word's model ends this much after a talker would release a button


class Listener:
    """Positions are samples of the stream, lost ones included."""

    def __init__(self, model: Model, settings: ListenSettings = DEFAULTS) -> None:
        self._vocabulary = Vocabulary(model, settings)
        self._confidence = Confidence(model, self._vocabulary)
        self._hearing = Hearing(model, self._vocabulary)
        closing_frames = model.front_end.frames_in(_CLOSE_AFTER_QUIET_S)
        spotter = self._hearing.spotter
        self._gate = Gate(lambda: spotter.quiet_frames >= closing_frames)
        self._wake_samples = settings.wake_window_s * SAMPLE_RATE_HZ
        self._speaker = None
        if settings.speaker:
            from recognizer.decision.speaker import load_speaker_check

            self._speaker = load_speaker_check(settings.speaker, model)
            self._recent = RecentAudio(int((LONGEST_PHRASE_S + 4) * SAMPLE_RATE_HZ))
        self._undecoded = 0  # stream position minus the decoder's
        self._awake_until = -math.inf
        self._unsafe_until = -math.inf  # a command that starts before this may have lost a part
        self._obeyed_until = -math.inf
        self._mutes: deque[list[float]] = deque(maxlen=64)
        self.words = self._vocabulary.names(self._vocabulary.commands)
        self.priority_words = self._vocabulary.names(sorted(self._vocabulary.priority))

    @property
    def awake(self) -> bool:
        """True from the wake word until its window closes. Always False without a wake word."""
        return self._gate.fed_samples <= self._awake_until

    @property
    def idle(self) -> bool:
        """True while there is only silence, and the decoder sleeps."""
        return not self._gate.is_open

    @property
    def muted(self) -> bool:
        """A command of which any part is spoken while muted is rejected, unless it has priority."""
        return bool(self._mutes) and self._mutes[-1][1] == math.inf

    @muted.setter
    def muted(self, muted: bool) -> None:
        if muted and not self.muted:
            self._mutes.append([self._gate.fed_samples, math.inf])
        elif self.muted and not muted:
            self._mutes[-1][1] = self._gate.fed_samples

    def feed(self, samples: Float32s) -> list[Detection]:
        detections: list[Detection] = []
        for position, piece in self._gate.route(np.ascontiguousarray(samples, np.float32)):
            self._undecoded = position - self._hearing.spotter.sample_count
            detections += self._decode(piece, self._gate.position, math.inf)
        return detections

    def skip(self, sample_count: int) -> list[Detection]:
        """Moves past audio that was lost. Nothing that touches the hole is obeyed."""
        if sample_count <= 0:
            return []
        self._unsafe_until = math.inf
        detections = self._flush(sample_count)
        reach_s = LONGEST_PAUSE_S if self._vocabulary.has_phrases else NEAR_S
        self._unsafe_until = self._gate.position + reach_s * SAMPLE_RATE_HZ
        return detections

    def finish(self) -> list[Detection]:
        """Ends a recording, as if quiet followed it."""
        return self._flush(0)

    def _flush(self, lost_samples: int) -> list[Detection]:
        silence, end = np.zeros(SAMPLE_RATE_HZ, np.float32), self._gate.fed_samples
        detections = self._decode(silence, end, end)
        self._gate.skip(lost_samples)
        return detections

    def _decode(self, samples: Float32s, earliest: int, latest: float) -> list[Detection]:
        """A decision's time is held between `earliest` and `latest`."""
        if self._speaker:
            self._recent.append(samples)
        detections: list[Detection] = []
        for heard in self._hearing.feed(samples):
            at = min(max(self._hearing.spotter.sample_count + self._undecoded, earliest), latest)
            if detection := self._judge(heard, at):
                detections.append(detection)
        return detections

    def _judge(self, heard: Heard, at: float) -> Detection | None:
        vocabulary = self._vocabulary
        heard = self._without_stray_ends(self._interrupted(heard))
        start = max(0, heard.bounds[0][0] + self._undecoded)
        end = max(start, min(heard.bounds[-1][1] + self._undecoded, at))
        if (start + end) / 2 < self._obeyed_until:
            return None  # a priority word that was already sent early
        confidence, is_sure = self._weigh(heard)
        if not is_sure and (heard.around is None or confidence < _WORTH_REPORTING):
            return None
        woken = heard.words[0] == vocabulary.wake
        words = vocabulary.without_wake(heard.words)
        is_priority = len(words) == 1 and words[0] in vocabulary.priority
        reason = None if is_sure else "unsure"
        if is_sure or self._is_near_miss(heard):
            self._hearing.mark_as_command()
        if is_sure:
            self._obeyed_until = end
            reason = None if is_priority else self._objection(heard, start, end, woken)
        if woken and reason is None and not is_priority:
            self._awake_until = heard.bounds[0][1] + self._undecoded + self._wake_samples
            _log.info("Heard the wake word")
        meaning = vocabulary.meaning(words) if words else None
        if meaning is None:
            return None
        start_s, end_s, at_s = (round(sample / SAMPLE_RATE_HZ, 3) for sample in (start, end, at))
        names = vocabulary.names(words)
        command = Command(
            meaning.command, names, confidence, start_s, end_s, at_s, meaning.slots, is_priority
        )
        return Rejection(command, reason) if reason else command

    def _weigh(self, heard: Heard) -> tuple[float, bool]:
        return self._confidence.weigh(heard.words, heard.fits, heard.around, heard.faintness_db)

    def _is_near_miss(self, heard: Heard) -> bool:
        """Earlier talk is left out, so that a command which it outweighed works when repeated."""
        around = heard.around and heard.around._replace(talk_s=0.0)
        return self._weigh(heard._replace(around=around))[0] >= _PROBABLY_NO_TALK

    def _interrupted(self, heard: Heard) -> Heard:
        """A priority word that does not belong in its phrase takes the whole phrase's place."""
        vocabulary = self._vocabulary
        words = vocabulary.without_wake(heard.words)
        places = [i for i, word in enumerate(heard.words) if word in vocabulary.priority]
        if len(words) < 2 or not places or vocabulary.meaning(words):
            return heard
        fits = heard.fits
        clearest = max(places, key=lambda i: (fits[i] != ABSENT, fits[i].log_total_gain))
        return heard.part(clearest, clearest + 1)

    def _without_stray_ends(self, heard: Heard) -> Heard:
        """A breath or a far voice can pass for a word that the grammar allows but does not need.
        It must not bring down the phrase beside it."""
        vocabulary = self._vocabulary
        kept = [
            place
            for place, word in enumerate(heard.words)
            if heard.faintness_db[place] < _STRAY_DB or word in vocabulary.priority
        ]
        shorter = heard.part(kept[0], kept[-1] + 1)
        if shorter.words == heard.words or self._weigh(heard)[1]:
            return heard
        words = vocabulary.without_wake(shorter.words)
        return shorter if words and vocabulary.meaning(words) else heard

    def _objection(self, heard: Heard, start: float, end: float, woken: bool) -> str | None:
        if start < self._unsafe_until:
            return "audio lost"
        if any(began < end - _FADING_SAMPLES and start < ended for began, ended in self._mutes):
            return "muted"
        if self._vocabulary.wake is not None and not woken and start > self._awake_until:
            return "asleep"
        if self._speaker:
            speech = self._recent.between(
                heard.bounds[0][0] - SPEAKER_MARGIN_SAMPLES,
                heard.bounds[-1][1] + SPEAKER_MARGIN_SAMPLES,
            )
            if not self._speaker.accepts(speech, self._vocabulary.names(heard.words)):
                return "speaker"
        return None
