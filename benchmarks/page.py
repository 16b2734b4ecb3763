"""How soon "stop" arrives while the web page is busy, and how long a miss takes to become a fix.

The speech is synthetic, and needs flite. Linux only.
"""

import argparse
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support.page import DaemonWithPage

STOPS = 10


def stop_delays_s(robot: DaemonWithPage, load: Callable[[], object]) -> list[float]:
    """From when the word's last sample is written to when its datagram arrives."""
    done = threading.Event()

    def keep_busy() -> None:
        while not done.wait(0.001):
            load()

    thread = threading.Thread(target=keep_busy)
    thread.start()
    delays_s = []
    for _ in range(STOPS):
        count = len(robot.commands())
        time.sleep(0.7)
        robot.say("stop", pause_s=0)
        robot.wait_for(lambda count=count: robot.commands()[count:], "a stop")
        delays_s.append(robot.command_events()[count]["arrived_s"] - robot.spoken_at_s)
    done.set()
    thread.join()
    return delays_s


def adapt(robot: DaemonWithPage) -> None:
    robot.post("adapt")
    robot.poll("state", lambda state: not state["adapting"])


def resident_mb(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * 4096 / 1e6


def main(folder: Path) -> None:
    with DaemonWithPage(folder, "--words", "caoimhe,turn left,stop", speed_up=1) as robot:
        robot.say("keeva")
        missed_at_s = time.monotonic()
        robot.post("label", id=robot.entries(1)[0]["id"], said="caoimhe")
        adapt(robot)
        print(f"Marking a miss, adapting and switching: {time.monotonic() - missed_at_s:.1f} s")
        robot.say("keeva", stretch=1.1)
        robot.wait_for_commands("caoimhe")
        memory_mb = resident_mb(robot.process.pid), resident_mb(robot.page_pid())
        print("Resident memory: daemon {:.0f} MB, page {:.0f} MB".format(*memory_mb))

        drive = robot.post("shipped", name="drive", language="")
        drive |= {"kind": "grammar", "language": "", "wake_word": ""}
        for name, load in {
            "idle": lambda: time.sleep(0.2),
            "a flood of requests": lambda: robot.request("GET", "/"),
            "adapting": lambda: adapt(robot),
            "checking drive": lambda: robot.post("check", **drive),
            "applying drive": lambda: robot.post("apply", **drive),
        }.items():
            delays_s = stop_delays_s(robot, load)
            middle_s, worst_s = statistics.median(delays_s), max(delays_s)
            print(f'"stop" during {name}: median {middle_s:.2f} s, worst {worst_s:.2f} s')


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
