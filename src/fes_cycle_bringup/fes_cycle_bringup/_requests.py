"""Calls a ride's services from any thread, without waiting for the answer."""

from concurrent.futures import Future
from typing import Any

from fes_cycle_description import _topics as topics
from fes_cycle_description._messages import ros_type
from fes_cycle_description._signals import Reply


class Requests:
    """The answers come when the node is spun."""

    def __init__(self, node: Any, services: tuple[topics.Service, ...]) -> None:
        self._clients = {it: node.create_client(ros_type(it.type_name), it.name) for it in services}

    def is_served(self, service: topics.Service) -> bool:
        return bool(self._clients[service].service_is_ready())

    def call(self, service: topics.Service, **fields: object) -> Future[Reply]:
        client, answer = self._clients[service], Future[Reply]()
        if not self.is_served(service):
            answer.set_result(Reply(False, "That cannot be done now."))
            return answer
        client.call_async(client.srv_type.Request(**fields)).add_done_callback(
            lambda done: answer.set_result(Reply(done.result().success, done.result().message))
        )
        return answer
