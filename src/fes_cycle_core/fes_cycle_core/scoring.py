"""What a recorded ride and a simulated one are both measured by."""


def settling_s(duration_s: float) -> float:
    """How much of a ride's beginning the error statistics leave out."""
    return min(30.0, duration_s / 2)
