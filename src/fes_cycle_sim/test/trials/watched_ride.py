"""A fast ride that keeps its pulses and its true motion, to see what a mishap does to them."""

import math
from typing import Any, NamedTuple

import numpy as np

from fes_cycle_core import topics
from fes_cycle_core.signals import RideStatus
from fes_cycle_core.units import RPM, SECOND_NS, TURN_RAD
from fes_cycle_description.config.events import parse_events
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.fast_ride import FastRide

# "Usual" is taken from this many turns in a row, each within this share of the target.
_GOOD_TURNS, _GOOD_SHARE = 5, 0.1
_LONGEST_WARM_UP_S, _LONGEST_PLACING_S = 60.0, 5.0
# A pulse that is already on its way comes within this time of the ride's end.
_STRAGGLERS_S = 0.1


class Aftermath(NamedTuple):
    """What followed from the moment that a mishap began."""

    status: RideStatus
    last_pulse_s: float
    # The most charge that a muscle got, against its most in the five turns before.
    times_usual: float  # in one pulse
    times_usual_in_a_second: float  # as a mean over a turn
    times_usual_in_a_turn: float
    over_target_rpm: float  # the fastest that the crank went by itself afterwards
    usually_over_rpm: float  # the same in the five turns before, which is their ripple
    slowest_rpm: float  # for as long as the ride ran
    last_turn_rpm: float
    warnings: set[str]  # their causes


class WatchedRide:
    """Is stepped by its user, and measures everything on the plant or past the gate."""

    usual_turns = _GOOD_TURNS

    def __init__(self, config: Config, true_rider: Config, **options: Any) -> None:
        """`options` are those of a FastRide."""
        self.pulses: list[tuple[float, ...]] = []  # time, angle, and each muscle's width
        self.motion: list[tuple[float, float, float]] = []  # time, angle and rpm, while running
        self.fast = FastRide(config, self._hear, true_rider=true_rider, **options)
        self.plant = self.fast.devices.plant
        self._target_rpm = config.trajectory.cadence_rpm
        self._warnings: set[str] = set()
        self._began_s = self._began_rad = self._over_s = 0.0

    @property
    def time_s(self) -> float:
        return self.fast.now_ns / SECOND_NS

    @property
    def goes_on(self) -> bool:
        return self.fast.status.state in ("idle", "running")

    def ride(self, span_s: float = math.inf, turns: float = math.inf) -> None:
        """For so long or so far, or until the ride stops."""
        until_s, until_rad = self.time_s + span_s, self.plant.angle_rad + turns * TURN_RAD
        while self.goes_on and self.time_s < until_s and self.plant.angle_rad < until_rad:
            self.fast.step()

    def warm_up(self) -> bool:
        """Rides until it has had five good turns, and says whether it did."""
        good_turns = 0
        while self.goes_on and good_turns < _GOOD_TURNS and self.time_s < _LONGEST_WARM_UP_S:
            began_s = self.time_s
            self.ride(turns=1)
            share = 60 / (self.time_s - began_s) / self._target_rpm
            good_turns = good_turns + 1 if abs(share - 1) < _GOOD_SHARE else 0
        return self.goes_on and good_turns == _GOOD_TURNS

    def suffer(self, text: str, then_s: float) -> Aftermath:
        """One event, such as `hand 30 rpm for 5 s`, and so much riding after it."""
        (event,) = parse_events(text)
        self._begin(event.duration_s)
        self.plant.suffer(event)
        self.ride(event.duration_s + then_s)
        return self._aftermath()

    def limit(self, intensity: float, span_s: float, then_s: float) -> Aftermath:
        """The operator lowers the limit, and puts it back."""
        self._begin(span_s)
        self.fast.supervisor.set_intensity(intensity)
        self.ride(span_s)
        self.fast.supervisor.set_intensity(1)
        self.ride(then_s)
        return self._aftermath()

    def carry_on(self, span_s: float) -> Aftermath:
        self._begin(0)
        self.ride(span_s)
        return self._aftermath()

    def charges_against_usual(self) -> np.ndarray:
        """Since the mishap began: a row for each of the aftermath's measures, by muscle."""
        pulses, motion = np.array(self.pulses), np.array(self.motion)
        time_s, widths_us = pulses[:, 0], pulses[:, 2:]
        turn_began_rad = pulses[:, 1] - TURN_RAD
        turn_began_s = np.interp(turn_began_rad, np.maximum.accumulate(motion[:, 1]), motion[:, 0])
        # A muscle's current is constant here, so its widths stand for its charge.
        sums_us = np.vstack([0 * widths_us[:1], widths_us.cumsum(axis=0)])
        turns_us = sums_us[1:] - sums_us[np.searchsorted(time_s, turn_began_s, "right")]
        ratios = []
        for charges in (widths_us, turns_us / (time_s - turn_began_s)[:, None], turns_us):
            usual = self._five_turns_before(np.hstack([pulses[:, :2], charges]))[:, 2:].max(
                axis=0, initial=0
            )
            since = charges[time_s > self._began_s].max(axis=0, initial=0)
            ratios.append(since / np.maximum(1, usual))
        return np.array(ratios)

    def start_again(self) -> bool:
        """Whether a paused ride takes a start, once the helper has placed the crank, and turns."""
        until_s = self.time_s + _LONGEST_PLACING_S
        while not self._is_placed() and self.time_s < until_s:
            self.fast.step()
        while not self.fast.supervisor.start(self.fast.now_ns).success and self.time_s < until_s:
            self.fast.step()
        while self.fast.status.state == "paused" and self.time_s < until_s:
            self.fast.step()
        self.ride(turns=1)
        return self.fast.status.state == "running"

    def _is_placed(self) -> bool:
        crank = self.fast.crank
        return self.plant.is_held_still and crank is not None and crank.cadence_rad_s == 0

    def _begin(self, span_s: float) -> None:
        self._began_s, self._began_rad = self.time_s, self.plant.angle_rad
        self._over_s, self._warnings = self.time_s + span_s, set()

    def _aftermath(self) -> Aftermath:
        status, until_s = self.fast.status, self.time_s + _STRAGGLERS_S
        while self.time_s < until_s:
            self.fast.step()
        pulses, motion = np.array(self.pulses), np.array(self.motion)
        usual_rpm = self._five_turns_before(motion).max(axis=0)
        later = pulses[pulses[:, 0] > self._began_s]
        time_s, angle_rad, cadence_rpm = motion[motion[:, 0] > self._began_s].T
        # A hand that lets go above the target is not the law's overshoot.
        by_itself = np.cumsum((time_s > self._over_s) & (cadence_rpm <= self._target_rpm)) > 0
        pulse, second, turn = self.charges_against_usual().max(axis=1).tolist()
        return Aftermath(
            status,
            float(later[:, 0].max(initial=self._began_s) - self._began_s),
            pulse,
            second,
            turn,
            float(cadence_rpm[by_itself].max(initial=0) - self._target_rpm),
            float(usual_rpm[2] - self._target_rpm),
            float(cadence_rpm.min()),
            float(cadence_rpm[angle_rad > angle_rad[-1] - TURN_RAD].mean()),
            self._warnings,
        )

    def _five_turns_before(self, rows: np.ndarray) -> np.ndarray:
        since_rad = self._began_rad - self.usual_turns * TURN_RAD
        before: np.ndarray = rows[(rows[:, 0] <= self._began_s) & (rows[:, 1] > since_rad)]
        return before

    def _hear(self, topic: topics.Topic, signal: Any) -> None:
        if topic is topics.APPLIED and any(signal.pulse_width_us):
            row = (signal.stamp_ns / SECOND_NS, self.plant.angle_rad, *signal.pulse_width_us)
            self.pulses.append(row)
        elif topic is topics.CRANK and self.fast.status.state == "running":
            self.motion.append((self.time_s, self.plant.angle_rad, self.plant.cadence_rad_s / RPM))
        elif topic is topics.STATUS and signal.warning:
            self._warnings.add(self.fast.supervisor.health(signal.stamp_ns).cause)
