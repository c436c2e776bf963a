"""Periods and freshness. Time is always an argument, read by the caller from a steady clock."""

import math
from typing import Any

from fes_cycle_core.units import MILLISECOND_NS, SECOND_NS

# Data older than this moves no muscle. It keeps the last pulse within 100 ms of a dead node.
FRESH_NS = 75 * MILLISECOND_NS
# The supervisor and the trajectory speak this often, so two messages in a row may go missing.
HEARTBEAT_HZ = 50.0
HEALTH_HZ = 4.0
# How often a motor is given its torque, and measured.
MOTOR_HZ = 100.0
# The tick of a node whose real work is done as each input arrives.
HOUSEKEEPING_HZ = 10.0
# How fast two hosts' steady clocks may part: the most that Linux lets NTP slew one.
_CLOCK_DRIFT = 500e-6


def stamp_ns(message: Any) -> int:
    """A ROS message's stamp."""
    return int(message.header.stamp.sec * SECOND_NS + message.header.stamp.nanosec)


class Metronome:
    """Beats at a steady rate. A missed beat is dropped, never made up."""

    def __init__(self, rate_hz: float, first_ns: int) -> None:
        self.period_ns = round(SECOND_NS / rate_hz)
        self.next_ns = first_ns

    def beat(self, now_ns: int) -> bool:
        """Whether a beat is due. Two beats are never less than half a period apart."""
        if now_ns < self.next_ns:
            return False
        self.next_ns += self.period_ns
        if self.next_ns - now_ns < self.period_ns // 2:
            self.next_ns = now_ns + self.period_ns
        return True


class AgeTracker:
    """The age of the newest message from one sender, whose clock need not agree with ours.

    The least delayed message so far gives the offset between the clocks. So a message that waited
    in a queue is old when it arrives, but a delay that every message has had is not seen.
    """

    def __init__(self) -> None:
        self._stamp_ns: int | None = None
        self._offset_ns = 0
        self._heard_ns = 0

    def accept(self, stamp_ns: int, now_ns: int) -> bool:
        """False for a message that is no newer than the last."""
        offset_ns = now_ns - stamp_ns
        if self._stamp_ns is not None:
            if stamp_ns <= self._stamp_ns:
                return False
            drift_ns = int((now_ns - self._heard_ns) * _CLOCK_DRIFT)
            offset_ns = min(offset_ns, self._offset_ns + drift_ns)
        self._stamp_ns, self._offset_ns, self._heard_ns = stamp_ns, offset_ns, now_ns
        return True

    def is_from_the_future(self, stamp_ns: int, now_ns: int) -> bool:
        """Whether a stamp is over a second ahead. It would make every later message look old."""
        return self._stamp_ns is not None and stamp_ns + self._offset_ns - now_ns > SECOND_NS

    def age_ns(self, now_ns: int) -> float:
        return math.inf if self._stamp_ns is None else now_ns - self._stamp_ns - self._offset_ns
