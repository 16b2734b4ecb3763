"""The advice with which the report opens."""

import re
from collections.abc import Iterator, Sequence

from recognizer.evaluation.isolated import JudgedTake
from recognizer.evaluation.report.advice import FEWEST_TAKES, Advice, Collision
from recognizer.evaluation.report.markup import Html, folded, join, listed, tag, word

_SHOWN = 6


def advice_section(advice: Advice, *, has_words: bool) -> Html:
    cards = list(_word_cards(advice)) if has_words else []
    if advice.set_off:
        counts = advice.set_off.most_common()
        cards.append(
            _card(
                "Commands that other sounds set off",
                "Put recordings of such sounds into the training data's _other folder and train "
                "again, or choose longer words. A lower sensitivity helps too, but not for a word "
                "that stops the robot: a needless stop is better than a missed one.",
                [join(word(command), f": {_times(count)}") for command, count in counts],
            )
        )
    if not has_words:
        cards.append(_clear("The data holds no takes of single words, so no word is judged."))
    return tag("section", tag("h2", "Advice"), *cards)


def _word_cards(advice: Advice) -> Iterator[Html]:
    yield _card(
        "Words that collide",
        "Replace one word of each pair with a longer word or one with other vowels. To keep both, "
        "record more takes of both and train again.",
        [_collision(each) for each in advice.collisions],
    ) or _clear("No two words are confused often.")
    yield _card(
        "Recordings that may be mislabelled",
        "The model is sure of another word. Listen to each, and move or delete it if so.",
        [_recording(each, "") for each in advice.mislabelled],
    ) or _clear("No recording looks mislabelled.")
    yield _card(
        "Recordings that look cut off or damaged",
        "Listen to each, and record it again with a pause before and after the word.",
        [_recording(each, f"{each.fault}; ") for each in advice.damaged],
    ) or _clear("No recording looks cut off, clipped or silent.")
    yield _card(
        "Words that need more takes",
        "Record more takes for training, from the people and in the places where the robot works.",
        [
            join(word(name), f": obeyed in {share.count} of {share.total} takes")
            for name, share in advice.weak_words.items()
        ],
    ) or _clear("Every word that was tested is obeyed at least nine times in ten.")
    if advice.barely_tested:
        yield _card(
            "Words with too few takes to judge",
            f"Test with at least {FEWEST_TAKES} takes of each word that the model was not "
            "trained on.",
            [listed(join(word(name), f" ({n})") for name, n in advice.barely_tested.items())],
        )


def _collision(pair: Collision) -> Html:
    back = f", and the reverse {_times(pair.rival_heard_as_word)}"
    return join(
        word(pair.word),
        " was heard as ",
        word(pair.rival),
        f" {_times(pair.heard_as_rival)}{back if pair.rival_heard_as_word else ''}",
        f", in {pair.take_count} takes of the two",
    )


def _recording(take: JudgedTake, fault: str) -> Html:
    verdict = take.both_stages
    if verdict.right:
        outcome = join("obeyed all the same" if take.command else "rejected")
    else:
        outcome = join(word(verdict.word), " heard as ", word(verdict.answer))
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


def _times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count} times")
