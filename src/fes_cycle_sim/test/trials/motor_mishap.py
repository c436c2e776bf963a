"""Gives a ride with a motor one fault, and times how long torque and pulses outlast it."""

from typing import Any, NamedTuple

from fes_cycle_core import topics
from fes_cycle_core.signals import YIELDING
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.fast_ride import FastRide
from fes_cycle_sim.rider_faults import inject_into_rider

_LONGEST_S, _STRAGGLERS_S = 10.0, 0.2


class MotorAftermath(NamedTuple):
    """Measured on the plant, from the moment that the fault began."""

    cause: str
    acted_s: float  # until the last torque or pulse
    turned_rad: float  # until the ride had stopped, either way
    pulses: int  # in the whole ride
    yielded_s: float  # until the last pulse, or until the motor gave way for good


class MotorMishap:
    """A ride that waits for its fault."""

    def __init__(self, config: Config, true_rider: Config, at_s: float = 0.0) -> None:
        self._pulses_s: list[float] = []
        self.fast = FastRide(config, self._hear, true_rider=true_rider)
        self.plant = self.fast.devices.plant
        self.ride_until(at_s)

    def ride_until(self, time_s: float) -> None:
        while self.plant.time_s < time_s:
            self.fast.step()

    def suffer(self, fault: str) -> MotorAftermath:
        """`fault` is as for `fes-cycle inject`."""
        ride, plant, pulses_s = self.fast, self.plant, self._pulses_s
        if ride.status.end_reason or not inject_into_rider(plant, fault).success:
            raise ValueError(f"Cannot inject {fault}. {ride.status.reason}")
        began_s, began_rad = plant.time_s, plant.angle_rad
        pushed_s, turned_rad, until_s = began_s, 0.0, began_s + _LONGEST_S
        free_s = began_s
        while plant.time_s < until_s:
            ride.step()
            if plant.drivetrain and plant.drivetrain.shaft_nm:
                pushed_s = plant.time_s
            if ride.status.motion not in ("", *YIELDING):
                free_s = plant.time_s
            if ride.status.state == "finished":
                until_s = min(until_s, plant.time_s + _STRAGGLERS_S)
            else:
                turned_rad = max(turned_rad, abs(plant.angle_rad - began_rad))
        acted_s = max([pushed_s, *pulses_s[-1:]]) - began_s
        yielded_s = max([free_s, *pulses_s[-1:]]) - began_s
        return MotorAftermath(ride.status.cause, acted_s, turned_rad, len(pulses_s), yielded_s)

    def _hear(self, topic: topics.Topic, signal: Any) -> None:
        if topic is topics.APPLIED and any(signal.pulse_width_us):
            self._pulses_s.append(self.plant.time_s)


def after_fault(config: Config, true_rider: Config, fault: str, at_s: float) -> MotorAftermath:
    return MotorMishap(config, true_rider, at_s).suffer(fault)
