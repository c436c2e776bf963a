"""What both gates ask before anything acts on the rider."""

import math
from collections.abc import Sequence

from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.signals import RideStatus
from fes_cycle_core.timing import FRESH_NS, AgeTracker
from fes_cycle_safety.limits import LONGEST_SILENCE_NS


class Permission:
    """This ride's running status, fresh inputs, and no fault. A fault holds until a reset."""

    def __init__(self, role: str, ride_id: str, further_sources: Sequence[str] = ()) -> None:
        """It must hear the supervisor, the controller, and any `further_sources`."""
        self.fault: Reason | None = None
        self._role = role
        self._ride_id = ride_id
        self._rival: Reason | None = None
        self._status = RideStatus(0, ride_id, "idle")
        self._ages = {it: AgeTracker() for it in ("supervisor", "controller", *further_sources)}
        self._released_ns = math.inf

    @property
    def running(self) -> bool:
        return self._status.state == "running" and not self.fault

    @property
    def idle(self) -> bool:
        return self._status.state == "idle"

    def trip(self, reason: Reason | None) -> None:
        if reason and self.running:
            self.fault = reason

    def hear_status(self, status: RideStatus, now_ns: int) -> None:
        if status.ride_id != self._ride_id:
            self.trip(Cause.OTHER_RIDES_STATUS.reason())
        elif self._ages["supervisor"].accept(status.stamp_ns, now_ns):
            self._follow(status, now_ns)
            self._status = status
            if self.idle:
                self.fault = None

    def hear_rival(self, rival: Reason | None) -> None:
        """Why the commands cannot be trusted, if a second node publishes them."""
        self._rival = rival
        self.trip(rival)

    def objection(self, now_ns: int) -> Reason | None:
        """Why the ride must not run, if there is a reason."""
        if self._rival:
            return self._rival
        source = self._silent_source(now_ns, LONGEST_SILENCE_NS)
        if source and not self.fault:
            return Cause.GATE_INPUT_STALE.reason(role=self._role, node=source)
        return self.fault

    def _follow(self, status: RideStatus, now_ns: int) -> None:
        """Called with each new status of this ride, while `_status` is still the last."""

    def _accepts(self, ride_id: str, stamp_ns: int, flaw: str, now_ns: int) -> bool:
        """Whether a command is sound and new. `flaw` is what else is wrong with it."""
        age = self._ages["controller"]
        if ride_id != self._ride_id:
            flaw = "it belongs to another ride"
        if age.is_from_the_future(stamp_ns, now_ns) and self.running:
            flaw = "it is stamped in the future"
        if flaw:
            self.trip(Cause.COMMAND_REFUSED.reason(flaw=flaw))
        return not flaw and age.accept(stamp_ns, now_ns)

    def _begin_period(self, now_ns: int) -> None:
        # A freeze of this process must be checked by itself: by now fresh messages may have come.
        if now_ns - self._released_ns > LONGEST_SILENCE_NS:
            self.trip(Cause.NODE_FROZEN.reason(node=self._role))
        self._released_ns = now_ns
        self.trip(self.objection(now_ns))

    def _is_fresh(self, now_ns: int) -> bool:
        return not self._silent_source(now_ns, FRESH_NS)

    def _silent_source(self, now_ns: int, limit_ns: int) -> str:
        for source, age in self._ages.items():
            if age.age_ns(now_ns) > limit_ns:
                return source
        return ""
