"""What would become of each command, by the most lifelike test that an assessment holds."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from recognizer.evaluation.assessment import Assessment
from recognizer.evaluation.intervals import Share


class Attempt(NamedTuple):
    said: str
    caught: bool  # the right command was sent
    instead: str | None  # a wrong command that was sent, with or without the right one


@dataclass(frozen=True)
class Summary:
    attempts: tuple[Attempt, ...]

    @property
    def obeyed(self) -> Share:
        return Share.of(each.caught and each.instead is None for each in self.attempts)

    @property
    def wrong(self) -> Share:
        return Share.of(each.instead is not None for each in self.attempts)

    @property
    def ignored(self) -> Share:
        return Share.of(not each.caught and each.instead is None for each in self.attempts)

    @property
    def mix_ups(self) -> Counter[tuple[str, str]]:
        return Counter((a.said, a.instead) for a in self.attempts if a.instead is not None)

    @property
    def by_command(self) -> dict[str, "Summary"]:
        """The least obeyed come first."""
        groups: dict[str, list[Attempt]] = {}
        for attempt in self.attempts:
            groups.setdefault(attempt.said, []).append(attempt)
        summaries = {said: Summary(tuple(own)) for said, own in groups.items()}
        return dict(sorted(summaries.items(), key=lambda item: (item[1].obeyed.value, item[0])))


def summarise(result: Assessment) -> Summary:
    if result.stream:
        attempts = [
            Attempt(" ".join(each.take.words), each.caught, each.instead)
            for each in result.stream.outcomes
        ]
    elif result.phrases:
        attempts = [
            Attempt(" ".join(p.take.words), p.is_understood, _instead(p.is_understood, p.obeyed))
            for p in result.phrases.phrases
        ]
    else:
        attempts = [
            Attempt(said, take.command == said, None if take.command == said else take.command)
            for take in result.takes.takes
            for said in [take.both_stages.word]
        ]
    return Summary(tuple(attempts))


def _instead(is_understood: bool, obeyed: tuple[str, ...]) -> str | None:
    return None if is_understood else " ".join(obeyed) or None
