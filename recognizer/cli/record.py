"""`recognizer record`: prompts for words, and saves the takes as a data set."""

import argparse
import shlex
from pathlib import Path

from recognizer.audio.microphone import Microphone
from recognizer.cli import arguments
from recognizer.dataset.recording.console import Console
from recognizer.dataset.recording.ready_lists import READY_LISTS
from recognizer.dataset.recording.recorder import Recorder, missing_takes
from recognizer.dataset.store import TakeStore, check_words, merge_word_lists
from recognizer.errors import RecognizerError
from recognizer.grammar import load_grammar
from recognizer.storage.word_list import WordList, read_word_list

_MAX_TAKES = 1000
_READY_NAMES = ", ".join(READY_LISTS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("data", metavar="DATA", type=Path, help="the folder to save the takes in")
    parser.add_argument(
        "--words",
        metavar="a,b",
        type=arguments.word_list,
        default=(),
        help="the words to record (default: those that DATA already has)",
    )
    parser.add_argument(
        "--list",
        metavar="FILE|NAME",
        help=f"a file with one word a line, or a ready list: {_READY_NAMES}",
    )
    parser.add_argument(
        "--grammar",
        metavar="G",
        type=Path,
        help="record every word of a JSGF file, or of a shipped grammar such as drive",
    )
    parser.add_argument(
        "--takes",
        metavar="N",
        type=arguments.count_up_to(_MAX_TAKES),
        default=5,
        help="how many takes of each word this speaker should end up with (default: 5)",
    )
    parser.add_argument(
        "--speaker", metavar="NAME", default="me", help="who is speaking (default: me)"
    )
    arguments.add_language(parser)
    arguments.add_device(parser)
    arguments.add_channel(parser)
    parser.epilog = "On a terminal, P plays back the latest take and R redoes it."


def run(args: argparse.Namespace) -> int:
    store = TakeStore(args.data, args.speaker)
    grammar = args.grammar and load_grammar(args.grammar, (), str, language=args.language)
    spoken = grammar.words if grammar else ()
    asked = merge_word_lists(_load_list(args.list), dict.fromkeys([*sorted(spoken), *args.words]))
    words = asked or store.known_words()
    if not words:
        args.usage_error("name the words, as in --words forward,back or --grammar drive")
    check_words(words)
    console = Console()
    missing = missing_takes(store, words, args.takes)
    if not missing:
        store.remember(words)
        console.say(
            f"{store.speaker!r} has recorded every word already. "
            "For more, raise --takes or name another --speaker."
        )
        return 0
    try:
        with Microphone(args.device, args.channel) as microphone, console:
            store.remember(words)
            console.say(f"Recording {store.speaker!r} from {microphone.name!r}. Ctrl-C stops.")
            Recorder(microphone, store, console).record(missing)
    except KeyboardInterrupt:
        console.say("Stopped. The takes so far are saved; run the same command to go on.")
        raise
    data = shlex.quote(str(store.root))
    language = f" --language {shlex.quote(args.language)}" if args.language else ""
    console.say(
        "Done. To make the shipped model hear these words better, or to add them to it:\n"
        f"  recognizer adapt en {data} -o my.model{language}\n"
        "To make a model of these words alone, in any language:\n"
        f"  recognizer train {data} -o my.model\n"
        "To make the robot obey only this voice:\n"
        f"  recognizer enroll {data} -o me.profile{language}"
    )
    return 0


def _load_list(name: str | None) -> WordList:
    if name is None:
        return {}
    if name.lower() in READY_LISTS and not Path(name).is_file():
        return READY_LISTS[name.lower()]
    if not Path(name).exists():
        raise RecognizerError(f"{name}: no such word list; name a file, or one of: {_READY_NAMES}")
    words = read_word_list(Path(name))
    if not words:
        raise RecognizerError(f"{name}: lists no words; write one on each line")
    return words
