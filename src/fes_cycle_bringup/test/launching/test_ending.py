"""The one rule for what a node's exit does to its ride."""

import signal
from pathlib import Path

import pytest

from fes_cycle_bringup.launching.ending import ending_after_exit
from fes_cycle_bringup.launching.graphs import hardware_graph, replay_graph, sim_graph
from fes_cycle_description.config.schema import Config

GRAPHS = {
    "hardware": hardware_graph(Config()),
    "sim": sim_graph(),
    "replay": replay_graph(Path("ride"), "{}", 1.0),
}
KILLED, TERMINATED = -signal.SIGKILL, -signal.SIGTERM


@pytest.mark.parametrize(
    ("graph", "node", "exit_status", "started", "expected"),
    [
        ("hardware", "supervisor", 0, True, ("stop", "program_closed")),
        ("hardware", "supervisor", TERMINATED, False, ("stop", "program_closed")),
        ("sim", "supervisor", -signal.SIGINT, False, ("stop", "program_closed")),
        ("hardware", "supervisor", KILLED, True, ("fault", "node_killed")),
        ("replay", "player", 1, True, ("fault", "node_failed")),
        ("hardware", "recorder", 2, False, ("fault", "node_failed")),
        ("hardware", "controller", KILLED, False, None),
        ("hardware", "controller", KILLED, True, None),
        ("sim", "controller", KILLED, False, ("fault", "node_killed")),
        ("sim", "controller", KILLED, True, None),
        ("sim", "controller", 0, False, None),
    ],
)
def test_which_exits_end_a_ride(graph, node, exit_status, started, expected):
    ending = ending_after_exit(GRAPHS[graph], node, exit_status, started)
    assert (ending and (ending.end_reason, ending.reason.cause)) == expected
