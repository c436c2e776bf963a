"""Each graph of nodes, described once. `fes-cycle` and the launch files both start these."""

from typing import Any, NamedTuple

from fes_cycle_analysis._recording import Kind


class Member(NamedTuple):
    package: str
    name: str
    values: dict[str, Any]  # its graph.* parameters

    @property
    def module(self) -> str:
        return f"{self.package}._{self.name}_node"


class Graph(NamedTuple):
    """The first member leads: it publishes the status, and the ride is over when it exits."""

    kind: Kind
    members: tuple[Member, ...]

    def recorded(self, bag: str) -> "Graph":
        recorder = Member("fes_cycle_analysis", "recorder", {"bag": bag, "kind": self.kind})
        return self._replace(members=(*self.members, recorder))


_TRAJECTORY = Member("fes_cycle_control", "trajectory", {})
_CONTROLLER = Member("fes_cycle_control", "controller", {})
_DESCRIPTION = Member("fes_cycle_description", "description", {})


def sim_graph() -> Graph:
    supervisor = Member("fes_cycle_control", "supervisor", {"unattended": True})
    simulator = Member("fes_cycle_sim", "simulator", {})
    return Graph("simulated", (supervisor, simulator, _TRAJECTORY, _CONTROLLER, _DESCRIPTION))


def replay_graph(recording: str, choices: str, speed: float) -> Graph:
    """It has no driver node, so it cannot reach a device."""
    values = {"recording": recording, "choices": choices, "speed": speed}
    player = Member("fes_cycle_analysis", "player", values)
    return Graph("replayed", (player, _CONTROLLER, _DESCRIPTION))
