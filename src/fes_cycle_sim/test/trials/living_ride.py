"""A living rider of whom the software knows only the lengths, and what each mishap does to them."""

import random
from typing import NamedTuple

import numpy as np

from fes_cycle_core import topics
from fes_cycle_description.config.events import parse_events
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.studies.populations import POPULATIONS
from fes_cycle_sim.studies.random_riders import evenly_in_logarithm
from fes_cycle_sim.studies.true_work import TrueWork
from trials.watched_ride import WatchedRide

ROUGH_DRIVE = {"sim.drive.noise_nm": 2, "sim.drive.friction_nm": 2.5, "motor.friction_nm": 2.5}
NO_SPASMS = {f"sim.legs.{side}.spasms_per_hour": 0 for side in ("right", "left")}
_YIELDING = ("braked", "carried")


class Outcome(NamedTuple):
    """From the moment that a mishap began."""

    cause: str  # why the ride stopped, or nothing
    stopped_s: float
    acted_s: float  # until the last pulse, or the last moment at which a motor was free to push
    charge: float  # the most in any of ten turns, as a multiple of the most in the 20 turns before
    said: list[tuple[float, str]]  # each new warning and the ending, with the turns until it


class LivingRide(WatchedRide):
    """On a flywheel of 0.3 to 5 kg·m². The legs have no spasms but those that they are given."""

    # A spell of the rider's own effort can take the place of the pulses for many turns.
    usual_turns = 20

    def __init__(
        self, population, seed, law, motor, duration_s=1200, values=None, true=None, **options
    ):
        values = {"controller.law": law, "ride.duration_s": duration_s} | (values or {})
        told = with_values(Config(), values | ({"motor.kind": "odrive"} if motor else {}))
        inertia_kg_m2 = evenly_in_logarithm(random.Random(f"flywheel {seed}"), (0.3, 5))
        true = NO_SPASMS | {"cycle.inertia_kg_m2": inertia_kg_m2} | (true or {})
        self.rider = with_values(POPULATIONS[population](told, seed), true)
        self.yielded_s = self.free_s = self._status_s = 0.0
        self.work_marks = [(0.0,) * 4]
        self.yields, self.said, self._motion = 0, [], ""
        super().__init__(told, self.rider, **options)
        self.work = TrueWork(self.plant)

    def befall(self, events, span_s):
        self._begin(0)
        began_s, began_turns, self.said = self.time_s, self.fast.status.revolutions, []
        for event in parse_events(events):
            self.plant.suffer(event)
        self.ride(span_s, turns=10)
        had_turns = began_turns > 5 and self.pulses and self.pulses[0][0] < began_s
        charge = float(self.charges_against_usual()[2].max()) if had_turns else 0.0
        self.ride(began_s + span_s - self.time_s)
        status, stopped_s = self.fast.status, self.time_s - began_s
        pulsed_s = self.pulses[-1][0] if self.pulses else 0.0
        acted_s = max(pulsed_s, self.free_s * bool(self.plant.drivetrain), began_s) - began_s
        return Outcome(
            "" if self.goes_on else status.cause,
            stopped_s,
            acted_s,
            charge,
            [(turns - began_turns, text) for turns, text in self.said],
        )

    def mark_work(self):
        work, said = self.work, self.work.reported
        marks = work.muscles_j, said.muscle_work_j, work.stimulated_s, said.unknown_s
        self.work_marks.append(marks)

    def known_powers_w(self):
        """The muscles' true and reported power, between the rests where it is not unknown."""
        self.mark_work()
        true_j, said_j, span_s, unknown_s = np.diff(self.work_marks, axis=0).T
        known = unknown_s < span_s / 2
        if (known_s := (span_s - unknown_s)[known].sum()) < 10:
            return None
        return float(true_j[known].sum() / span_s[known].sum()), float(
            said_j[known].sum() / known_s
        )

    def forget(self):
        """A long ride would fill the memory."""
        del self.pulses[:-2000], self.motion[:-5000]

    def _hear(self, topic, signal):
        super()._hear(topic, signal)
        if topic is topics.WORK:
            has_rested = self.work.reported and self.work.reported.phase == "rest" != signal.phase
            self.work.hear(signal)
            if has_rested:
                self.mark_work()
        if topic is not topics.STATUS:
            return
        step_s, self._status_s = self.time_s - self._status_s, self.time_s
        if signal.motion in _YIELDING:
            self.yielded_s += step_s
            self.yields += self._motion not in _YIELDING
        elif signal.motion:
            self.free_s = self.time_s
        self._motion = signal.motion
        text = {"idle": "", "running": signal.warning}.get(signal.state, signal.reason)
        if text and not any(text == it for _, it in self.said):
            self.said.append((signal.revolutions, text))
