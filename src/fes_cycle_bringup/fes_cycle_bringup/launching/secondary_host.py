"""Runs this computer's share of a ride whose supervisor is on another."""

import tempfile
import threading
import time
from pathlib import Path

from fes_cycle_bringup.launching.graphs import Graph
from fes_cycle_bringup.launching.local_host import PERIOD_S, on_interruption
from fes_cycle_bringup.launching.processes import NodeProcesses
from fes_cycle_bringup.launching.ride_plan import RidePlan, id_ending
from fes_cycle_bringup.outcome import Outcome
from fes_cycle_bringup.terminal.status_line import StatusLine
from fes_cycle_core import topics
from fes_cycle_core.errors import InputError, RefusedError
from fes_cycle_core.network.dds_profile import SOUGHT_ALWAYS_S
from fes_cycle_core.ros.pubsub import QUIETLY, Inbox, make_node, start_ros
from fes_cycle_core.signals import RideStatus
from fes_cycle_description.config.schema import Config


def join(graph: Graph, config: Config, namespace: str) -> Outcome:
    """The bag and the report are the supervisor's computer's to write."""
    if not graph.local:
        raise InputError("Every node of this computer is external, so there is nothing to start.")
    line, interrupted = StatusLine(config), threading.Event()
    start_ros(QUIETLY, graph.hosts, sought_s=SOUGHT_ALWAYS_S)
    with tempfile.TemporaryDirectory() as scratch:
        plan = RidePlan(graph, config, Path(scratch), namespace, record=False)
        statuses = Inbox(make_node("joiner", namespace=plan.namespace), topics.STATUS)
        line.say(
            "Waiting for the supervisor. Run the same command on its computer. If that is done, "
            "check the firewalls, and that /etc/machine-id differs between the two."
        )
        while not (heard := statuses.signals()):
            time.sleep(PERIOD_S)
        status: RideStatus = heard[-1]
        if not status.ride_id.endswith(id_ending(config)):
            raise RefusedError(
                "The supervisor has another configuration. Use the same on each host."
            )
        plan.ride_id = status.ride_id
        processes = NodeProcesses(plan)

        def interrupt() -> None:
            processes.terminate()
            interrupted.set()

        with on_interruption(interrupt):
            while not interrupted.is_set() and processes.any_alive():
                time.sleep(PERIOD_S)
                for newer in statuses.signals():
                    if newer.ride_id == plan.ride_id:
                        line.show(status := newer)
            processes.end()
    data = {"end_reason": status.end_reason or None, "reason": status.reason, "cause": status.cause}
    text = "This computer's nodes have ended. The supervisor's computer has the report."
    return Outcome(
        data, text, status.end_reason != "fault" and not any(processes.new_exits().values())
    )
