"""A calibration's nodes, and its own place among them."""

import time
from collections.abc import Callable
from typing import Any

from fes_cycle_bringup.launching.ending import exit_reason
from fes_cycle_bringup.launching.processes import NodeProcesses
from fes_cycle_bringup.launching.ride_plan import RidePlan
from fes_cycle_control.nodes.controller import ControllerNode
from fes_cycle_core import topics
from fes_cycle_core.errors import RefusedError
from fes_cycle_core.network.dds_profile import SOUGHT_ALWAYS_S
from fes_cycle_core.ros.node import now_ns, prepare_to_keep_time
from fes_cycle_core.ros.pubsub import QUIETLY, Inbox, Outlet, make_node, start_ros
from fes_cycle_core.ros.service_client import ServiceClient
from fes_cycle_core.ros.wait_set import Waiter

_PERIOD_S, _MOTORS_PERIOD_S = 0.01, 0.004


class NodeLink:
    """Starts the nodes, and is the commander's Link to them."""

    def __init__(self, plan: RidePlan) -> None:
        start_ros(QUIETLY, sought_s=SOUGHT_ALWAYS_S)
        node = make_node("calibrator", namespace=plan.namespace, start_parameter_services=False)
        heard = [topics.STATUS, topics.APPLIED, topics.CRANK]
        sent, self._period_s = [topics.COMMAND, topics.CONTROLLER], _PERIOD_S
        if plan.config.motor.kind:
            heard += [topics.DESIRED, topics.MOTOR_STATE, topics.RIDER]
            sent, self._period_s = [*sent, topics.MOTOR_COMMAND], _MOTORS_PERIOD_S
        self._waiter, self._services = Waiter(node), ServiceClient(node, topics.SERVICES)
        self._inboxes = [Inbox(node, topic) for topic in heard]
        self._outlets = {topic: Outlet(node, topic) for topic in sent}
        self.now_ns, self.is_served = now_ns, self._services.is_served
        self.call = self._services.call
        self._processes = NodeProcesses(plan)
        # The supervisor takes a stall here for a silent controller.
        prepare_to_keep_time(ControllerNode.priority)

    def listen(self) -> list[Any]:
        time.sleep(self._period_s)
        self._waiter.answer()
        self._services.collect()
        return [signal for inbox in self._inboxes for signal in inbox.signals()]

    def send(self, topic: topics.Topic, signal: Any) -> None:
        self._outlets[topic].send(signal)

    def require_nodes(self) -> None:
        for name, exit_status in self._processes.new_exits().items():
            if exit_status:
                raise RefusedError(exit_reason(name, exit_status).sentence)

    def close(self, meanwhile: Callable[[], object]) -> None:
        self._processes.leader.terminate()
        meanwhile()
        self._processes.end()
