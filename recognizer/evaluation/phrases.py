"""Word errors on transcribed phrases."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from recognizer.arrays import Float32s
from recognizer.dataset import Take
from recognizer.decision.detection import Command
from recognizer.evaluation.intervals import Share
from recognizer.evaluation.isolated import NonCommand
from recognizer.evaluation.passages import Clip
from recognizer.evaluation.playback import Listens


@dataclass(frozen=True)
class WordErrors:
    substituted: int = 0
    deleted: int = 0
    inserted: int = 0
    word_count: int = 0

    def __add__(self, other: "WordErrors") -> "WordErrors":
        return WordErrors(
            self.substituted + other.substituted,
            self.deleted + other.deleted,
            self.inserted + other.inserted,
            self.word_count + other.word_count,
        )

    @property
    def count(self) -> int:
        return self.substituted + self.deleted + self.inserted

    @property
    def rate(self) -> float:
        """Insertions can take it past 1."""
        return self.count / self.word_count if self.word_count else float("nan")

    def __str__(self) -> str:
        return (
            f"{100 * self.rate:.1f} % ({self.substituted} substituted, {self.deleted} deleted, "
            f"{self.inserted} inserted, of {self.word_count} words)"
        )


@dataclass(frozen=True)
class HeardPhrase:
    take: Take
    obeyed: tuple[str, ...]
    heard: tuple[str, ...]  # with what was rejected
    command_count: int
    is_understood: bool  # one command was sent, and it means what the take does


@dataclass(frozen=True)
class PhraseScore:
    phrases: tuple[HeardPhrase, ...]

    @property
    def errors(self) -> WordErrors:
        """In the commands sent: the words of a rejected phrase are deletions."""
        return sum((word_errors(p.take.words, p.obeyed) for p in self.phrases), WordErrors())

    @property
    def errors_before_rejection(self) -> WordErrors:
        return sum((word_errors(p.take.words, p.heard) for p in self.phrases), WordErrors())

    @property
    def right(self) -> Share:
        """Sent as one command: the halves of a split phrase would each move the robot."""
        return Share.of(p.obeyed == p.take.words and p.command_count == 1 for p in self.phrases)


def score_phrases(
    new_listener: Callable[[], Listens],
    clips: Iterable[Clip],
    meaning: Callable[[Sequence[str]], object] = tuple,
) -> PhraseScore:
    """Play each take, whose words are in the model's spelling, to a listener of its own."""
    phrases = []
    for take, samples in clips:
        obeyed, rejected = _listen(new_listener(), samples)
        heard = list(obeyed)
        for guess in rejected:
            if not any(guess.start < each.end and each.start < guess.end for each in heard):
                heard.append(guess)
        is_understood = [meaning(each.words) for each in obeyed] == [meaning(take.words)]
        phrases.append(HeardPhrase(take, _words(obeyed), _words(heard), len(obeyed), is_understood))
    return PhraseScore(tuple(phrases))


def score_non_phrases(
    new_listener: Callable[[], Listens], clips: Iterable[Clip]
) -> list[NonCommand]:
    """Takes that the grammar does not allow."""
    results = []
    for take, samples in clips:
        obeyed, rejected = _listen(new_listener(), samples)
        confidence = max((each.confidence for each in obeyed or rejected), default=0.0)
        results.append(NonCommand(take, " ".join(_words(obeyed)) or None, confidence))
    return results


def word_errors(said: Sequence[str], heard: Sequence[str]) -> WordErrors:
    """The fewest edits that turn `said` into `heard`."""
    row = [WordErrors(inserted=count) for count in range(len(heard) + 1)]
    for word in said:
        above, row = row, [row[0] + WordErrors(deleted=1)]
        for index, answer in enumerate(heard):
            ways = (
                above[index] + WordErrors(substituted=int(word != answer)),
                above[index + 1] + WordErrors(deleted=1),
                row[index] + WordErrors(inserted=1),
            )
            row.append(min(ways, key=lambda errors: errors.count))
    return row[-1] + WordErrors(word_count=len(said))


def _listen(listener: Listens, samples: Float32s) -> tuple[list[Command], list[Command]]:
    """What was obeyed, and what was rejected."""
    detections = [*listener.feed(samples), *listener.finish()]
    return (
        [each for each in detections if isinstance(each, Command)],
        [each.heard for each in detections if not isinstance(each, Command)],
    )


def _words(commands: Iterable[Command]) -> tuple[str, ...]:
    in_order = sorted(commands, key=lambda command: command.start)
    return tuple(word for command in in_order for word in command.words)
