"""A subscription to a topic that only one node may publish."""

from typing import Any

from fes_cycle_core.causes import Reason
from fes_cycle_core.rivals import RivalWatch
from fes_cycle_core.ros.node import now_ns
from fes_cycle_core.ros.pubsub import Inbox
from fes_cycle_core.topics import Topic

# What ROS calls a publisher's node until that node has described itself.
_UNKNOWN = "_NODE_NAME_UNKNOWN_"


class SoleInbox(Inbox):
    """After `signals`, `rival` says whether a second publisher may have sent any of them."""

    def __init__(self, node: Any, topic: Topic) -> None:
        super().__init__(node, topic)
        self.rival: Reason | None = None
        self._node, self._watch = node, RivalWatch(topic)
        self._publishers: dict[bytes, str] = {}

    def signals(self) -> list[Any]:
        signals, heard_ns = super().signals(), now_ns()
        for signal in signals:
            self._watch.hear(signal.stamp_ns, heard_ns)
        # Counting is cheap, but listing walks the lab's whole graph. A rival's name may come late.
        if self.rival or self.subscription.get_publisher_count() != len(self._publishers):
            self._publishers = self._list_publishers()
        self.rival = self._watch.objection(self._publishers, heard_ns)
        return signals

    def _list_publishers(self) -> dict[bytes, str]:
        found = self._node.get_publishers_info_by_topic(self.subscription.topic_name)
        return {bytes(it.endpoint_gid): _full_name(it) for it in found}


def _full_name(publisher: Any) -> str:
    if publisher.node_name == _UNKNOWN:
        return ""
    return f"{publisher.node_namespace.rstrip('/')}/{publisher.node_name}"
