"""The floor for the controller: a bare rclpy node that sends each crank sample straight on.

It has the controller's priority, so that the two differ only in their work.
"""

import contextlib
import signal

import rclpy
from fes_cycle_interfaces.msg import CrankState
from rclpy.qos import qos_profile_sensor_data

from fes_cycle_control.nodes.controller import ControllerNode
from fes_cycle_core.ros.node import take_real_time_priority
from fes_cycle_core.ros.pubsub import QUIETLY, make_node, ros_running

if __name__ == "__main__":
    # Leaving properly tells the senders at once that this listener has gone.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt), ros_running(QUIETLY):
        node = make_node("echo")
        echo = node.create_publisher(CrankState, "echo", 10)
        node.create_subscription(CrankState, "crank/state", echo.publish, qos_profile_sensor_data)
        take_real_time_priority(ControllerNode.priority)
        rclpy.spin(node)
