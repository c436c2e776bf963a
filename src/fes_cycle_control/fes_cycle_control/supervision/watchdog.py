"""Notices a node that is silent, unwell or from another ride."""

import math

from fes_cycle_core.signals import Health
from fes_cycle_core.timing import AgeTracker
from fes_cycle_core.units import MILLISECOND_NS

_BEGIN_AGAIN = "If this lasts, stop this ride and begin a new one."
# Each stream feeds the next, so the limits rise: the first to run out names the true cause.
_STREAMS = {
    "encoder": (200 * MILLISECOND_NS, "No crank angle is arriving. Check the encoder's cable."),
    "trajectory": (250 * MILLISECOND_NS, f"The trajectory node is silent. {_BEGIN_AGAIN}"),
    "controller": (250 * MILLISECOND_NS, f"The controller node is silent. {_BEGIN_AGAIN}"),
    "stimulator": (250 * MILLISECOND_NS, f"The stimulator node is silent. {_BEGIN_AGAIN}"),
}
# A slow disk can hold the recorder up for seconds, and it loses nothing by that.
_HEALTH_LIMIT_NS = 4000 * MILLISECOND_NS
# Longer than between two reports of health, and shorter than any node takes to start.
_RESTART_NS = 500 * MILLISECOND_NS
_RECORDER_SILENT = "The recorder has stopped, so the ride is no longer being recorded."
_STRANGER_MEMORY_NS = 1000 * MILLISECOND_NS


class Watchdog:
    def __init__(self, ride_id: str, awaited: list[str], require_recording: bool) -> None:
        """`awaited` names the nodes that must report good health before a start."""
        self._ride_id = ride_id
        self._awaited = awaited
        self._require_recording = require_recording
        self._ages = {stream: AgeTracker() for stream in _STREAMS}
        self._healths: dict[str, tuple[Health, int]] = {}
        self._stranger_ns = -math.inf

    def is_ours(self, ride_id: str, now_ns: int) -> bool:
        if ride_id != self._ride_id:
            self._stranger_ns = now_ns
        return ride_id == self._ride_id

    def hear(self, stream: str, ride_id: str, stamp_ns: int, now_ns: int) -> bool:
        """Whether the message is this ride's, and new."""
        if not self.is_ours(ride_id, now_ns):
            return False
        health, heard_ns = self._healths.get(stream, (None, now_ns))
        if health and health.level == "ok" and now_ns - heard_ns > _RESTART_NS:
            # The node may have been started again, and must then say for itself that it is well.
            del self._healths[stream]
        return self._ages[stream].accept(stamp_ns, now_ns)

    def hear_health(self, health: Health, now_ns: int) -> None:
        if health.ride_id == self._ride_id:
            self._healths[health.node] = health, now_ns

    def trouble(self, now_ns: int, patient: bool = False) -> str:
        """Why stimulation must not run now, or nothing. While patient, it overlooks silence."""
        if now_ns - self._stranger_ns < _STRANGER_MEMORY_NS:
            return (
                "Messages from another ride, a simulation or a played bag are on this ride's "
                "topics. Close it, or give it another ROS_DOMAIN_ID."
            )
        for health, _ in self._healths.values():
            if health.level == "error":
                return health.message
        for stream, (limit_ns, complaint) in _STREAMS.items():
            if self._ages[stream].age_ns(now_ns) > limit_ns and not patient:
                return complaint
        if self._require_recording and self.warning(now_ns):
            return f"{_RECORDER_SILENT} Stop this ride and begin a new one."
        return ""

    def warning(self, now_ns: int) -> str:
        _, heard_ns = self._healths.get("recorder", (None, now_ns))
        return _RECORDER_SILENT if now_ns - heard_ns > _HEALTH_LIMIT_NS else ""

    def absentee(self) -> str:
        """An awaited node that has yet to report, or nothing."""
        return next((node for node in self._awaited if node not in self._healths), "")
