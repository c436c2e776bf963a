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
then = node.get_clock().now()


def hear_status(status):
    crank.ride_id = status.ride_id


def hear_pulses(pulses):
    global torque_nm
    torque_nm = 0.02 * sum(pulses.pulse_width_us)


def step():
    global then
    # By the clock, since a busy computer skips some of the timer's calls.
    now = node.get_clock().now()
    step_s, then = (now - then).nanoseconds / 1e9, now
    crank.cadence_rad_s += step_s * (torque_nm - 0.2 * crank.cadence_rad_s)  # for 1 kg m²
    crank.angle_rad += step_s * crank.cadence_rad_s
    crank.header.stamp = now.to_msg()
    if crank.ride_id:
        cranks.publish(crank)


node.create_subscription(RideStatus, "ride/status", hear_status, 1)
node.create_subscription(Stimulation, "stimulation/applied", hear_pulses, 1)
node.create_timer(STEP_S, step)
with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
    rclpy.spin(node)
