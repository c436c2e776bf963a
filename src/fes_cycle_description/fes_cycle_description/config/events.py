"""Reads what a simulated rider is to suffer, such as `spasm 15 Nm for 2 s at 30 s`."""

import math
import re
from collections.abc import Collection
from enum import Enum
from typing import NamedTuple

from fes_cycle_core.units import TIME_UNITS_S
from fes_cycle_description.config.rider_schema import MusclesConfig
from fes_cycle_description.model.linkage import SIDE_PHASE_RAD


class EventKind(str, Enum):
    """Each equals the words with which an event's text begins."""

    SPASM = "spasm"  # a torque that brakes the crank, whichever way it turns
    EFFORT = "effort"  # a torque that drives it forward, or backward if negative
    HAND = "hand"  # a helper guides it at a cadence
    EXTENSOR_SPASM = "extensor spasm"
    FLEXOR_SPASM = "flexor spasm"
    CLONUS = "clonus"
    LOOSE = "loose"  # an electrode loses contact, which a stimulator may notice
    PEELING = "peeling"  # ever less current reaches the muscle, and no stimulator notices
    DEAD_LEG = "dead leg"
    SWAPPED = "swapped"
    BRAKE = "brake"
    FOOT_OUT = "foot out"
    SLIPPING_ENCODER = "slipping encoder"


class _Size(NamedTuple):
    """The unit and the range of one kind's size."""

    unit: str
    low: float
    high: float


class _Form(NamedTuple):
    """What follows a kind's words, and how it comes and goes."""

    example: str
    size: _Size | None = None
    legs: int = 0
    muscles: int = 0
    builds_s: float | None = 0.0  # unless `over` is given. With None, it is all or nothing
    fades_s: float = 0.0


_SPASM_NM = _Size(unit="Nm", low=0, high=100)
_OF_A_LEG = _Form("left 15 Nm for 2 s", _SPASM_NM, legs=1, builds_s=0.3, fades_s=1.0)
_FORMS = {
    EventKind.SPASM: _Form("15 Nm for 2 s", _SPASM_NM),
    EventKind.EFFORT: _Form("2 Nm for 10 s", _Size(unit="Nm", low=-50, high=50)),
    EventKind.HAND: _Form("30 rpm for 5 s", _Size(unit="rpm", low=-60, high=150)),
    EventKind.EXTENSOR_SPASM: _OF_A_LEG,
    EventKind.FLEXOR_SPASM: _OF_A_LEG,
    EventKind.CLONUS: _OF_A_LEG,
    EventKind.LOOSE: _Form("left_quadriceps for 1.5 s", muscles=1, builds_s=None),
    EventKind.PEELING: _Form("left_quadriceps over 20 s", muscles=1, builds_s=20.0),
    EventKind.DEAD_LEG: _Form("left", legs=1, builds_s=None),
    EventKind.SWAPPED: _Form("left_quadriceps and right_quadriceps", muscles=2, builds_s=None),
    EventKind.BRAKE: _Form("2 Nm", _Size(unit="Nm", low=-50, high=50)),
    EventKind.FOOT_OUT: _Form("left", legs=1, builds_s=None),
    EventKind.SLIPPING_ENCODER: _Form("10 % for 3 s", _Size(unit="%", low=0, high=100)),
}
EVENT_EXAMPLES = {kind: f"{kind.value} {form.example}" for kind, form in _FORMS.items()}


class Event(NamedTuple):
    """One thing that the rider or a helper does, or that befalls them."""

    kind: EventKind
    size: float = 0.0  # in its kind's unit
    places: tuple[str, ...] = ()  # legs or muscles
    duration_s: float = math.inf
    at_s: float = 0.0
    builds_s: float | None = None  # its kind's, unless given

    @property
    def whole_s(self) -> float:
        """Until it has faded away."""
        return self.duration_s + _FORMS[self.kind].fades_s

    def share_at(self, age_s: float) -> float:
        """Of its size, so long after it began and before it has faded away."""
        form = _FORMS[self.kind]
        builds_s = form.builds_s if self.builds_s is None else self.builds_s
        built = min(age_s, self.duration_s, builds_s) / builds_s if builds_s else 1.0
        return built * (self.whole_s - age_s) / form.fades_s if age_s > self.duration_s else built


_NUMBER = r"\d{1,6}(?:\.\d+)?"
_TIMES = {"over": "builds_s", "for": "duration_s", "at": "at_s"}
_EVENT = re.compile(
    rf"(?P<kind>{'|'.join(kind.value for kind in EventKind)})"
    r"(?: (?P<places>[a-z]+(?:[_ ][a-z]+){0,4}?))??"
    rf"(?: (?P<size>-?{_NUMBER}) ?(?P<unit>n[ ·]?m|rpm|%))?"
    + "".join(rf"(?: {it} (?P<{it}>{_NUMBER}) ?(?P<{it}_unit>s|min))?" for it in _TIMES),
    re.ASCII,
)


def parse_events(text: str) -> list[Event]:
    """They are parted by commas, semicolons or lines. Raises ValueError."""
    # A comma between digits is a decimal one, and is refused with its whole event.
    parts = (" ".join(it.lower().split()) for it in re.split(r"[;\n]|,(?!\d)", text))
    return [_parse_event(part) for part in parts if part]


def check_events(events: list[Event], stimulated: Collection[str], encoder_kind: str) -> None:
    """Raises ValueError if one would do nothing in such a ride."""
    for event in events:
        for muscle in event.places if _FORMS[event.kind].muscles else ():
            if muscle not in stimulated:
                raise ValueError(f"This ride does not stimulate {muscle}, which has no channel")
        if event.kind is EventKind.SLIPPING_ENCODER and encoder_kind == "motor":
            raise ValueError("This ride takes its angle from the motor, so no encoder can slip")


def _parse_event(text: str) -> Event:
    if not (match := _EVENT.fullmatch(text)):
        examples = [it for kind, it in EVENT_EXAMPLES.items() if kind.value in text]
        raise ValueError(
            f"`{text[:50]}` is not an event. Write one such as "
            f"`{'`, `'.join(examples or EVENT_EXAMPLES.values())}`, and add when it begins, as in "
            "`at 30 s`"
        )
    kind = EventKind(match["kind"])
    times_s = {
        field: float(match[word]) * TIME_UNITS_S[match[f"{word}_unit"]]
        for word, field in _TIMES.items()
        if match[word]
    }
    form = _FORMS[kind]
    places = tuple(it.replace(" ", "_") for it in (match["places"] or "").split(" and ") if it)
    if problem := _problem(form, match, places):
        raise ValueError(f"`{text[:80]}` {problem}, as in `{EVENT_EXAMPLES[kind]}`")
    return Event(kind, float(match["size"] or 0), places, **times_s)


def _problem(form: _Form, match: re.Match[str], places: tuple[str, ...]) -> str:
    known = SIDE_PHASE_RAD if form.legs else MusclesConfig.model_fields
    count = form.legs + form.muscles
    if count and not len(places) == len(known.keys() & places) == count:
        return f"must name {'one' if count == 1 else 'two'} of {', '.join(known)}"
    if form.size:
        unit, low, high = form.size
        given_unit = re.sub("[ ·]", "", match["unit"] or "")
        if given_unit != unit.lower() or not low <= float(match["size"]) <= high:
            return f"needs a size from {low:g} to {high:g} {unit}"
    elif match["size"]:
        return "takes no size"
    if places and not count:
        return "acts on the whole cycle, so it names no leg or muscle"
    return "comes at once, so it takes no `over`" if match["over"] and form.builds_s is None else ""
