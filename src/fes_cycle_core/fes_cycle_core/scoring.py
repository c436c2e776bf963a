"""What a recorded ride and a simulated one are both measured by."""

from typing import TypeVar

from fes_cycle_core.arrays import Array

Amount = TypeVar("Amount", float, Array)


def settling_s(duration_s: float) -> float:
    """How much of a ride's beginning the error statistics leave out."""
    return min(30.0, duration_s / 2)


def charge_mc(width_us: Amount, current_ma: Amount) -> Amount:
    """Of one phase of a biphasic pulse. It takes single numbers, or arrays."""
    return width_us * current_ma / 1e6
