"""What a node's exit means for its ride, under `fes-cycle` and `ros2 launch` alike."""

import signal

from fes_cycle_bringup.launching.graphs import Graph
from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.process import REFUSED_TO_START
from fes_cycle_core.signals import Ending

# A node that is signalled before it has set its handlers dies of it, and has done nothing wrong.
_ORDERLY_EXITS = (0, -signal.SIGINT, -signal.SIGTERM)


def ending_after_exit(graph: Graph, node: str, exit_status: int, started: bool) -> Ending | None:
    """How the ride ends, unless its leader has said so already. None if the ride stays up.

    Where it stays up, the supervisor notices the loss, and decides whether that is a fault.
    """
    if node == graph.leader.name and exit_status in _ORDERLY_EXITS:
        return Ending("stop", Cause.PROGRAM_CLOSED.reason())
    # A simulation has no operator, who could start the node again or stop the wait for it.
    waits_in_vain = exit_status != 0 and not started and graph.kind != "hardware"
    if node == graph.leader.name or exit_status == REFUSED_TO_START or waits_in_vain:
        return Ending("fault", exit_reason(node, exit_status))
    return None


def exit_reason(node: str, exit_status: int) -> Reason:
    if exit_status < 0:
        return Cause.NODE_KILLED.reason(node=node, signal=signal.Signals(-exit_status).name)
    return Cause.NODE_FAILED.reason(node=node)
