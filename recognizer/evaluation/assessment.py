"""Everything that `recognizer evaluate` measures, for one model on one data set."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from recognizer.arrays import SAMPLE_RATE_HZ
from recognizer.dataset import Dataset, Take, read_takes
from recognizer.decision.classifier import Classifier
from recognizer.decision.listener import Listener
from recognizer.decision.settings import ListenSettings
from recognizer.decision.vocabulary import Vocabulary
from recognizer.evaluation.conditions import CONDITIONS, Sounds
from recognizer.evaluation.isolated import NonCommand, WordScore, score_non_commands, score_words
from recognizer.evaluation.passages import Clip, Passage, passages_of
from recognizer.evaluation.phrases import PhraseScore, score_non_phrases, score_phrases
from recognizer.evaluation.playback import Playback, play
from recognizer.evaluation.recordings import read_as_talk, read_pieces, shuffled
from recognizer.evaluation.selection import select_takes
from recognizer.evaluation.stream_scores import (
    CommandScore,
    FalseCommandScore,
    score_commands,
    score_false_commands,
)
from recognizer.evaluation.streams import Scene, build_stream
from recognizer.grammar import Meaning
from recognizer.model import Model

logger = logging.getLogger(__name__)

_LONGEST_CLIP_S = 3.0  # a longer non-command is talk, and is measured by the hour

Progress = Callable[[Sequence[Take], str], Iterable[Take]]


@dataclass(frozen=True)
class Assessment:
    """Whatever the data gave no means to measure is empty or None."""

    words: tuple[str, ...]
    takes: WordScore
    other: Sequence[NonCommand] = ()
    unknown: Sequence[NonCommand] = ()
    phrases: PhraseScore | None = None
    stream: CommandScore | None = None
    non_command_stream: FalseCommandScore | None = None
    talk: FalseCommandScore | None = None
    conditions: Mapping[str, CommandScore] = field(default_factory=dict)
    margin_by_round: Mapping[str, Sequence[float]] = field(default_factory=dict)

    @property
    def is_empty(self) -> bool:
        return not (self.takes.takes or self.other or self.unknown or self.phrases or self.talk)


def assess(
    model: Model,
    dataset: Dataset,
    settings: ListenSettings,
    *,
    scene: Scene | None = None,
    talk: Sequence[Take] = (),
    conditions: Sequence[str] = (),
    sounds: Sounds | None = None,
    progress: Progress = lambda takes, _: takes,
) -> Assessment:
    """Measure the takes one by one and, given a `scene`, on a stream too.

    Each of the `conditions`, which are keys of CONDITIONS, is one more stream, made with `sounds`.
    """
    vocabulary = Vocabulary(model, settings)
    model, stop_words = vocabulary.model, tuple(vocabulary.stop_phrases)
    grammar = vocabulary.grammar if settings.grammar else None
    words = None if settings.words is None else vocabulary.grammar.words
    chosen = select_takes(model, dataset.takes, words, grammar)
    if chosen.need_grammar:
        logger.warning(
            "left out %d takes of phrases; give --grammar to measure their word errors",
            len(chosen.need_grammar),
        )
    word_settings = replace(
        settings, words=chosen.words, grammar=None, language=vocabulary.language
    )
    classifier = Classifier(model, word_settings)
    new_listener = Listener(model, settings if grammar else word_settings).anew

    def meaning(words: Sequence[str]) -> Meaning:
        return (grammar and grammar.interpret(words)) or Meaning(" ".join(words))

    def read(takes: Sequence[Take], label: str) -> Iterator[Clip]:
        return read_takes(progress(takes, label))

    def judge(clips: Iterable[Clip]) -> list[NonCommand]:
        if grammar:
            return score_non_phrases(new_listener, clips)
        return score_non_commands(classifier, clips)

    def on_stream(passages: Iterable[Passage]) -> Playback:
        return play(new_listener(), build_stream(passages, scene or Scene()))

    long_other: list[Take] = []
    result = Assessment(
        chosen.words,
        score_words(classifier, read(chosen.single, "words")),
        other=judge(_short_clips(progress(dataset.other, "non-commands"), long_other)),
        unknown=judge(read(chosen.unknown, "other words")),
        margin_by_round=_margin_by_round(model),
    )
    commands = [each.take for each in result.takes.takes]  # without those that were unreadable
    if grammar:
        phrases = score_phrases(new_listener, read(chosen.phrases, "phrases"), meaning)
        commands = [each.take for each in phrases.phrases]
        result = replace(result, phrases=phrases if commands else None)
    if scene and commands:
        playback = on_stream(passages_of(read(shuffled(commands, scene.seed), "stream")))
        result = replace(result, stream=score_commands(playback, meaning, stop_words))
    stops = [meaning([word]) for word in stop_words]
    in_conditions = {}
    for name in conditions:
        condition = CONDITIONS[name]
        takes = [t for t in commands if not condition.repeats_stops or meaning(t.words) in stops]
        if not takes:
            lacking = "a command that stops the robot" if commands else "a command"
            logger.warning("left out the condition %s: no take is of %s", name, lacking)
            continue
        sounds = sounds or Sounds()
        stream = condition.build(read(shuffled(takes, sounds.seed), name), sounds)
        playback = play(new_listener(), stream)
        in_conditions[name] = score_commands(playback, meaning, stop_words)
    result = replace(result, conditions=in_conditions)
    if scene and (rest := [each.take for each in (*result.other, *result.unknown)]):
        playback = on_stream(passages_of(read(shuffled(rest, scene.seed), "non-command stream")))
        result = replace(result, non_command_stream=score_false_commands(playback, ()))
    if all_talk := [*talk, *chosen.talk, *long_other, *dataset.noise]:
        playback = on_stream(read_as_talk(progress(all_talk, "talk")))
        score = score_false_commands(playback, stop_words)
        result = replace(result, talk=score if score.hours else None)
    return result


def _margin_by_round(model: Model) -> dict[str, list[float]]:
    """A model's notes on its training are not checked when it is loaded."""
    noted = model.training.get("margin_by_round")
    return {
        key: margins
        for key in ("training", "held_out")
        if isinstance(noted, dict)
        and isinstance(margins := noted.get(key), list)
        and margins
        and all(isinstance(each, int | float) and abs(each) < 1e30 for each in margins)
    }


def _short_clips(takes: Iterable[Take], long_takes: list[Take]) -> Iterator[Clip]:
    for take in takes:
        samples = next(read_pieces(take), None)
        if samples is None:
            continue
        if len(samples) <= _LONGEST_CLIP_S * SAMPLE_RATE_HZ:
            yield take, samples
        else:
            long_takes.append(take)
