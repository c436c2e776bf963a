"""A lab's controller, for `fes-cycle sim --external controller`. Its dose is for no person.

The arcs are those that `fes-cycle check` prints for the default rider.
"""

import contextlib
import math

import rclpy
from fes_cycle_interfaces.msg import ControllerState, CrankState, DesiredCrank, Stimulation
from rclpy.executors import ExternalShutdownException

ARCS_DEG = {
    "right_quadriceps": (220.6, 128.5),
    "left_quadriceps": (40.6, 128.5),
}  # where each begins, and its width
CURRENT_MA, CEILING_US = 100.0, 400.0

rclpy.init()
node = rclpy.create_node("my_controller")
commands = node.create_publisher(Stimulation, "stimulation/command", 10)
states = node.create_publisher(ControllerState, "controller/state", 10)
desired = DesiredCrank()


def hear_desired(message):
    global desired
    desired = message


def answer(crank):
    e1_rad = desired.angle_rad - crank.angle_rad
    width_us = 100 + 150 * e1_rad + 30 * (desired.cadence_rad_s - crank.cadence_rad_s)
    angle_deg = math.degrees(crank.angle_rad)
    firing = [name for name, (begin, span) in ARCS_DEG.items() if (angle_deg - begin) % 360 < span]
    command = Stimulation(header=crank.header, ride_id=crank.ride_id)
    for muscle in ARCS_DEG:
        command.muscles.append(muscle)
        command.pulse_width_us.append(min(max(width_us, 0), CEILING_US) if muscle in firing else 0)
        command.current_ma.append(CURRENT_MA)
    commands.publish(command)

    state = ControllerState(header=crank.header, ride_id=crank.ride_id, e1_rad=e1_rad)
    state.start_count, state.active = desired.start_count, desired.start_count > 0
    state.angle_rad, state.cadence_rad_s = crank.angle_rad, crank.cadence_rad_s
    state.desired_angle_rad = desired.angle_rad
    state.desired_cadence_rad_s = desired.cadence_rad_s
    state.slip_rad_s, state.region = desired.slip_rad_s, ",".join(firing)
    states.publish(state)


node.create_subscription(DesiredCrank, "crank/desired", hear_desired, 1)
node.create_subscription(CrankState, "crank/state", answer, 1)
with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
    rclpy.spin(node)
