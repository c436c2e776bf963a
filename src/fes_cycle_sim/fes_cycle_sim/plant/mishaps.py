"""The events that are acting on the simulated rider now, and those still to come."""

import heapq
import math
from collections.abc import Iterator
from operator import attrgetter

from fes_cycle_core.units import TURN_RAD
from fes_cycle_description.config.events import Event, EventKind, parse_events
from fes_cycle_description.config.sim_schema import SimConfig
from fes_cycle_description.model.linkage import SIDE_PHASE_RAD
from fes_cycle_description.model.muscles import side_of
from fes_cycle_sim.plant.spasms import own_spasms

_BY_TIME = attrgetter("at_s")


class Mishaps:
    """Sums up the present events, for the plant to read at each step.

    An event waits on the time ridden, so a slow launch or a pause does not move it within the
    ride. Once begun, it lasts by the plant's time, so a spasm passes while the ride is stopped.
    """

    def __init__(self, settings: SimConfig) -> None:
        self.latest_s = -math.inf  # when an event last acted
        self._clonus_hz = settings.clonus_hz
        self._coming: Iterator[Event] = heapq.merge(
            *(own_spasms(settings, side) for side in SIDE_PHASE_RAD), key=_BY_TIME
        )
        self._next_own = next(self._coming, None)
        self._waiting = sorted(parse_events(settings.events), key=_BY_TIME)
        self._acting: list[tuple[Event, float]] = []  # with the time at which each began
        self._sum_up(0.0)

    def add(self, event: Event, time_s: float, ridden_s: float) -> None:
        """Its `at_s` counts from now."""
        if event.at_s:
            self._waiting.append(event._replace(at_s=ridden_s + event.at_s))
            self._waiting.sort(key=_BY_TIME)
        else:
            self._begin(event, time_s)

    def end_all(self) -> None:
        """Those still to come are kept."""
        self._acting.clear()
        self._sum_up(0.0)

    def begin_due(self, time_s: float, ridden_s: float) -> None:
        while self._waiting and self._waiting[0].at_s <= ridden_s:
            self._begin(self._waiting.pop(0), time_s)
        while self._next_own and self._next_own.at_s <= ridden_s:
            self._begin(self._next_own, time_s)
            self._next_own = next(self._coming, None)

    def advance(self, time_s: float) -> None:
        if self._acting:
            self._acting = [it for it in self._acting if time_s < it[1] + it[0].whole_s]
            self._sum_up(time_s)

    def lead_to(self, muscle: str) -> str:
        """The muscle on which the lead that is meant for this one has been put."""
        for one, other in self._swaps:
            muscle = {one: other, other: one}.get(muscle, muscle)
        return muscle

    def contact(self, muscle: str) -> float:
        """The share of a pulse's current that has any effect on it."""
        if muscle in self.loose_muscles or side_of(muscle) in self._dead_legs:
            return 0.0
        return self._contacts.get(muscle, 1.0)

    def _begin(self, event: Event, time_s: float) -> None:
        self._acting.append((event, time_s))
        self._sum_up(time_s)

    def _sum_up(self, time_s: float) -> None:
        self.spasm_nm = self.effort_nm = self.brake_nm = self.encoder_slip = 0.0
        self.hand_rpm: float | None = None
        self.extension_nm: dict[str, float] = {}  # of each leg that is in a spasm
        self.loose_muscles: set[str] = set()
        self.feet_out: set[str] = set()
        self._dead_legs: set[str] = set()
        self._contacts: dict[str, float] = {}
        self._swaps: list[list[str]] = []
        for event, began_s in self._acting:
            self.latest_s = time_s
            self._take_in(event, time_s - began_s)

    def _take_in(self, event: Event, age_s: float) -> None:
        share, places = event.share_at(age_s), event.places
        size = share * event.size
        match event.kind:
            case EventKind.SPASM:
                self.spasm_nm += size
            case EventKind.EFFORT:
                self.effort_nm += size
            case EventKind.HAND:
                self.hand_rpm = size
            case EventKind.EXTENSOR_SPASM:
                self._extend(places[0], size)
            case EventKind.FLEXOR_SPASM:
                self._extend(places[0], -size)
            case EventKind.CLONUS:
                self._extend(places[0], size * math.sin(TURN_RAD * self._clonus_hz * age_s))
            case EventKind.LOOSE:
                self.loose_muscles.update(places)
            case EventKind.PEELING:
                self._contacts[places[0]] = self._contacts.get(places[0], 1.0) * (1 - share)
            case EventKind.DEAD_LEG:
                self._dead_legs.update(places)
            case EventKind.SWAPPED if sorted(places) not in self._swaps:
                self._swaps.append(sorted(places))
            case EventKind.BRAKE:
                self.brake_nm += size
            case EventKind.FOOT_OUT:
                self.feet_out.update(places)
            case EventKind.SLIPPING_ENCODER:
                self.encoder_slip = max(self.encoder_slip, size / 100)

    def _extend(self, side: str, torque_nm: float) -> None:
        self.extension_nm[side] = self.extension_nm.get(side, 0.0) + torque_nm
