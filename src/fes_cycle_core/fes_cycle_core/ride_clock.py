"""The one clock that an operator reads: the time ridden, which stands still during a pause."""


def ride_clock(ridden_s: float) -> str:
    """Minutes and seconds, as on the page."""
    minutes, seconds = divmod(int(ridden_s), 60)
    return f"{minutes}:{seconds:02}"
