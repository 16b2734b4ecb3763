"""An assessment for programs. Whatever was not measured is null."""

import math
from collections.abc import Sequence

from recognizer.evaluation.assessment import Assessment
from recognizer.evaluation.intervals import HourlyRate, Share
from recognizer.evaluation.isolated import NonCommand, Stage, WordScore, accepted
from recognizer.evaluation.phrases import PhraseScore, WordErrors
from recognizer.evaluation.stream_scores import CommandScore, FalseCommandScore
from recognizer.evaluation.summary import summarise

Json = dict[str, object]


def as_json(result: Assessment) -> Json:
    takes = result.takes
    summary = summarise(result)
    return {
        "obeyed": _share(summary.obeyed) if summary.attempts else None,
        "words": list(result.words),
        "stage_one": _stage(takes.stage_one) if takes.takes else None,
        "both_stages": _stage(takes.both_stages) if takes.takes else None,
        "commands": _commands(takes) if takes.takes else None,
        "speakers": {
            speaker: _share(score.both_stages.accuracy)
            for speaker, score in takes.by_speaker.items()
        },
        "other_accepted": _accepted(result.other),
        "unknown_words_accepted": _accepted(result.unknown),
        "phrases": result.phrases and _phrases(result.phrases),
        "stream": result.stream and _stream(result.stream),
        "non_commands_accepted_on_stream": (
            result.non_command_stream and _share(result.non_command_stream.accepted)
        ),
        "false_commands": result.talk and _false_commands(result.talk),
        "conditions": {name: _stream(score) for name, score in result.conditions.items()},
    }


def _stage(stage: Stage) -> Json:
    return {
        "accuracy": _share(stage.accuracy),
        "margin": _number(stage.margin),
        "words": {
            word: {"accuracy": _share(own.accuracy), "margin": _number(own.margin)}
            for word, own in stage.by_word.items()
        },
        "confusions": [
            {"said": said, "heard": heard, "count": count}
            for (said, heard), count in stage.confusions.most_common()
        ],
    }


def _commands(takes: WordScore) -> Json:
    return {
        "right": _share(takes.obeyed),
        "wrong": _share(takes.wrong),
        "rejected": _share(takes.rejected),
    }


def _accepted(non_commands: Sequence[NonCommand]) -> Json | None:
    return _share(accepted(non_commands)) if non_commands else None


def _phrases(score: PhraseScore) -> Json:
    return {
        "right": _share(score.right),
        "word_errors": _word_errors(score.errors),
        "word_errors_before_rejection": _word_errors(score.errors_before_rejection),
    }


def _word_errors(errors: WordErrors) -> Json:
    return {
        "value": _number(errors.rate),
        "substituted": errors.substituted,
        "deleted": errors.deleted,
        "inserted": errors.inserted,
        "total": errors.word_count,
    }


def _stream(score: CommandScore) -> Json:
    said = sorted({" ".join(each.take.words) for each in score.outcomes})
    return {
        "right": _share(score.right),
        "wrong": _share(score.wrong),
        "missed": _share(score.missed),
        "extra_per_hour": _rate(score.extra),
        "delay_s": {"median": _number(score.delay_s(50)), "p95": _number(score.delay_s(95))},
        "caught": {words: _share(score.caught(words)) for words in said},
    }


def _false_commands(score: FalseCommandScore) -> Json:
    events = [
        {
            "words": list(each.command.words),
            "confidence": _number(each.command.confidence),
            "file": each.take and str(each.take.path),
            "offset_s": _number(each.offset_s),
        }
        for each in score.false_commands
    ]
    return {"per_hour": _rate(score.rate), "events": events}


def _share(share: Share) -> Json:
    return {**_estimate(share), "total": share.total}


def _rate(rate: HourlyRate) -> Json:
    return {**_estimate(rate), "hours": _number(rate.hours)}


def _estimate(estimate: Share | HourlyRate) -> Json:
    interval = [_number(end) for end in estimate.interval]
    return {"value": _number(estimate.value), "interval": interval, "count": estimate.count}


def _number(value: float) -> float | None:
    return round(float(value), 6) if math.isfinite(value) else None
