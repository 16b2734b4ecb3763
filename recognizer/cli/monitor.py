"""`recognizer monitor`: show what a robot would receive."""

import argparse
import contextlib
import json
import logging
import time
from pathlib import Path

from recognizer.client.client import Client, CommandEvent, Missed, Restarted, StatusEvent
from recognizer.client.tracker import Notice
from recognizer.outputs.text_format import describe, printable
from recognizer.wire.json_format import VERSION, encode_json
from recognizer.wire.serial_format import DEFAULT_BAUD

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--udp", metavar="HOST:PORT", help="receive on this local address")
    source.add_argument("--serial", metavar="PORT", help="receive on this serial port")
    parser.add_argument(
        "--baud", type=int, default=DEFAULT_BAUD, help="its speed (default: %(default)s)"
    )
    parser.add_argument(
        "--key-file", type=Path, metavar="FILE", help="accept only datagrams signed with this key"
    )
    parser.add_argument("--json", action="store_true", help="print JSON lines, and every heartbeat")


def run(args: argparse.Namespace) -> int:
    client = Client(args.udp, serial=args.serial, baud=args.baud, key_file=args.key_file)
    with client, contextlib.suppress(KeyboardInterrupt):
        log.info("receiving on %s; Ctrl-C ends it", client.address)
        shown_state = ""
        for notice in client:
            if args.json:
                print(_as_json(notice), flush=True)
                continue
            line = _as_text(notice)
            if line != shown_state:
                print(f"{time.strftime('%H:%M:%S')}  {line}", flush=True)
            if not isinstance(notice, CommandEvent | Missed):
                shown_state = line
    return 0


def _as_text(notice: Notice) -> str:
    if isinstance(notice, CommandEvent | StatusEvent):
        return describe(notice)
    if isinstance(notice, Restarted):
        return printable(f"[restarted as {notice.run}]")
    return f"[missed {notice.count}]" if isinstance(notice, Missed) else "[no heartbeat]"


def _as_json(notice: Notice) -> str:
    if isinstance(notice, CommandEvent | StatusEvent):
        return encode_json(notice)
    if isinstance(notice, Restarted):
        return json.dumps({"v": VERSION, "type": "restarted", "run": notice.run})
    if isinstance(notice, Missed):
        return json.dumps({"v": VERSION, "type": "missed", "count": notice.count})
    return json.dumps({"v": VERSION, "type": "heartbeat_lost"})
