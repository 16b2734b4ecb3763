"""Drives the ROS 2 bridge and prints what a base would see. Run by test_ros2_bridge.py."""

import itertools
import json
import socket
import subprocess
import sys
import time

import rclpy
from geometry_msgs.msg import Twist, TwistStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

from recognizer.decision.detection import Command
from recognizer.outputs.hub import Outputs
from recognizer.outputs.settings import OutputSettings

ADDRESS = "127.0.0.1:5005"

if [name for _, name in socket.if_nameindex()] != ["lo"]:
    sys.exit("discovery could leave this computer; run in a network namespace with only lo")

stamped = sys.argv[1] == "TwistStamped"  # what the base takes; what follows starts the bridge
seen, commands, states = [], [], []
rclpy.init()
base = rclpy.create_node("base")


def on_message(message):
    twist = message.twist if stamped else message
    seen.append((twist.linear.x, twist.angular.z))


def spin_until(condition, outputs=None):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline, seen
        if outputs:
            outputs.report("listening")
        rclpy.spin_once(base, timeout_sec=0.05)


def beat_for_a_while(outputs):
    until = time.monotonic() + 1.5
    spin_until(lambda: time.monotonic() > until, outputs)


def say(word, velocity, outputs, **slots):
    outputs.send(Command(word, (word,), 0.9, 0, 1, 1, slots, priority=word == "stop"))
    spin_until(lambda: seen[-3:] == [velocity] * 3, outputs)


base.create_subscription(TwistStamped if stamped else Twist, "cmd_vel", on_message, 10)
base.create_subscription(String, "voice/command", lambda m: commands.append(json.loads(m.data)), 10)
latched = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
base.create_subscription(
    String, "voice/state", lambda m: states.append(json.loads(m.data)), latched
)
bridge = subprocess.Popen(sys.argv[2:])
try:
    with Outputs(OutputSettings(udp=(ADDRESS,))) as outputs:
        spin_until(lambda: base.count_publishers("cmd_vel"), outputs)
        beat_for_a_while(outputs)
        say("go", (0.2, 0.0), outputs)
        say("stop", (0.0, 0.0), outputs)
        say("left", (0.0, 0.5), outputs)
        spin_until(lambda: seen[-1] == (0.0, 0.0))  # with no heartbeat
        beat_for_a_while(outputs)
        say("back", (-0.2, 0.0), outputs, amount="20", unit="centimeters")
        spin_until(lambda: seen[-1] == (0.0, 0.0), outputs)
        say("right", (0.0, -0.5), outputs)
        bridge.terminate()
        spin_until(lambda: seen[-1] == (0.0, 0.0) and states[-1]["reason"] == "stopped", outputs)
        status = bridge.wait(30)
finally:
    bridge.kill()
velocities = [velocity for velocity, _ in itertools.groupby(seen)]
print(json.dumps([status, velocities, commands, states]))
