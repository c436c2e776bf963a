"""A recording on one time axis: a row for each crank sample, in the units that people read."""

import itertools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fes_cycle_analysis.recording import UNSEEN, Recording, Table
from fes_cycle_core import topics
from fes_cycle_core.arrays import Array
from fes_cycle_core.causes import joined, parted
from fes_cycle_core.ride_clock import ride_clock
from fes_cycle_core.scoring import settling_s
from fes_cycle_core.units import RPM, SECOND_NS
from fes_cycle_description.model.muscles import spoken

_ENTERED_BY = {
    "running": "start",
    "paused": "pause",
    "fault": "fault",
    "idle": "reset",
    "finished": "end",
}


@dataclass
class Pulses:
    """Commands or pulses, with a row for each message."""

    time_s: Array
    width_us: Array  # a column for each muscle
    current_ma: Array


class Event(NamedTuple):
    """Something that happened in a ride, for the report's table."""

    time_s: float
    what: str  # start, pause, fault, reset, end, cadence, intensity, note, warning or law
    reason: str
    cause: str = ""  # of a change of state; a bag of the first release has none


class Timeline:
    """Lines a recording's topics up with its crank samples.

    Time is 0 at the first start. What a recording lacks is NaN, or None.
    """

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        crank = recording.tables[topics.CRANK]
        self.stamp_ns = crank["stamp_ns"]
        self.angle_rad: Array = crank["angle_rad"]
        self.cadence_rpm: Array = crank["cadence_rad_s"] / RPM
        self.running: NDArray[np.bool_] = crank.get("running", self._blanks(True))
        if topics.STATUS in recording.tables:
            self.running = self.state == "running"
        self._zero_ns = int(self.stamp_ns[np.argmax(self.running)])
        self.time_s = self.seconds(self.stamp_ns)
        self.duration_s = float(self.step_s.sum())
        self.settling_s = settling_s(self.duration_s)
        self.settled = self.running & (self.ridden_s >= self.settling_s)

        self.controlling = self.exact(topics.CONTROLLER, "active", False)
        self.desired_rpm: Array = self._blanks(np.nan)
        self.error_rpm = self.e1_rad = self.desired_rpm
        if topics.CONTROLLER in recording.tables:
            # As planned, so that a slipping trajectory hides no error.
            planned_rad_s = self.controller("desired_cadence_rad_s") + self.controller("slip_rad_s")
            self.desired_rpm, self.e1_rad = planned_rad_s / RPM, self.controller("e1_rad")
        elif "e1_rad" in (exported := recording.exported):
            self.desired_rpm, self.e1_rad = exported["desired_cadence_rpm"], exported["e1_rad"]
            self.controlling = np.isfinite(self.desired_rpm)
        if self.controlling.any():
            self.error_rpm = self.desired_rpm - self.cadence_rpm
        self.applied = self._pulses(topics.APPLIED)
        self.commanded = self._pulses(topics.COMMAND)
        self.events = self._events()

    # These three are worked out when asked for, since a long recording has no memory to spare.
    @property
    def state(self) -> NDArray[Any]:
        if topics.STATUS in self.recording.tables:
            return self.latest(topics.STATUS, "state", "idle")
        states = np.array([UNSEEN, "running"], object)[self.running.astype(np.uint8)]
        return self.recording.exported.get("state", states)

    @property
    def step_s(self) -> Array:
        """Each running sample counts the time since the one before, as the supervisor does."""
        return self.steps(self.time_s)

    @property
    def ridden_s(self) -> Array:
        step_s = self.step_s
        return np.cumsum(step_s, out=step_s)

    def ridden_at(self, time_s: Any) -> Array:
        """The clock of the operator's page, which stands still while the ride does."""
        return np.asarray(np.interp(time_s, self.time_s, self.ridden_s))

    def steps(self, values: Array) -> Array:
        """The change up to each running sample."""
        steps = np.zeros(len(values))
        np.subtract(values[1:], values[:-1], out=steps[1:], where=self.running[1:])
        return steps

    def seconds(self, stamp_ns: NDArray[Any]) -> Array:
        return np.asarray((stamp_ns - self._zero_ns) / SECOND_NS)

    def controller(self, column: str) -> Array:
        """A number that the controller gave for each sample, while it was in control."""
        return np.where(self.controlling, self.exact(topics.CONTROLLER, column, np.nan), np.nan)

    def exact(self, topic: topics.Topic, column: str, blank: Any) -> NDArray[Any]:
        """A column of the messages that answer each sample."""
        if topic not in self.recording.tables:
            return self._blanks(blank)
        values = self.latest(topic, column, blank)
        values[self.latest(topic, "stamp_ns", -1) != self.stamp_ns] = blank
        return values

    def latest(self, topic: topics.Topic, column: str, blank: Any) -> NDArray[Any]:
        """A column of the newest message at each sample."""
        if not (table := self.recording.tables.get(topic)):
            return self._blanks(blank)
        index = np.searchsorted(table["stamp_ns"], self.stamp_ns, side="right") - 1
        values: NDArray[Any] = table[column][index]
        values[index < 0] = blank
        return values

    def limit_us(self, muscle: str) -> Array:
        """At each sample: the muscle's ceiling, under the operator's limits."""
        config, status = self.recording.config, self.recording.tables.get(topics.STATUS)
        ceiling_us = config.ceilings_us[muscle] if config else np.nan
        if not status:
            return np.full(len(self.stamp_ns), ceiling_us)
        shares = np.minimum(status["intensity"], _own_shares(status, muscle))
        rows = np.searchsorted(status["stamp_ns"], self.stamp_ns, side="right") - 1
        return np.asarray(np.floor(ceiling_us * shares[rows.clip(0)]))

    def _blanks(self, blank: Any) -> NDArray[Any]:
        """One value for every sample, in the memory of one. It cannot be written to."""
        one = np.array(blank, object if isinstance(blank, str) else None)
        return np.broadcast_to(one, len(self.stamp_ns))

    def _events(self) -> list[Event]:
        """Faults, and what the operator did."""
        if not (status := self.recording.tables.get(topics.STATUS)):
            return []
        time_s, states, reasons = (
            self.seconds(status["stamp_ns"]),
            status["state"],
            status["reason"],
        )
        events = []
        changes = np.flatnonzero(states != np.concatenate([["idle"], states[:-1]]))
        for index, next_index in itertools.pairwise([*changes, len(states)]):
            what = _ENTERED_BY.get(states[index], "fault")
            # A simulation goes from running to finished in one step.
            if status["end_reason"][index] == "fault" and states[index - 1] != "fault":
                what = "fault"
            # A fault's reason may gain the name of a node a moment later.
            told = next_index - 1 if states[index] == "fault" else index
            reason = "The fault was cleared." if what == "reset" else reasons[told]
            events.append(Event(float(time_s[index]), what, reason, status["cause"][told]))
        targets_rpm = status["target_cadence_rpm"]
        for index in 1 + np.flatnonzero((np.diff(targets_rpm) != 0) & (targets_rpm[:-1] > 0)):
            reason = f"The target became {targets_rpm[index]:g} rpm."
            events.append(Event(float(time_s[index]), "cadence", reason))
        for index in 1 + np.flatnonzero(np.diff(status["intensity"])):
            reason = f"The limit became {status['intensity'][index]:.0%} of the ceilings."
            events.append(Event(float(time_s[index]), "intensity", reason))
        events += self._own_limit_events(status) + self._notes()
        up = states != "finished"
        events += self._remarks(
            "warning", time_s[up], status["warning"][up], states[up] == "running"
        )
        return sorted(events + self._notices())

    def _own_limit_events(self, status: Table) -> list[Event]:
        config, events = self.recording.config, []
        for muscle, ceiling_us in config.ceilings_us.items() if config else ():
            shares = _own_shares(status, muscle)
            for index in np.flatnonzero(np.diff(shares, prepend=1)):
                limit_us = int(shares[index] * ceiling_us)
                reason = f"The limit of the {spoken(muscle)} became {limit_us} µs."
                time_s = float(self.seconds(status["stamp_ns"][index]))
                events.append(Event(time_s, "intensity", reason))
        return events

    def _notes(self) -> list[Event]:
        if not (notes := self.recording.tables.get(topics.NOTES)):
            return []
        marked = zip(self.seconds(notes["stamp_ns"]).tolist(), notes["text"], strict=True)
        return [Event(time_s, "note", text or "Marked.") for time_s, text in marked]

    def _notices(self) -> list[Event]:
        """What the law said. A fault has an event already."""
        if not (states := self.recording.tables.get(topics.CONTROLLER)):
            return []
        rows = (states["active"] | (states["notice"] != "")) & (states["ending"] != "fault")
        time_s = self.seconds(states["stamp_ns"][rows])
        return self._remarks("law", time_s, states["notice"][rows], np.ones(len(time_s), bool))

    def _remarks(
        self, what: str, time_s: Array, texts: NDArray[Any], running: NDArray[np.bool_]
    ) -> list[Event]:
        """Each is listed once, since one that comes and goes would fill the table.

        One that cleared says when, and is left out if nothing was ridden under it.
        """
        events = []
        for text in set(texts) - {""}:
            rows = np.flatnonzero(texts == text)
            if text == texts[-1]:
                events.append(Event(float(time_s[rows[0]]), what, text))
            elif running[rows].any():
                for_therapist, for_engineer = parted(text)
                until = ride_clock(float(self.ridden_at(time_s[rows[-1]])))
                told = joined(f"Until {until} ridden: {for_therapist}", for_engineer)
                events.append(Event(float(time_s[rows[0]]), what, told))
        return events

    def _pulses(self, topic: topics.Topic) -> Pulses | None:
        if not (table := self.recording.tables.get(topic)):
            return None
        return Pulses(self.seconds(table["stamp_ns"]), table["pulse_width_us"], table["current_ma"])


def _own_shares(status: Table, muscle: str) -> Array:
    """At each status: this muscle's own limit, or 1."""
    names, shares = status["limited_muscles"], status["muscle_intensities"]
    if names.shape != shares.shape or not names.size:
        return np.ones(len(names))
    return np.asarray(np.where(names == muscle, shares, 1.0).min(axis=1))
