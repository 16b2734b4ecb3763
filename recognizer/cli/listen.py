"""`recognizer listen`"""

import argparse
import contextlib
import gc
from pathlib import Path
from typing import Any

from recognizer.audio.devices import portaudio_starting
from recognizer.cli import arguments
from recognizer.service.logs import daemon_log
from recognizer.service.signals import Signals


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = add_setup_arguments(parser)
    source.add_argument(
        "--input",
        metavar="FILE",
        help="a WAV, FLAC, Ogg or MP3 file, or - for WAV or raw 16 kHz s16le on standard input",
    )
    parser.add_argument(
        "--realtime", action="store_true", help="read the file at the pace it was spoken"
    )
    arguments.add_raw_format(parser)
    arguments.add_json(parser)
    parser.epilog = "Signals: USR1 mutes, USR2 unmutes, HUP reloads the configuration and model."


def add_setup_arguments(parser: argparse.ArgumentParser) -> "argparse._ActionsContainer":
    """Add the flags that `doctor` takes too, and return the group of audio sources."""
    parser.add_argument("--config", metavar="FILE", type=Path, help="YAML; flags override it")
    arguments.add_model(parser, default=None)
    arguments.add_words(parser)
    arguments.add_grammar(parser)
    arguments.add_pronounce(parser)
    arguments.add_speaker(parser)
    arguments.add_sensitivity(parser)
    parser.add_argument("--wake-word", metavar="WORD", help="obey only shortly after this word")
    parser.add_argument(
        "--udp", metavar="HOST:PORT", action="append", help="send events there; may be repeated"
    )
    parser.add_argument("--serial", metavar="PORT", help="send events there, e.g. /dev/ttyACM0")
    arguments.add_channel(parser)
    arguments.add_echo(parser)
    source = parser.add_mutually_exclusive_group()
    arguments.add_device(source)
    return source


def config_flags(args: argparse.Namespace) -> dict[str, Any]:
    """The flags as configuration keys, with None for those that were not given."""
    return {
        **vars(args),
        "udp": args.udp and tuple(args.udp),
        "json": vars(args).get("json") or None,
    }


def run(args: argparse.Namespace) -> int:
    if args.realtime and args.input is None:
        args.usage_error("--realtime is for files; add --input FILE")
    head_start = portaudio_starting() if args.input is None else contextlib.nullcontext()
    with daemon_log(), Signals() as signals, head_start, contextlib.ExitStack() as undo:
        gc.disable()  # until all is loaded: imports make no garbage, but set off many searches
        undo.callback(gc.enable)
        # Imported once the signals are caught: until then, a mute or a reload would kill us.
        from recognizer.service.listening import listen

        listen(
            args.config, config_flags(args), signals, input_name=args.input, realtime=args.realtime
        )
    return 0
