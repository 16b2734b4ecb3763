"""A robot that asks "which room?", and sets off only after a "yes".

    python examples/conversation.py [RECORDING]

Say "hey robot, clean up", and answer its questions. Replace `say` with your robot's voice.
"""

import sys
import threading

import recognizer

ANSWER_S = 8
GRAMMARS = {"rooms": ["kitchen", "bedroom", "living room"], "confirm": ["yes", "no"]}
VOICE = threading.Lock()  # "Sorry?" is said from another thread


def say(ears: recognizer.Listening, text: str) -> None:
    with VOICE:
        ears.muted = True  # or it might obey itself; "stop" still passes
        print(text, flush=True)
        ears.muted = False


def ask(ears: recognizer.Listening, question: str, grammar: str) -> str | None:
    """The answer, or None after "stop" or a silence."""
    ears.switch(grammar)
    say(ears, question)
    ears.open_window(ANSWER_S)  # so that the answer needs no wake word
    answer = ears.poll(ANSWER_S)
    return answer.command if answer and not answer.priority else None


def main() -> None:
    with recognizer.listen(
        words=["clean up", "stop"],
        grammars=GRAMMARS,
        wake_word="hey robot",
        input=sys.argv[1] if len(sys.argv) > 1 else None,
        on_halt=lambda: print("(motors off)", file=sys.stderr),
        on_not_understood=lambda reason: say(ears, "Sorry?"),
    ) as ears:
        for heard in ears:
            if heard.priority:
                continue
            room = ask(ears, "Which room?", "rooms")
            is_confirmed = room and ask(ears, f"The {room}?", "confirm") == "yes"
            say(ears, f"Cleaning the {room}." if is_confirmed else "Never mind.")
            if not ears.closed:
                ears.switch("default")


if __name__ == "__main__":
    try:
        main()
    except recognizer.RecognizerError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        pass
