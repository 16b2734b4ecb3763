"""The advice with which the report opens."""

import re
from collections.abc import Iterator, Sequence

from recognizer.evaluation.conditions import CONDITIONS
from recognizer.evaluation.figures import times
from recognizer.evaluation.isolated import JudgedTake
from recognizer.evaluation.report.advice import FEWEST_TAKES, Advice, Collision
from recognizer.evaluation.report.markup import Html, folded, join, listed, tag, word

_SHOWN = 6
_REMEDIES = {
    "television": "Move the microphone nearer to the speaker, or set a wake word.",
    "robot-talks": "Turn the loudspeaker down, or move it away from the microphone.",
    "after-reply": "Keep the robot's replies short, and wait a moment after them.",
    "servos": "Mount the microphone away from the servos, on something soft.",
    "automatic-gain": "Turn the microphone's automatic gain off.",
    "noise-gate": "Turn the microphone's noise gate or noise suppression off.",
    "child": "Record a few takes of the child, and give them to the adapt command.",
    "slow": "Ask people to speak at their usual pace.",
    "rooms": "Move the microphone nearer to the speaker.",
    "three-stops": "Raise the word_sensitivity of the word that stops the robot.",
}


def advice_section(advice: Advice, *, has_commands: bool, has_words: bool) -> Html:
    cards = [_weak_card(advice)] if has_commands else []
    if has_words:
        cards += _recording_cards(advice)
    cards.append(
        _card(
            "Conditions in which commands are often missed",
            "Fewer than nine commands in ten were obeyed here. Ignore any that your robot will "
            "never meet.",
            [
                join(
                    f"{CONDITIONS[name].description}: {share.count} of {share.total} were obeyed. ",
                    _REMEDIES[name],
                )
                for name, share in advice.hard_conditions.items()
            ],
        )
    )
    cards.append(
        _card(
            "Commands that other sounds set off",
            'Choose longer commands, such as "turn left" for "left", or set a wake word. If you '
            "trained the model, put such sounds into the _other folder and train again. A lower "
            "sensitivity helps too, but keep it for a word that stops the robot: a needless stop "
            "is better than a missed one.",
            [join(word(name), f": {times(count)}") for name, count in advice.set_off.most_common()],
        )
    )
    if advice.barely_tested:
        cards.append(
            _card(
                "Commands with too few recordings to judge",
                f"Test with at least {FEWEST_TAKES} recordings of each command. Use none that the "
                "model was trained on.",
                [listed(join(word(name), f" ({n})") for name, n in advice.barely_tested.items())],
            )
        )
    if not has_commands:
        cards.append(_clear("The recordings hold no command, so no command is judged."))
    return tag("section", tag("h2", "Advice"), *cards)


def _weak_card(advice: Advice) -> Html:
    return _card(
        "Commands that are often missed",
        "Try a longer command in its place. Or record a few takes of it, from the people and in "
        "the places where the robot works, and give them to the adapt command.",
        [
            join(word(name), f" was obeyed in {share.count} of {share.total} recordings")
            for name, share in advice.weak_words.items()
        ],
    ) or _clear("Every command that was tested is obeyed at least nine times in ten.")


def _recording_cards(advice: Advice) -> Iterator[Html]:
    yield _card(
        "Words that sound too much alike",
        "Replace one word of each pair with a longer word or one with other vowels. To keep both, "
        "record more takes of both, and adapt or train the model with them.",
        [_collision(each) for each in advice.collisions],
    ) or _clear("No two words are confused often.")
    yield _card(
        "Recordings that may be in the wrong folder",
        "The model is sure that it heard another word. Listen to each, and move or delete it if "
        "the model is right.",
        [_recording(each, "") for each in advice.mislabelled],
    ) or _clear("No recording seems to be in the wrong folder.")
    yield _card(
        "Recordings that look cut off or damaged",
        "Listen to each, and record it again with a pause before and after the word.",
        [_recording(each, f"{each.fault}; ") for each in advice.damaged],
    ) or _clear("No recording looks cut off, too loud or silent.")


def _collision(pair: Collision) -> Html:
    back = f", and the reverse {times(pair.rival_heard_as_word)}"
    return join(
        word(pair.word),
        " was heard as ",
        word(pair.rival),
        f" {times(pair.heard_as_rival)}{back if pair.rival_heard_as_word else ''}",
        f", in {pair.take_count} takes of the two",
    )


def _recording(take: JudgedTake, fault: str) -> Html:
    verdict = take.both_stages
    if verdict.right:
        outcome = join("obeyed all the same" if take.command else "ignored")
    else:
        outcome = join(word(verdict.word), " was heard as ", word(verdict.answer))
    # Each name apart, or a right-to-left folder and file would change places.
    names = (tag("bdi", name) for name in re.split("(/)", take.take.path.as_posix()) if name)
    return join(tag("code", *names), f": {fault}", outcome)


def _card(title: str, remedy: str, items: Sequence[Html]) -> Html:
    if not items:
        return Html()
    shown, rest = ([tag("li", each) for each in part] for part in (items[:_SHOWN], items[_SHOWN:]))
    more = folded(f"{len(rest)} more", tag("ul", *rest)) if rest else ""
    return tag("div", tag("h3", title), tag("p", remedy), tag("ul", *shown), more, class_="card")


def _clear(text: str) -> Html:
    return tag("p", text, class_="card clear")
