"""Calls a ride's services from any thread, without waiting for the answer."""

from collections import deque
from concurrent.futures import Future
from typing import Any

from fes_cycle_core import topics
from fes_cycle_core.ros.messages import ros_type
from fes_cycle_core.signals import Reply


class ServiceClient:
    """Holds a client for each service, and the calls that await an answer.

    The answers come from `collect`, once the node has been spun.
    """

    def __init__(self, node: Any, services: tuple[topics.Service, ...]) -> None:
        self._clients = {it: node.create_client(ros_type(it.type_name), it.name) for it in services}
        self._waiting: deque[tuple[Any, Future[Reply]]] = deque()

    def is_served(self, service: topics.Service) -> bool:
        return bool(self._clients[service].service_is_ready())

    def call(self, service: topics.Service, **fields: object) -> Future[Reply]:
        client, answer = self._clients[service], Future[Reply]()
        if not self.is_served(service):
            answer.set_result(Reply(False, "That cannot be done now."))
            return answer
        self._waiting.append((client.call_async(client.srv_type.Request(**fields)), answer))
        return answer

    def collect(self) -> None:
        """Passes on each answer that has come. A callback would wait for the executor again."""
        for _ in range(len(self._waiting)):
            call, answer = self._waiting.popleft()
            if call.done():
                answer.set_result(Reply(call.result().success, call.result().message))
            else:
                self._waiting.append((call, answer))
