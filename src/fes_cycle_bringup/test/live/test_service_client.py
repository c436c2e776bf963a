"""Service calls from a node that does not spin freely."""

import time

import rclpy

from fes_cycle_core import topics
from fes_cycle_core.ros.messages import ros_type
from fes_cycle_core.ros.pubsub import QUIETLY, make_node, start_ros
from fes_cycle_core.ros.service_client import ServiceClient
from fes_cycle_core.ros.wait_set import Waiter

PATIENCE_S = 20


def test_an_answer_needs_no_wake_but_those_that_its_reply_causes():
    """The page's server leaves soon after a STOP, so there may be no other."""
    start_ros(QUIETLY)
    server, caller = make_node("server"), make_node("caller")
    kind = ros_type(topics.STOP.type_name)
    reply = kind.Response(success=True, message="Off.")
    server.create_service(kind, topics.STOP.name, lambda *_: reply)
    waiter, requests = Waiter(caller), ServiceClient(caller, (topics.STOP,))
    while not requests.is_served(topics.STOP):
        time.sleep(0.01)
    for _ in range(20):
        answer = requests.call(topics.STOP)
        rclpy.spin_once(server, timeout_sec=PATIENCE_S)
        deadline_s = time.monotonic() + PATIENCE_S
        while not answer.done():
            waiter.wait(PATIENCE_S)
            assert time.monotonic() < deadline_s, "It slept with an answer still to give."
            requests.collect()
        assert answer.result() == (True, "Off.")
