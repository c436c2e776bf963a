"""A lab's simulator, for `fes-cycle sim --external simulator`."""

import contextlib
import math

import rclpy
from fes_cycle_interfaces.msg import CrankState, RideStatus, Stimulation
from rclpy.executors import ExternalShutdownException

STEP_S = 0.01

rclpy.init()
node = rclpy.create_node("my_simulator")
cranks = node.create_publisher(CrankState, "crank/state", 10)
crank = CrankState(angle_rad=math.radians(262), zeroed=True, turn_check="passed")
torque_nm = 0.0


def hear_status(status):
    crank.ride_id = status.ride_id


def hear_pulses(pulses):
    global torque_nm
    torque_nm = 0.02 * sum(pulses.pulse_width_us)


def step():
    crank.cadence_rad_s += STEP_S * (torque_nm - 0.2 * crank.cadence_rad_s)  # for 1 kg m²
    crank.angle_rad += STEP_S * crank.cadence_rad_s
    crank.header.stamp = node.get_clock().now().to_msg()
    if crank.ride_id:
        cranks.publish(crank)


node.create_subscription(RideStatus, "ride/status", hear_status, 1)
node.create_subscription(Stimulation, "stimulation/applied", hear_pulses, 1)
node.create_timer(STEP_S, step)
with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
    rclpy.spin(node)
