#!/usr/bin/env python3
"""A ROS 2 node that publishes spoken commands, and turns them into velocities on `cmd_vel`.

    colcon build --base-paths examples/ros2 && source install/setup.bash
    ros2 launch voice_bridge bridge.launch.xml udp:=127.0.0.1:5005
    recognizer listen --grammar drive --udp 127.0.0.1:5005

`voice/command` and `voice/state` are Strings that hold JSON. A late subscriber gets the state too.

It sends TwistStamped, unless the topic's subscribers all take Twist. The parameter `stamped` fixes
that choice. The other parameters are key_file, speed_m_s and turn_rad_s.
"""

import contextlib
import json
import signal
import sys
import time

import rclpy
from geometry_msgs.msg import Twist, TwistStamped
from pilot import HALT, Pilot
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import String

from recognizer import Client, CommandEvent, HeartbeatLost, RecognizerError, StatusEvent

PERIOD_S = 0.05  # a base stops after about 0.5 s without a message, so we repeat it
HALT_REPEATS = 10  # then we fall silent, and leave the topic to a joystick or a planner
COMMAND_MEMBERS = ("command", "slots", "words", "confidence", "priority")


class VoiceBridge(Node):
    def __init__(self) -> None:
        super().__init__("voice_bridge")
        address = self.declare_parameter("udp", "127.0.0.1:5005").value
        key_file = self.declare_parameter("key_file", "").value
        self._speed_m_s = self.declare_parameter("speed_m_s", 0.2).value
        self._turn_rad_s = self.declare_parameter("turn_rad_s", 0.5).value
        stamped = self.declare_parameter("stamped", Parameter.Type.BOOL).value
        if not (self._speed_m_s and self._turn_rad_s):
            raise RecognizerError("speed_m_s or turn_rad_s is 0; give a speed such as 0.2")
        self._pilot = Pilot(abs(self._speed_m_s), abs(self._turn_rad_s))
        self._client = Client(address, key_file=key_file or None)
        self._halts_left = 0
        self._type = Twist if stamped is False else TwistStamped
        self._type_is_fixed = stamped is not None
        self._publisher = self.create_publisher(self._type, "cmd_vel", 1)
        self._commands = self.create_publisher(String, "voice/command", 10)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._states = self.create_publisher(String, "voice/state", latched)
        self._state = ""
        self.create_timer(PERIOD_S, self._tick)
        self.create_timer(0.5, self._match_subscribers)

    def close(self) -> None:
        self._publish(*HALT)
        self._publish_state("deaf", "stopped")
        time.sleep(2 * PERIOD_S)  # lets it leave before the publisher is gone
        self._client.close()

    def _match_subscribers(self) -> None:
        """A subscriber of the other type would get nothing, and ROS would not say so."""
        topic = self._publisher.topic_name
        taken = {each.topic_type for each in self.get_subscriptions_info_by_topic(topic)}
        other = Twist if self._type is TwistStamped else TwistStamped
        if taken != {f"geometry_msgs/msg/{other.__name__}"}:
            return
        if self._type_is_fixed:
            advice = f"{topic} takes {other.__name__}; leave out the parameter `stamped`"
            self.get_logger().warning(advice, once=True)
            return
        self.get_logger().info(f"{topic} takes {other.__name__}, so that is sent")
        self.destroy_publisher(self._publisher)
        self._type, self._publisher = other, self.create_publisher(other, "cmd_vel", 1)

    def _tick(self) -> None:
        while notice := self._client.receive(timeout_s=0):
            self._pilot.follow(notice)
            if isinstance(notice, CommandEvent):
                members = {name: getattr(notice, name) for name in COMMAND_MEMBERS}
                self._commands.publish(String(data=json.dumps(members)))
                if notice.priority:  # said aloud, a halt is published whoever was driving
                    self._halts_left = HALT_REPEATS
            elif isinstance(notice, StatusEvent):
                self._publish_state(notice.state, notice.reason, notice.awake)
            elif isinstance(notice, HeartbeatLost):
                self._publish_state("deaf", "no heartbeat")
        if (motion := self._pilot.motion()) != HALT:
            self._halts_left = HALT_REPEATS
            self._publish(*motion)
        elif self._halts_left:
            self._halts_left -= 1
            self._publish(*HALT)

    def _publish_state(self, state: str, reason: str, awake: bool | None = None) -> None:
        text = json.dumps({"state": state, "reason": reason, "awake": awake})
        if text != self._state:
            self._state = text
            self._states.publish(String(data=text))

    def _publish(self, forward: float, turn: float) -> None:
        twist = Twist()
        twist.linear.x, twist.angular.z = forward * self._speed_m_s, turn * self._turn_rad_s
        if self._type is TwistStamped:
            stamped = TwistStamped(twist=twist)
            stamped.header.stamp = self.get_clock().now().to_msg()
            stamped.header.frame_id = "base_link"
            self._publisher.publish(stamped)
        else:
            self._publisher.publish(twist)


def main() -> None:
    # rclpy's own handlers would shut it down before we could publish a last halt.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        bridge = VoiceBridge()
    except RecognizerError as error:
        sys.exit(str(error))
    with contextlib.closing(bridge), contextlib.suppress(KeyboardInterrupt):
        rclpy.spin(bridge)
    rclpy.shutdown()


if __name__ == "__main__":
    main()
