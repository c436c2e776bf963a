"""Sleeps until a node has work. An executor would look over all its entities at every wake."""

from collections.abc import Callable
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.impl.implementation_singleton import rclpy_implementation

from fes_cycle_core.ros.pubsub import Inbox
from fes_cycle_core.topics import Topic
from fes_cycle_core.units import SECOND_NS


class Waiter:
    def __init__(self, node: Any) -> None:
        self._node = node
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        self._listeners: list[tuple[Inbox, Callable[[Any], None]]] = []
        self._services: list[Any] = []
        self._wait_set: Any = None

    def listen(self, topic: Topic, hear: Callable[[Any], None]) -> None:
        self._listeners.append((Inbox(self._node, topic), hear))

    def watch(self, service: Any) -> None:
        self._services.append(service)

    def wait(self, timeout_s: float) -> None:
        """Wakes for a message, a watched service or a reply. The first call settles how many."""
        clients = list(self._node.clients)
        if self._wait_set is None:
            sizes = len(self._listeners), 0, 0, len(clients), len(self._services), 0
            self._wait_set = rclpy_implementation.WaitSet(*sizes, self._node.context.handle)
        wait_set = self._wait_set
        wait_set.clear_entities()
        for inbox, _ in self._listeners:
            wait_set.add_subscription(inbox.subscription.handle)
        for service in self._services:
            wait_set.add_service(service.handle)
        for client in clients:
            wait_set.add_client(client.handle)
        wait_set.wait(round(timeout_s * SECOND_NS))
        for index, (inbox, hear) in enumerate(self._listeners):
            if wait_set.is_ready("subscription", index):
                for signal in inbox.signals():
                    hear(signal)
        requests = len(wait_set.get_ready_entities("service")) if self._services else 0
        replies = len(wait_set.get_ready_entities("client")) if clients else 0
        # The executor may spend a turn on something else. What stays unread wakes the next wait.
        for _ in range(requests + replies):
            self.answer()

    def answer(self) -> None:
        """Handles one waiting request or reply, those for the node's parameters included."""
        self._executor.spin_once(0)
