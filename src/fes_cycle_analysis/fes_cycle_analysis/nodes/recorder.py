"""Records every topic of a ride to a bag. It runs apart, so a slow disk delays no pulse."""

import contextlib
import time
from pathlib import Path

from fes_cycle_analysis.bags.writer import BagWriter
from fes_cycle_core import topics
from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.errors import InputError
from fes_cycle_core.ros.node import now_ns
from fes_cycle_core.ros.pubsub import Inbox
from fes_cycle_core.signals import WELL, Diagnosis
from fes_cycle_core.timing import Metronome
from fes_cycle_core.units import SECOND_NS
from fes_cycle_description.config.ros_parameters import ConfiguredNode

_READ_HZ = 20.0
_FLUSH_HZ = 2.0
# After the ride ends, the other nodes' last messages are still on their way.
_LINGER_NS = SECOND_NS // 4
_LONGEST_GOODBYE_NS = SECOND_NS


class RecorderNode(ConfiguredNode):
    """Writes each message to the bag as it was sent, and syncs to disk twice a second."""

    name = "recorder"

    def __init__(self) -> None:
        super().__init__()
        folder = Path(self.graph_value("bag", "bag", "The rosbag2 folder to make."))
        kind = self.graph_value("kind", "hardware", "What sort of ride this is, for the report.")
        self.beat = Metronome(_READ_HZ, now_ns())
        self._flush_beat = Metronome(_FLUSH_HZ, now_ns())
        self._inboxes = {topic: Inbox(self.ros, topic, lossless=True) for topic in topics.TOPICS}
        # A start must wait for these, or the bag would miss the first of the ride.
        self._unheard = {topics.CRANK, topics.COMMAND, topics.CONTROLLER, topics.STATUS}
        self._failure: Reason | None = None
        try:
            self._bag = BagWriter(folder, self.config, self.ride_id, kind)
        except OSError as error:
            raise InputError(f"Cannot record to {folder}: {error.strerror}.") from None

    def tick(self) -> None:
        if self._failure:
            return
        try:
            for log_ns, topic, serialised in sorted(self._take(), key=lambda taken: taken[0]):
                self._bag.write(topic, log_ns, serialised)
                self._unheard.discard(topic)
            if self._flush_beat.beat(now_ns()):
                self._bag.flush()
        except OSError as error:
            self._failure = Cause.RECORDING_FAILED.reason(error=error.strerror)

    def health(self) -> Diagnosis:
        if self._failure:
            required = self.config.safety.require_recording
            return Diagnosis.of("error" if required else "warning", self._failure)
        if self._unheard:
            return Diagnosis.of("error", Cause.RECORDER_NOT_READY.reason())
        return WELL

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

    def _take(self) -> list[tuple[int, topics.Topic, bytes]]:
        taken = []
        for topic, inbox in self._inboxes.items():
            for serialised, information in inbox.take(raw=True):
                # DDS notes arrival on the system clock, which may step; the bag's time must not.
                waited_ns = time.time_ns() - information["received_timestamp"]
                log_ns = now_ns() - (waited_ns if 0 <= waited_ns < 5 * SECOND_NS else 0)
                taken.append((log_ns, topic, serialised))
        return taken


main = RecorderNode.main

if __name__ == "__main__":
    raise SystemExit(main())
