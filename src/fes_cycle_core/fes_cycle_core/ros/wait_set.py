"""Sleeps until a node has work. An executor would look over all its entities at every wake."""

from collections.abc import Callable
from typing import Any

from rclpy.executors import SingleThreadedExecutor

from fes_cycle_core.ros.pubsub import Inbox
from fes_cycle_core.ros.rclpy_internals import WaitSet
from fes_cycle_core.topics import Topic
from fes_cycle_core.units import SECOND_NS


class Waiter:
    """Sleeps until a message, a request or a reply comes, and then hands it on."""

    def __init__(self, node: Any) -> None:
        self._node = node
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        self._listeners: list[tuple[Inbox, Callable[[Any], None]]] = []
        self._services: list[Any] = []
        self._wait_set: WaitSet | None = None
        self._every_service: WaitSet | None = None

    def listen(self, topic: Topic, hear: Callable[[Any], None]) -> None:
        self._listeners.append((Inbox(self._node, topic), hear))

    def watch(self, service: Any) -> None:
        self._services.append(service)

    def wait(self, timeout_s: float) -> None:
        """Wakes for a message, a watched service or a reply. Add them all before the first call."""
        if self._wait_set is None:
            subscriptions = [inbox.subscription for inbox, _ in self._listeners]
            self._wait_set = WaitSet(self._node, subscriptions, self._services)
        ready = self._wait_set.wait(round(timeout_s * SECOND_NS))
        for index in ready.subscriptions:
            inbox, hear = self._listeners[index]
            for signal in inbox.signals():
                hear(signal)
        # The executor may spend a turn on something else. What stays unread wakes the next wait.
        for _ in range(ready.requests_and_replies):
            self._executor.spin_once(0)

    def answer(self) -> None:
        """Handles one waiting request or reply, those for the node's parameters included."""
        if self._every_service is None:
            self._every_service = WaitSet(self._node, [], list(self._node.services))
        if self._every_service.wait(0).requests_and_replies:
            self._executor.spin_once(0)
