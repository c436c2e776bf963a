"""The brief spasms that a simulated leg has by itself."""

import random
from collections.abc import Iterator

from fes_cycle_core.units import TIME_UNITS_S
from fes_cycle_description.config.events import Event, EventKind
from fes_cycle_description.config.sim_schema import SimConfig

# Engineering choices: how common each kind is, how long one lasts, and its share of the usual size.
_KINDS = {EventKind.EXTENSOR_SPASM: 5, EventKind.FLEXOR_SPASM: 3, EventKind.CLONUS: 2}
_LENGTH_S, _SIZE = (0.5, 2.0), (0.5, 1.5)


def own_spasms(settings: SimConfig, side: str) -> Iterator[Event]:
    """In order, and without end."""
    leg, draw = getattr(settings.legs, side), random.Random(f"spasms {side} {settings.seed}")
    at_s = 0.0
    while leg.spasms_per_hour:
        at_s += draw.expovariate(leg.spasms_per_hour / TIME_UNITS_S["h"])
        (kind,) = draw.choices(list(_KINDS), list(_KINDS.values()))
        size_nm = leg.spasm_nm * draw.uniform(*_SIZE)
        yield Event(kind, size_nm, (side,), draw.uniform(*_LENGTH_S), at_s)
