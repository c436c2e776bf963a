"""What a source's values are: angles or rates, and in which unit."""

from typing import NamedTuple

import numpy as np

from fes_cycle_core.arrays import Array
from fes_cycle_core.units import ANGLE_UNITS_RAD, RATE_UNITS_RAD_S, TURN_RAD

# Where a counter, or the sensor of a geared shaft, may wrap.
_OTHER_SPANS = (1.0, TURN_RAD, 360.0, *(2.0**bits for bits in (*range(8, 17), 32)))


class Scale(NamedTuple):
    """What a source's values are."""

    unit: str
    unit_rad: float  # of an angle; or of a rate, in a second
    is_rate: bool = False
    other_spans: tuple[float, ...] = ()

    @property
    def spans(self) -> tuple[float, ...]:
        """Where its values may wrap. The first is a turn."""
        return (TURN_RAD / self.unit_rad, *self.other_spans)


def angle_scale(unit: str) -> Scale:
    return Scale(unit, ANGLE_UNITS_RAD[unit])


def rate_scale(unit: str) -> Scale:
    return Scale(unit, RATE_UNITS_RAD_S[unit], is_rate=True)


def counted(per_turn: float) -> Scale:
    return Scale(f"counts, at {per_turn:g} to a turn", TURN_RAD / per_turn, False, _OTHER_SPANS)


def about_main_axis(vectors: Array) -> tuple[Array, Array]:
    """Each vector's part along the axis that they mostly have, and that axis."""
    known = vectors[np.isfinite(vectors).all(axis=1)]
    sizes = np.linalg.norm(known, axis=1)
    # So that a few error values cannot turn the axis.
    known = (
        known[sizes <= np.percentile(sizes, 95)] if len(sizes) and np.median(sizes) > 0 else known
    )
    axis: Array = np.linalg.eigh(known.T @ known)[1][:, -1]
    axis = -axis if (known @ axis).sum() < 0 else axis
    return vectors @ axis, axis
