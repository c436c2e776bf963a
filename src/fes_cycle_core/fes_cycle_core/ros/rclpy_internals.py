"""All that is taken from rclpy beyond its public interface. Look here first under a new ROS 2.

It assumes the following, which holds in rclpy 7.1 (Jazzy) and 9.1 (Kilted):

- A subscription's `handle.take_message` gives a message with its DDS information, or None. An
  executor would cost ten times as much.
- `rclpy_implementation.WaitSet` is sized by kind of entity, and takes their `handle`s.
- A node keeps the parameters that it was started with, declared or not, in `_parameter_overrides`.
  There is no public way to list a misspelt one.
"""

from typing import Any, NamedTuple

from rclpy.impl.implementation_singleton import rclpy_implementation


def take_message(subscription: Any, raw: bool) -> tuple[Any, dict[str, int]] | None:
    """Only for the thread that would also destroy the subscription, since it takes no lock."""
    handle = subscription.handle
    taken: tuple[Any, dict[str, int]] | None = handle.take_message(subscription.msg_type, raw)
    return taken


def parameter_overrides(node: Any) -> dict[str, Any]:
    return {name: parameter.value for name, parameter in node._parameter_overrides.items()}


class Ready(NamedTuple):
    """What a wait has found."""

    subscriptions: list[int]  # the index of each that holds a message
    requests_and_replies: int


class WaitSet:
    """Sleeps until one of these subscriptions or services, or a client of the node, has work."""

    def __init__(self, node: Any, subscriptions: list[Any], services: list[Any]) -> None:
        self._subscriptions = [subscription.handle for subscription in subscriptions]
        self._services = [service.handle for service in services]
        self._clients = [client.handle for client in node.clients]
        guards = timers = events = 0
        self._wait_set = rclpy_implementation.WaitSet(
            len(self._subscriptions),
            guards,
            timers,
            len(self._clients),
            len(self._services),
            events,
            node.context.handle,
        )

    def wait(self, timeout_ns: int) -> Ready:
        wait_set = self._wait_set
        wait_set.clear_entities()
        for handle in self._subscriptions:
            wait_set.add_subscription(handle)
        for handle in self._services:
            wait_set.add_service(handle)
        for handle in self._clients:
            wait_set.add_client(handle)
        wait_set.wait(timeout_ns)
        indices = range(len(self._subscriptions))
        requests = len(wait_set.get_ready_entities("service")) if self._services else 0
        replies = len(wait_set.get_ready_entities("client")) if self._clients else 0
        return Ready(
            [index for index in indices if wait_set.is_ready("subscription", index)],
            requests + replies,
        )
