"""Subscribes to other nodes' topics, whose types are known only once they are published."""

from typing import Any

from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.ros.pubsub import LOSSLESS_DEPTH, Inbox
from fes_cycle_core.topics import Topic


class ForeignTopics:
    """Looks for each of some topics until it has subscribed to it."""

    def __init__(self, node: Any, names: list[str]) -> None:
        self._node = node
        self._why_missing = dict.fromkeys(names, "no node publishes it")

    def newly_found(self) -> dict[Topic, Inbox]:
        found = {}
        for name in list(self._why_missing):
            if not (publishers := self._node.get_publishers_info_by_topic(name)):
                continue
            type_name = publishers[0].topic_type
            try:
                topic, inbox = self._subscribe(name, type_name, publishers)
            except (ImportError, AttributeError, ValueError, RuntimeError):
                self._why_missing[name] = f"its type, {type_name}, is not installed or not sourced"
            else:
                found[topic] = inbox
                del self._why_missing[name]
        return found

    def missing(self) -> Reason | None:
        for name, why in self._why_missing.items():
            return Cause.TOPIC_NOT_RECORDED.reason(topic=name, why=why)
        return None

    def _subscribe(self, name: str, type_name: str, publishers: list[Any]) -> tuple[Topic, Inbox]:
        """A subscription that asks for more than a publisher offers gets nothing from it."""
        offers = [it.qos_profile for it in publishers]
        latched = all(it.durability == DurabilityPolicy.TRANSIENT_LOCAL for it in offers)
        topic = Topic(name, type_name, "Another node's.", object, latched)
        if all(it.reliability == ReliabilityPolicy.RELIABLE for it in offers):
            return topic, Inbox(self._node, topic, lossless=True)
        return topic, Inbox(self._node, topic, depth=LOSSLESS_DEPTH)
