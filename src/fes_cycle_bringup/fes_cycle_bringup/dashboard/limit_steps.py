"""What the page's − and + ask for. A − goes under the pulses in use, so that it is felt at once."""

import math
from collections.abc import Mapping
from typing import Any

from fes_cycle_control.supervision.limits import LEAST_INTENSITY, LEAST_MUSCLE_INTENSITY
from fes_cycle_core.signals import RideStatus

# A + undoes a −.
_STEP = 0.9


def limit_steps(
    status: RideStatus, ceilings_us: Mapping[str, float], widest_us: Mapping[str, float]
) -> dict[str, Any]:
    """In percent, for `all` and for each muscle. None where a press would change nothing."""
    steps, shares_in_use = {}, []
    for name, ceiling_us in ceilings_us.items():
        share = status.intensity_of(name)
        in_use = min(share, widest_us.get(name, math.inf) / ceiling_us)
        if name in widest_us:
            shares_in_use.append(in_use)
        steps[name] = _steps(share, in_use, LEAST_MUSCLE_INTENSITY)
        if share >= status.intensity:
            steps[name]["raise_percent"] = None
    in_use = max(shares_in_use, default=status.intensity)
    return {"all": _steps(status.intensity, in_use, LEAST_INTENSITY), **steps}


def _steps(share: float, in_use: float, least: float) -> dict[str, float | None]:
    lower, higher = max(least, _STEP * in_use), min(1.0, share / _STEP)
    return {
        "lower_percent": round(100 * lower, 2) if lower < share else None,
        # Rounding must not leave a limit of 99.99 %.
        "raise_percent": min(100, math.ceil(1000 * higher) / 10) if share < 1 else None,
    }
