"""A ROS 2 node that turns spoken commands into velocities on `cmd_vel`.

    python examples/ros2_bridge.py --ros-args -p udp:=127.0.0.1:5005
    recognizer listen --udp 127.0.0.1:5005

Other parameters: key_file, stamped (TwistStamped instead of Twist), speed_m_s, turn_rad_s.
"""

import contextlib
import signal
import sys
import time

import rclpy
from geometry_msgs.msg import Twist, TwistStamped
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from recognizer.errors import RecognizerError
from recognizer.outputs.client import Client, CommandEvent, HeartbeatLost, StatusEvent

PERIOD_S = 0.05  # a base stops after about 0.5 s without a message, so we repeat it
HALT = (0.0, 0.0)
HALT_REPEATS = 10  # then we fall silent, and leave the topic to a joystick or a planner


class VoiceBridge(Node):
    def __init__(self) -> None:
        super().__init__("voice_bridge")
        address = self.declare_parameter("udp", "127.0.0.1:5005").value
        key_file = self.declare_parameter("key_file", "").value
        speed = self.declare_parameter("speed_m_s", 0.2).value
        turn = self.declare_parameter("turn_rad_s", 0.5).value
        self._stamped = self.declare_parameter("stamped", False).value
        self._moves = {"go": (speed, 0.0), "left": (0.0, turn), "right": (0.0, -turn), "stop": HALT}
        self._client = Client(address, key_file=key_file or None)
        self._heard = False
        self._velocity = HALT
        self._halts_left = 0
        message_type = TwistStamped if self._stamped else Twist
        self._publisher = self.create_publisher(message_type, "cmd_vel", 1)
        self.create_timer(PERIOD_S, self._tick)

    def close(self) -> None:
        self._publish(*HALT)
        time.sleep(2 * PERIOD_S)  # lets it leave before the publisher is gone
        self._client.close()

    def _tick(self) -> None:
        while notice := self._client.receive(timeout_s=0):
            if isinstance(notice, CommandEvent):
                self._velocity = self._moves.get(notice.command, self._velocity)
                if notice.command == "stop":  # said aloud, it is published whoever was driving
                    self._halts_left = HALT_REPEATS
            elif isinstance(notice, StatusEvent):
                self._heard = notice.state != "deaf"  # "stop" still passes while muted
            elif isinstance(notice, HeartbeatLost):
                self._heard = False
            else:  # a restart, or a missed command: either may have swallowed a "stop"
                self._velocity = HALT
            if not self._heard:
                self._velocity = HALT
        if self._velocity != HALT:
            self._halts_left = HALT_REPEATS
            self._publish(*self._velocity)
        elif self._halts_left:
            self._halts_left -= 1
            self._publish(*HALT)

    def _publish(self, speed_m_s: float, turn_rad_s: float) -> None:
        twist = Twist()
        twist.linear.x, twist.angular.z = speed_m_s, turn_rad_s
        if self._stamped:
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
