"""Records every topic of a ride to a bag. It runs apart, so a slow disk delays no pulse."""

import contextlib
import time
from pathlib import Path
from typing import NamedTuple

from fes_cycle_analysis.bags.definitions import definition, definition_of_class
from fes_cycle_analysis.bags.writer import BagWriter
from fes_cycle_analysis.recording import Origin, full_name
from fes_cycle_core import topics
from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.devices import ENCODER, REPLACEABLE_NODES
from fes_cycle_core.errors import InputError
from fes_cycle_core.ros.foreign_topics import ForeignTopics
from fes_cycle_core.ros.messages import ros_type
from fes_cycle_core.ros.node import now_ns
from fes_cycle_core.ros.pubsub import LOSSLESS_DEPTH, Inbox
from fes_cycle_core.signals import Diagnosis
from fes_cycle_core.timing import Metronome
from fes_cycle_core.units import SECOND_NS
from fes_cycle_description.config.ros_parameters import ConfiguredNode

_READ_HZ = 10.0
_FLUSH_HZ = 2.0
_DISCOVERY_NS = 5 * SECOND_NS
# A message that seems older was timed by another clock, or before the clock was set.
_LONGEST_WAIT_NS = 5 * SECOND_NS
# After the ride ends, the other nodes' last messages are still on their way.
_LINGER_NS = SECOND_NS // 4
_LONGEST_GOODBYE_NS = SECOND_NS


class _Taken(NamedTuple):
    """A message, with its times on the bag's clock."""

    log_ns: int
    sent_ns: int
    topic: topics.Topic
    serialised: bytes


class RecorderNode(ConfiguredNode):
    """Writes each message to the bag as it was sent, and syncs to disk twice a second."""

    name = "recorder"

    def __init__(self) -> None:
        super().__init__()
        folder = self.graph_value("bag", Path("bag"), "The rosbag2 folder to make.")
        kind = self.graph_value("kind", "hardware", "What sort of ride this is, for the report.")
        namespace = self.ros.get_namespace()
        self._own = topics.of_a_ride(bool(self.config.motor.kind))
        extra = self._extra_topics(namespace, kind)
        self._foreign = ForeignTopics(self.ros, extra)
        origin = Origin(self.ride_id, kind, namespace, tuple(self.external_nodes()), tuple(extra))
        self.beat = Metronome(_READ_HZ, now_ns())
        self._flush_beat = Metronome(_FLUSH_HZ, now_ns())
        self._inboxes = {topic: self._inbox(topic, origin.external) for topic in self._own}
        self._warn_from_ns = now_ns() + _DISCOVERY_NS
        # A start must wait for these, or the bag would miss the first of the ride.
        self._unheard = {topics.CRANK, topics.COMMAND, topics.CONTROLLER, topics.STATUS}
        self._failure: Reason | None = None
        try:
            self._bag = BagWriter(folder, self.config, origin)
        except OSError as error:
            raise InputError(f"Cannot record to {folder}: {error.strerror}.") from None

    def tick(self) -> None:
        if self._failure:
            return
        try:
            flushing = self._flush_beat.beat(now_ns())
            # Looking walks the lab's whole graph, so only before a start is it done at each tick.
            if flushing or not self.status.start_count:
                self._add_foreign_topics()
            for it in sorted(self._take(), key=lambda taken: taken.log_ns):
                self._bag.write(it.topic, it.log_ns, it.serialised, it.sent_ns)
                self._unheard.discard(it.topic)
            if flushing:
                self._bag.flush()
        except OSError as error:
            self._failure = Cause.RECORDING_FAILED.reason(error=error.strerror)

    def health(self) -> Diagnosis:
        if self._failure:
            required = self.config.safety.require_recording
            return Diagnosis.of("error" if required else "warning", self._failure)
        if self._unheard:
            return Diagnosis.of("error", Cause.RECORDER_NOT_READY.reason())
        is_overdue = self.status.start_count or now_ns() > self._warn_from_ns
        return Diagnosis.of("warning", self._foreign.missing() if is_overdue else None)

    def close(self) -> None:
        deadline_ns = now_ns() + _LONGEST_GOODBYE_NS
        while now_ns() < deadline_ns:
            time.sleep(1 / _READ_HZ)
            self.read_statuses()
            self.tick()
            if self.status.state == "finished":
                deadline_ns = min(deadline_ns, now_ns() + _LINGER_NS)
        if not self._failure:
            # On a full disk the bag stays without an index, and is still read up to there.
            with contextlib.suppress(OSError):
                self._bag.close()

    def _inbox(self, topic: topics.Topic, external: tuple[str, ...]) -> Inbox:
        """A lab's node may publish best effort, which a lossless subscription would not hear."""
        known_by = topics.CONTROLLER if topic is topics.COMMAND else topic
        if any(REPLACEABLE_NODES.get(name) is known_by for name in external):
            return Inbox(self.ros, topic, depth=LOSSLESS_DEPTH)
        return Inbox(self.ros, topic, lossless=True)

    def _extra_topics(self, namespace: str, kind: str) -> list[str]:
        """By their full names, without those that are recorded anyway."""
        names = topics.checked_names(self.graph_list("extra_topics", "Further topics to record"))
        if kind in ("hardware", "emulated") and self.config.encoder.kind == "topic":
            # A tilde stands for the node that listens. That node refuses a name that is not valid.
            source = self.config.encoder.topic.replace("~", ENCODER.role)
            names += [source] if topics.is_ros_name(source) else []
        own = {full_name(namespace, topic.name) for topic in self._own}
        full = (full_name(namespace, name) for name in names)
        return [name for name in dict.fromkeys(full) if name not in own]

    def _add_foreign_topics(self) -> None:
        for topic, inbox in self._foreign.newly_found().items():
            try:
                text = definition(topic.type_name)
            except (OSError, UnicodeError):
                text = definition_of_class(ros_type(topic.type_name))
            self._bag.add_topic(topic, text)
            self._inboxes[topic] = inbox

    def _take(self) -> list[_Taken]:
        # DDS notes its times on the system clock, which may step; the bag's time must not.
        offset_ns = _clock_offset_ns()
        taken = []
        for topic, inbox in self._inboxes.items():
            for serialised, information in inbox.take(raw=True):
                log_ns = information["received_timestamp"] + offset_ns
                sent_ns = information["source_timestamp"] + offset_ns
                if abs((read_ns := now_ns()) - log_ns) > _LONGEST_WAIT_NS:
                    log_ns = read_ns
                if abs(read_ns - sent_ns) > _LONGEST_WAIT_NS:
                    sent_ns = log_ns
                taken.append(_Taken(min(log_ns, read_ns), sent_ns, topic, serialised))
        return taken


def _clock_offset_ns() -> int:
    """From the system clock to the steady one. Being held up between two readings only adds."""
    return min(-time.time_ns() + now_ns() for _ in range(3))


main = RecorderNode.main

if __name__ == "__main__":
    raise SystemExit(main())
