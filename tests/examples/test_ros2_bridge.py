import json
import os
import subprocess
from pathlib import Path

import pytest

ROS_PYTHON = os.environ.get("RECOGNIZER_ROS_PYTHON")
# A network namespace with nothing but loopback keeps ROS's discovery on this computer.
ISOLATED = [
    "unshare",
    "--map-root-user",
    "--net",
    "sh",
    "-c",
    'ip link set lo up && exec "$@"',
    "-",
]


@pytest.mark.skipif(not ROS_PYTHON, reason="set RECOGNIZER_ROS_PYTHON to a Python that has rclpy")
@pytest.mark.parametrize("arguments", ["TwistStamped", "Twist", "Twist -p stamped:=false"])
def test_a_base_sees_each_velocity_and_a_halt_when_it_must(arguments, tmp_path):
    search_path = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(search_path),
        "ROS_HOME": str(tmp_path),
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
    }
    scenario = [ROS_PYTHON, Path(__file__).with_name("ros2_scenario.py"), *arguments.split()]
    printed = subprocess.check_output([*ISOLATED, *scenario], env=environment, timeout=200)
    assert json.loads(printed.splitlines()[-1]) == {
        "status": 0,
        "seen": [[0.2, 0], [0, 0], [0, 0.5], [0, 0], [-0.2, 0], [0, 0], [0, -0.5], [0, 0]],
    }
