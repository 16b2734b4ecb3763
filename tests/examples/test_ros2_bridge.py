import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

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


@pytest.fixture(scope="module")
def node(tmp_path_factory):
    """The program as the package installs it. `colcon build` runs these steps."""
    if not (shutil.which("cmake") and Path("/usr/share/ament_cmake").is_dir()):
        pytest.skip("needs cmake and ament-cmake")
    folder, package = tmp_path_factory.mktemp("ros"), Path(__file__).parents[2] / "examples/ros2"
    environment = {"PATH": os.defpath}  # ament's scripts need the system's Python
    for step in (["-S", package, "-B", "build"], ["--install", "build", "--prefix", folder]):
        subprocess.run([shutil.which("cmake"), *step], cwd=folder, env=environment, check=True)
    launch_file = ElementTree.parse(folder / "share/voice_bridge/launch/bridge.launch.xml")
    return (
        folder / "lib" / launch_file.find("node").get("pkg") / launch_file.find("node").get("exec")
    )


@pytest.mark.slow
def test_the_package_brings_its_own_client_and_needs_no_pip(node):
    code = "import pilot, recognizer; recognizer.Client('127.0.0.1:0').close()"
    subprocess.run([sys.executable, "-SEc", code], cwd=node.parent, check=True)
    assert os.access(node, os.X_OK)


@pytest.mark.slow
@pytest.mark.skipif(not ROS_PYTHON, reason="set RECOGNIZER_ROS_PYTHON to a Python that has rclpy")
@pytest.mark.parametrize("arguments", ["TwistStamped", "Twist", "Twist -p stamped:=false"])
def test_a_base_sees_each_velocity_and_a_halt_when_it_must(node, arguments, tmp_path):
    search_path = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(search_path),
        "ROS_HOME": str(tmp_path),
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
    }
    kind, *parameters = arguments.split()
    scenario = [ROS_PYTHON, Path(__file__).with_name("ros2_scenario.py"), kind]
    scenario += [ROS_PYTHON, node, "--ros-args", *parameters]
    printed = subprocess.check_output([*ISOLATED, *scenario], env=environment, timeout=200)
    status, velocities, commands, states = json.loads(printed.splitlines()[-1])
    assert status == 0
    assert velocities == [[0.2, 0], [0, 0], [0, 0.5], [0, 0], [-0.2, 0], [0, 0], [0, -0.5], [0, 0]]
    assert [each["command"] for each in commands] == ["go", "stop", "left", "back", "right"]
    assert commands[1]["priority"] and commands[3]["slots"] == {
        "amount": "20",
        "unit": "centimeters",
    }
    assert [(each["state"], each["reason"]) for each in states[-4:]] == [
        ("listening", ""),
        ("deaf", "no heartbeat"),
        ("listening", ""),
        ("deaf", "stopped"),
    ]
