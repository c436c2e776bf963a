"""What an ODrive does with its motor, after firmware 0.5. For 0.6, names and error bits differ."""

import math

from fes_cycle_sim.emulators.motors.odrive_properties import (
    CONTROLLER,
    ERROR_BITS,
    FACTORY,
    NAMES,
    saved_settings,
)
from fes_cycle_sim.plant.drivetrain import Drivetrain

IDLE, CLOSED_LOOP, TORQUE_CONTROL, PASSTHROUGH = 1, 8, 1, 1
SAMPLES_PER_S = 8000
# It has been set up with current enough for any limit that a ride may have.
STRONGEST_NM = 40.0
# Engineering choices: the winding, what is left of the current limit when hot, and a bad sample.
WINDING_OHM, DERATED_SHARE, SPIKE_NM = 0.05, 0.1, 40.0


class ODriveAxis:
    """One axis, from its power-up. It measures no torque, but only a current."""

    def __init__(self, drivetrain: Drivetrain, minor: int, causes: set[str]) -> None:
        """`causes` holds the faults that are present."""
        self._drivetrain, self._minor, self._causes = drivetrain, minor, causes
        self._names = NAMES[minor]
        self._true_nm_a = drivetrain.motor.resolved_torque_constant_nm_a
        self._gearing = abs(drivetrain.motor.turns_for_a_crank_turn)
        current_a = STRONGEST_NM / self._gearing / self._true_nm_a
        self._saved = saved_settings(minor, self._true_nm_a, current_a)
        self.properties = dict(self._saved)
        self.state, self.asked_nm = IDLE, 0.0
        self._errors: set[str] = set()
        self._has_been_on = False
        self._origin_rad = drivetrain.shaft_rad

    @property
    def turns(self) -> float:
        return (self._drivetrain.shaft_rad - self._origin_rad) / math.tau

    @property
    def turns_per_s(self) -> float:
        return self._drivetrain.shaft_rad_s / math.tau

    @property
    def version(self) -> tuple[float, float]:
        return self._minor, self.properties["fw_version_revision"]

    def suffer(self, fault: str) -> None:
        if fault in FACTORY:
            name, value = FACTORY[fault]
            self.properties[self._names[name]] = value
        elif fault == "left_running":
            self.properties[CONTROLLER + "control_mode"] = TORQUE_CONTROL
            self.state, self.asked_nm = CLOSED_LOOP, 0.1
        elif fault in ("error", "emergency_stop"):
            self.fail(fault)

    def recover(self) -> None:
        for fault in self._causes & FACTORY.keys():
            name = self._names[FACTORY[fault][0]]
            self.properties[name] = self._saved[name]

    def fail(self, error: str) -> None:
        self._errors.add(error)
        self.state = IDLE

    def clear_errors(self) -> None:
        """Heat sets its error again. A switch does not, since only its closing counts."""
        self._errors = self._causes & {"error"}

    def switch_on(self) -> None:
        if not self._setting("calibrated"):
            self.fail("uncalibrated")
        if not self._errors:
            self.state, self._has_been_on = CLOSED_LOOP, True

    def control(self) -> float | None:
        """The true torque at its shaft, or None while it is off."""
        settings, speed = self.properties, self.turns_per_s
        limit, gain = settings[CONTROLLER + "vel_limit"], settings[CONTROLLER + "vel_gain"]
        too_fast = abs(speed) > limit * settings[CONTROLLER + "vel_limit_tolerance"]
        also_when_idle = self._has_been_on and (5, 5) <= self.version < (6, 0)
        watches = self.state == CLOSED_LOOP or also_when_idle
        if too_fast and watches and settings[CONTROLLER + "enable_overspeed_error"]:
            self.fail("old_overspeed" if self.version < (5, 5) else "overspeed")
        if self.state != CLOSED_LOOP:
            return None
        torque_nm = self.asked_nm if settings[CONTROLLER + "input_mode"] == PASSTHROUGH else 0.0
        if settings[CONTROLLER + "enable_torque_mode_vel_limit"]:
            torque_nm = min(max(torque_nm, (-limit - speed) * gain), (limit - speed) * gain)
        current_a = self._within_torque_limits(torque_nm) / self._setting("torque_constant")
        current_a = min(max(current_a, -self._most_current_a), self._most_current_a)
        true_nm = current_a * self._true_nm_a
        drawn_w = true_nm * speed * math.tau + 1.5 * WINDING_OHM * current_a * current_a
        least_w = settings["config.dc_max_negative_current"] * settings["vbus_voltage"]
        if drawn_w < least_w and not settings.get(self._names["brake_resistor"]):
            self.fail("back_current")
            return None
        return true_nm

    def read(self, name: str) -> float | None:
        """None if it has no such property."""
        if name == ("axis.motor.current_control.Iq_measured" if self._minor == 5 else None):
            return self._measure_a() * self.properties["axis.encoder.config.direction"]
        if name == ("axis.motor.torque_estimate" if self._minor == 6 else None):
            return self._measure_a() * self._setting("torque_constant")
        values = self.properties | {
            "axis.current_state": self.state,
            "axis.motor.effective_current_lim": self._most_current_a,
            self._names["switch"]: int("emergency_stop" in self._causes),
        }
        errors: dict[str, int] = {}
        for error, bits_by_name in ERROR_BITS[self._minor].items():
            for holder, bits in bits_by_name.items():
                errors[holder] = errors.get(holder, 0) | (bits if error in self._errors else 0)
        return (errors | values).get(name)

    @property
    def _most_current_a(self) -> float:
        return self._setting("current_limit") * (DERATED_SHARE if "derated" in self._causes else 1)

    def _setting(self, name: str) -> float:
        return self.properties[self._names[name]]

    def _within_torque_limits(self, torque_nm: float) -> float:
        settings = self.properties
        if self._minor == 5:
            most_nm = settings["axis.motor.config.torque_lim"]
            return min(max(torque_nm, -most_nm), most_nm)
        least_nm, most_nm = (settings[f"axis.config.torque_soft_{it}"] for it in ("min", "max"))
        return min(max(torque_nm, least_nm), most_nm)

    def _measure_a(self) -> float:
        """Its filter thins one bad sample out. The drivetrain's noise is too slow for that."""
        shaft_nm = self._drivetrain.measured_shaft_nm()
        if "current_spike" in self._causes:
            self._causes.remove("current_spike")
            share = self._setting("filter") / (1 if self._minor == 5 else SAMPLES_PER_S)
            shaft_nm += share * SPIKE_NM / self._drivetrain.motor.turns_for_a_crank_turn
        return shaft_nm / self._true_nm_a
