"""`recognizer evaluate`: measure a model on recordings."""

import argparse
import importlib.util
import json
import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

from recognizer.cli import arguments
from recognizer.dataset import Take, scan_dataset
from recognizer.decision.settings import ListenSettings
from recognizer.errors import RecognizerError
from recognizer.evaluation.as_json import as_json
from recognizer.evaluation.as_text import as_text
from recognizer.evaluation.assessment import assess
from recognizer.evaluation.conditions import CONDITIONS, Sounds
from recognizer.evaluation.noise import babble_bed, noise_bed
from recognizer.evaluation.recordings import find_recordings, read_shuffled
from recognizer.evaluation.rooms import LONGEST_RT60_S, SHORTEST_RT60_S, read_room
from recognizer.evaluation.streams import Scene
from recognizer.model_file import load_model
from recognizer.storage.atomic import write_atomically
from recognizer.storage.replacing import check_output

logger = logging.getLogger(__name__)

_REPORT_MARK = b"default-src 'none'; img-src data:"  # near the start of every report
_NEEDED_FLAGS = {
    "talk": "--talk with a recording of someone talking, such as a podcast",
    "rooms": "--measured-rooms with impulse responses; --room 0.3-0.6 simulates rooms without any",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a model file, or a shipped model's name")
    parser.add_argument(
        "data",
        metavar="DATA",
        type=Path,
        help="your recordings: a folder for each command, or a CSV file",
    )
    parser.add_argument(
        "--report", metavar="FILE.html", type=Path, help="also write a page of advice and pictures"
    )
    arguments.add_json(parser)
    listening = parser.add_mutually_exclusive_group()
    listening.add_argument(
        "--words",
        metavar="a,b",
        type=arguments.word_list,
        help="the commands to listen for, which may be any typed words with the model en "
        "(default: those of DATA that the model knows, or all of them with --language)",
    )
    arguments.add_grammar(listening)
    arguments.add_language(parser)
    arguments.add_pronounce(parser)
    arguments.add_sensitivity(parser)

    streams = parser.add_argument_group(
        "streams",
        "Any of these also plays the recordings one after another, as a robot hears them.",
    )
    streams.add_argument("--stream", action="store_true", help="play them in quiet")
    streams.add_argument(
        "--condition",
        metavar="a,b",
        type=_condition_names,
        action="extend",
        help=f"also try these hard conditions: all, or some of {', '.join(CONDITIONS)}",
    )
    noise = streams.add_mutually_exclusive_group()
    noise.add_argument("--noise", metavar="PATH", type=Path, help="add these recordings of noise")
    noise.add_argument("--babble", metavar="PATH", type=Path, help="add a crowd made of this talk")
    streams.add_argument(
        "--snr",
        metavar="DB",
        type=arguments.number_between(-10, 40),
        help=f"how far each word is above the noise or babble (default: {Scene.snr_db:g})",
    )
    streams.add_argument(
        "--room",
        metavar="RT60",
        type=_rt60_range,
        help="simulate rooms whose echo lasts this many seconds, such as 0.5 or 0.3-0.6",
    )
    streams.add_argument(
        "--measured-rooms",
        metavar="PATH",
        type=Path,
        help="impulse responses of real rooms, for the condition rooms",
    )
    streams.add_argument(
        "--talk",
        metavar="PATH",
        type=Path,
        help="recordings of talk: false commands are counted in them, "
        "and they give the television and the robot their voice",
    )
    streams.add_argument("--seed", type=_seed, help="another order, other pauses and other rooms")


def run(args: argparse.Namespace) -> int:
    if args.snr is not None and not (args.noise or args.babble):
        args.usage_error("--snr needs --noise or --babble")
    conditions = _conditions(args)
    if args.report:
        _check_report(args.report)
    model = load_model(args.model)
    dataset = scan_dataset(args.data)
    talk = find_recordings(args.talk) if args.talk else []
    settings = ListenSettings(
        args.words, args.grammar, pronounce=args.pronounce, language=args.language
    )
    if args.language and not (args.words or args.grammar):  # the model stores none of its words
        settings = replace(settings, words=tuple({" ".join(t.words): 0 for t in dataset.takes}))
    if args.sensitivity is not None:
        settings = replace(settings, sensitivity=args.sensitivity)
    scene, scene_name = _scene(args)
    sounds = _sounds(args, conditions, scene or Scene(), talk)

    result = assess(
        model,
        dataset,
        settings,
        scene=scene,
        talk=talk,
        conditions=conditions,
        sounds=sounds,
        progress=_progress,
    )
    if result.is_empty:
        raise RecognizerError(f"{args.data}: no take could be measured; see the warnings above")
    if talk and result.talk is None:
        raise RecognizerError(f"{args.talk}: no recording could be read; see the warnings above")
    print(json.dumps(as_json(result)) if args.json else as_text(result, scene_name))
    if args.report:
        from recognizer.evaluation.report.page import render_page

        page = render_page(result, args.model, str(args.data), scene_name)
        write_atomically(args.report, page.encode(errors="replace"))
        logger.info("wrote %s", args.report)
    return 0


def _check_report(path: Path) -> None:
    """Before the minutes of work, not after them."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise RecognizerError(f"{path}: the report is a web page; name a file ending in .html")
    check_output(
        path, "report", lambda start: b"<!doctype html>" in start and _REPORT_MARK in start
    )
    if not all(map(importlib.util.find_spec, ("matplotlib", "jinja2"))):
        raise RecognizerError(
            "--report needs matplotlib and Jinja; install them with: pip install matplotlib jinja2"
        )


def _scene(args: argparse.Namespace) -> tuple[Scene | None, str]:
    flags = (
        args.noise,
        args.babble,
        args.room,
        args.talk,
        args.seed,
        args.condition,
        args.measured_rooms,
    )
    if not args.stream and all(flag is None for flag in flags):
        return None, "in quiet"
    scene = Scene(rt60_s=args.room, seed=args.seed or 0)
    name = "in quiet"
    if source := args.noise or args.babble:
        make_bed = noise_bed if args.noise else babble_bed
        bed = make_bed(read_shuffled(find_recordings(source), scene.seed), str(source))
        scene = replace(scene, noise=bed, snr_db=scene.snr_db if args.snr is None else args.snr)
        name = f"in {'noise' if args.noise else 'babble'} at {scene.snr_db:g} dB"
    if args.room:
        name += (
            f", in rooms that echo for {' to '.join(f'{end:g}' for end in sorted({*args.room}))} s"
        )
    return scene, name


def _conditions(args: argparse.Namespace) -> list[str]:
    """`all` makes do with what is given. A condition that is named must have what it needs."""
    named = {*(args.condition or ()), *(["rooms"] if args.measured_rooms else [])}
    given = {"talk": args.talk, "rooms": args.measured_rooms}
    chosen = []
    for name, condition in CONDITIONS.items():
        if not named & {name, "all"}:
            continue
        if condition.needs is None or given[condition.needs]:
            chosen.append(name)
        elif name in named:
            args.usage_error(f"the condition {name} needs {_NEEDED_FLAGS[condition.needs]}")
        else:
            logger.warning(
                "left out the condition %s: give %s", name, _NEEDED_FLAGS[condition.needs]
            )
    return chosen


def _sounds(
    args: argparse.Namespace, conditions: Sequence[str], scene: Scene, talk: Sequence[Take]
) -> Sounds:
    needs_talk = any(CONDITIONS[name].needs == "talk" for name in conditions)
    voice = noise_bed(read_shuffled(talk, scene.seed), str(args.talk)) if needs_talk else None
    rooms = find_recordings(args.measured_rooms) if args.measured_rooms else []
    return Sounds(voice, scene.noise, [read_room(room.path) for room in rooms], scene.seed)


def _condition_names(text: str) -> list[str]:
    names = [name.strip().lower() for name in text.split(",")]
    for name in names:
        if name != "all" and name not in CONDITIONS:
            raise argparse.ArgumentTypeError(
                f"{name!r} is no condition; give all, or some of {', '.join(CONDITIONS)}"
            )
    return names


def _progress(takes: Sequence[Take], label: str) -> Iterable[Take]:
    return tqdm(takes, desc=label, unit=" takes", leave=False, disable=None if takes else True)


def _rt60_range(text: str) -> tuple[float, float]:
    ends = [
        arguments.number_between(SHORTEST_RT60_S, LONGEST_RT60_S)(end) for end in text.split("-", 1)
    ]
    return min(ends), max(ends)


def _seed(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0 up")
    return int(text)
