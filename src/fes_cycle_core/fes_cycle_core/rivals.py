"""Notices a second publisher of a topic that must have one, whether or not it has spoken yet."""

from collections.abc import Mapping

from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.topics import Topic
from fes_cycle_core.units import MILLISECOND_NS

# No node restarts as quickly, so the one that fell silent is then still the only one.
_SILENCE_NS = 200 * MILLISECOND_NS


class RivalWatch:
    """Counts one topic's publishers.

    DDS lists a killed node for another 20 s, and that must not hold up its replacement. So one
    that fell silent is not counted, until repeated stamps show that it speaks again.
    """

    def __init__(self, topic: Topic) -> None:
        self._topic = topic
        self._newest_ns = 0
        self._heard_ns: int | None = None  # None while the topic is silent
        self._lapsed: list[bytes] = []

    def hear(self, stamp_ns: int, now_ns: int) -> None:
        if stamp_ns <= self._newest_ns:
            self._lapsed.clear()
        self._newest_ns, self._heard_ns = max(stamp_ns, self._newest_ns), now_ns

    def objection(self, publishers: Mapping[bytes, str], now_ns: int) -> Reason | None:
        """`publishers` gives each one's node by its id. A name that DDS has yet to learn is ""."""
        self._lapsed = [it for it in self._lapsed if it in publishers]
        counted = [it for it in publishers if it not in self._lapsed]
        if self._heard_ns is not None and now_ns - self._heard_ns > _SILENCE_NS:
            self._heard_ns = None
            if len(counted) == 1:
                self._lapsed += counted
        elif self._heard_ns is not None and self._lapsed and not counted:
            # Nobody took its place, so it is the one that speaks again.
            self._lapsed.pop()
        if len(counted) < 2:
            return None
        names = sorted(publishers[it] or "an unnamed node" for it in counted)
        return Cause.SECOND_PUBLISHER.reason(topic=self._topic.name, nodes=" and ".join(names))
