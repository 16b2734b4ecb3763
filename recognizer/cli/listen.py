"""`recognizer listen`"""

import argparse
import contextlib
import gc
from pathlib import Path
from typing import TYPE_CHECKING, Any

from recognizer.audio.devices import portaudio_starting
from recognizer.cli import arguments
from recognizer.outputs import settings
from recognizer.service.logs import daemon_log
from recognizer.service.signals import Signals

if TYPE_CHECKING:
    from recognizer.service.listening import Serve


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = add_setup_arguments(parser)
    source.add_argument(
        "--input",
        metavar="FILE",
        help="an audio file, or - for WAV or raw s16le on standard input",
    )
    parser.add_argument(
        "--realtime", action="store_true", help="read the file at the pace it was spoken"
    )
    arguments.add_raw_format(parser)
    form = parser.add_mutually_exclusive_group()
    arguments.add_json(form)
    form.add_argument("--plain", action="store_true", help="print only each command, one a line")
    parser.epilog = "Signals: USR1 mutes, USR2 unmutes, HUP reloads the configuration and model."


def add_setup_arguments(parser: argparse.ArgumentParser) -> "argparse._ActionsContainer":
    """Add the flags that `doctor` takes too, and return the group of audio sources."""
    parser.add_argument("--config", metavar="FILE", type=Path, help="YAML; flags override it")
    arguments.add_model(parser, default=None)
    arguments.add_words(parser)
    arguments.add_grammar(parser)
    arguments.add_language(parser)
    arguments.add_pronounce(parser)
    arguments.add_speaker(parser)
    arguments.add_sensitivity(parser)
    parser.add_argument("--wake-word", metavar="WORD", help="obey only shortly after this word")
    parser.add_argument(
        "--web",
        metavar="[HOST:]PORT",
        type=_web_address,
        help="serve a page for listening in, editing the commands and teaching",
    )
    _add_output_flags(parser.add_argument_group("where commands go"))
    arguments.add_channel(parser)
    arguments.add_echo(parser)
    source = parser.add_mutually_exclusive_group()
    arguments.add_device(source)
    return source


def _add_output_flags(parser: "argparse._ActionsContainer") -> None:
    by_type: dict[object, dict[str, Any]] = {
        bool: {"action": "store_true", "default": None},
        int: {"type": int},
        float: {"type": float},
        Path | None: {"type": Path},
        tuple[str, ...]: {"action": "append"},
    }
    for name, key in settings.KEYS.items():
        if key.flag:
            flag, _, value_name = key.flag.partition(" ")
            options = dict(by_type.get(settings.TYPES[name], {}))
            if value_name:
                options["metavar"] = value_name
            parser.add_argument(flag, dest=name, help=key.help, **options)


def _web_address(text: str) -> object:
    from recognizer.service.config import web_address

    return web_address(text)


def _import_page() -> "Serve":
    from recognizer.web import serve

    return serve


def config_flags(args: argparse.Namespace) -> dict[str, Any]:
    """The flags as configuration keys, with None for those that were not given."""
    flags = {key: None if value is False else value for key, value in vars(args).items()}
    return {key: tuple(value) if isinstance(value, list) else value for key, value in flags.items()}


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
            args.config,
            config_flags(args),
            signals,
            input_name=args.input,
            realtime=args.realtime,
            import_page=_import_page,
        )
    return 0
