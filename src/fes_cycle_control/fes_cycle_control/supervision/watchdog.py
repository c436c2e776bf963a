"""Notices a node that is silent, unwell, differently configured or from another ride."""

import math
from collections.abc import Sequence

from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.devices import DEVICES, MOTOR_COMMANDS, REPLACEABLE_NODES, watched_nodes
from fes_cycle_core.signals import Health
from fes_cycle_core.timing import AgeTracker
from fes_cycle_core.units import MILLISECOND_NS
from fes_cycle_description.config.resolve import fingerprint
from fes_cycle_description.config.schema import Config

# A slow disk can hold the recorder up for seconds, and it loses nothing by that.
_HEALTH_LIMIT_NS = 4000 * MILLISECOND_NS
# A longer gap in a node's reports of health may be a restart, since none starts as quickly.
_RESTART_NS = 500 * MILLISECOND_NS
_STRANGER_MEMORY_NS = 1000 * MILLISECOND_NS
# These follow from other trouble: a faulty motor gives no angle, and then there are no commands.
_NAMED_LAST = {Cause.NO_MOTOR_ANGLE.value: 1, Cause.GATE_INPUT_STALE.value: 2}


class Watchdog:
    """Keeps when each node was last heard and how well it said that it was."""

    def __init__(
        self, config: Config, ride_id: str, awaited: list[str], external: Sequence[str] = ()
    ) -> None:
        """Before a start, `awaited` nodes must report good health, and `external` ones publish."""
        self.nodes = watched_nodes(config.devices)
        self.rival: Reason | None = None  # a second publisher of the crank or the trajectory
        self._external = {REPLACEABLE_NODES[name]: name for name in external}
        if config.motor.kind and "controller" in external:
            self.nodes.append(MOTOR_COMMANDS)
            self._external[MOTOR_COMMANDS.topic] = "controller"
        self._senders = {device.role: config.node_of(device) for device in config.devices}
        self._ride_id = ride_id
        self._awaited = awaited
        self._fingerprint = fingerprint(config)
        self._require_recording = config.safety.require_recording
        self._ages = {node.name: AgeTracker() for node in self.nodes}
        self._healths: dict[str, tuple[Health, int]] = {}
        self._stranger_ns = -math.inf

    def is_ours(self, ride_id: str, now_ns: int) -> bool:
        if ride_id != self._ride_id:
            self._stranger_ns = now_ns
        return ride_id == self._ride_id

    def hear(self, node: str, ride_id: str, stamp_ns: int, now_ns: int) -> bool:
        """Whether the message is this ride's, and new."""
        if not self.is_ours(ride_id, now_ns):
            return False
        health, heard_ns = self._healths.get(node, (None, now_ns))
        if health and health.level == "ok" and now_ns - heard_ns > _RESTART_NS:
            # After such a gap the node may have been restarted, so it must report its health anew.
            del self._healths[node]
        return self._ages[node].accept(stamp_ns, now_ns)

    def hear_health(self, health: Health, now_ns: int) -> None:
        if health.ride_id == self._ride_id:
            self._healths[health.node] = health, now_ns

    def trouble(self, now_ns: int, patient: bool = False) -> Reason | None:
        """Why stimulation must not run now. While patient, it overlooks silence."""
        if intruder := self.intruder(now_ns):
            return intruder
        errors = []
        for health, _ in self._healths.values():
            if health.fingerprint not in ("", self._fingerprint):
                return Cause.OTHER_CONFIGURATION.reason(node=health.node)
            if health.level == "error":
                errors.append(health)
        if errors:
            first = min(errors, key=lambda it: _NAMED_LAST.get(it.cause, 0))
            if first.cause:
                return Reason(first.cause, first.message)
            # A lab's own node need not name a cause.
            return Cause.NODE_ERROR.reason(node=first.node, message=first.message)
        for node in self.nodes:
            if self._ages[node.name].age_ns(now_ns) > node.silence_limit_ns and not patient:
                if external := self._external.get(node.topic):
                    return Cause.NODE_SILENT.reason(node=f"external {external}")
                return node.silence.reason(node=self._senders.get(node.name, node.name))
        if self._require_recording and self._recorder_is_silent(now_ns):
            return Cause.RECORDER_SILENT.reason()
        return None

    def intruder(self, now_ns: int) -> Reason | None:
        """What is on this ride's topics, and is no part of it."""
        rival = self.rival
        # The gate watches the commands' publishers.
        for health, _ in self._healths.values():
            if health.cause == Cause.SECOND_PUBLISHER:
                rival = rival or Reason(health.cause, health.message)
        if now_ns - self._stranger_ns >= _STRANGER_MEMORY_NS:
            return rival
        other = Cause.OTHER_RIDE.reason()
        if self.rival:
            return other._replace(engineer=f"{other.engineer} {self.rival.engineer}")
        return other

    def absent_external(self, now_ns: int) -> Reason | None:
        """One that has never been heard. The nodes that follow it are silent only for that."""
        unheard = (it for it in self.nodes if math.isinf(self._ages[it.name].age_ns(now_ns)))
        first = next(unheard, None)
        if first is None or first.topic not in self._external or self.intruder(now_ns):
            return None
        return Cause.WAITING_FOR_EXTERNAL.reason(
            node=self._external[first.topic], topic=first.topic.name
        )

    @property
    def pulses_are_skipped(self) -> bool:
        return Cause.SKIPPING_PULSES in [health.cause for health, _ in self._healths.values()]

    @property
    def pulses_reach_nobody(self) -> bool:
        """They go through the gate node to a lab's simulator, and no device's node is heard."""
        nodes = self._healths.keys()
        return "gate" in nodes and nodes.isdisjoint(device.role for device in DEVICES)

    def warning(self, now_ns: int) -> Reason | None:
        """It has no remedy, because a ride that is only warned may go on."""
        if self._recorder_is_silent(now_ns):
            return Cause.RECORDER_SILENT.reason()._replace(remedy="")
        return None

    def absentee(self) -> str:
        """An awaited node that has yet to report, or nothing."""
        return next((node for node in self._awaited if node not in self._healths), "")

    def _recorder_is_silent(self, now_ns: int) -> bool:
        _, heard_ns = self._healths.get("recorder", (None, now_ns))
        return now_ns - heard_ns > _HEALTH_LIMIT_NS
