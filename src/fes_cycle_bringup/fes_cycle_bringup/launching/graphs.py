"""Each graph of nodes, described once. `fes-cycle` and the launch files both start these."""

from typing import Any, NamedTuple

from fes_cycle_analysis.recording import Kind
from fes_cycle_core.devices import DEVICES, STIMULATOR
from fes_cycle_core.network.dds_profile import own_address
from fes_cycle_core.network.hosts import Hosts, parse_hosts
from fes_cycle_description.config.schema import Config


class Member(NamedTuple):
    """One node of a graph."""

    package: str
    name: str
    values: dict[str, Any]  # its graph.* parameters

    @property
    def module(self) -> str:
        return f"{self.package}.nodes.{self.name}"


class Graph(NamedTuple):
    """The nodes of one kind of ride, and the computers that they run on.

    The first member leads: it publishes the status, and the ride is over when it exits.
    """

    kind: Kind
    members: tuple[Member, ...]
    hosts: Hosts | None = None

    @property
    def leader(self) -> Member:
        return self.members[0]

    @property
    def followers(self) -> tuple[Member, ...]:
        return self.members[1:]

    @property
    def local(self) -> tuple[Member, ...]:
        """The members that run on this computer."""
        if not (hosts := self.hosts):
            return self.members
        here = own_address(hosts)
        return tuple(one for one in self.members if hosts.moved.get(one.name, hosts.main) == here)

    @property
    def leads_here(self) -> bool:
        return self.leader in self.local

    def recorded(self, bag: str) -> "Graph":
        recorder = Member("fes_cycle_analysis", "recorder", {"bag": bag, "kind": self.kind})
        return self._replace(members=(*self.members, recorder))

    def served(self, folder: str) -> "Graph":
        values = {"kind": self.kind, "folder": folder}
        return self._replace(
            members=(*self.members, Member("fes_cycle_bringup", "dashboard", values))
        )

    def calibrating(self) -> "Graph":
        """`fes-cycle calibrate` itself takes the controller's place, and has the crank zeroed."""
        others = (
            it._replace(values=it.values | {"zeroes": False}) if it.name == _EMULATOR.name else it
            for it in self.followers
            if it not in (_CONTROLLER, _DESCRIPTION)
        )
        return self._replace(members=(_SUPERVISOR._replace(values={"calibrating": True}), *others))


_SUPERVISOR = Member("fes_cycle_control", "supervisor", {})
_UNATTENDED = _SUPERVISOR._replace(values={"unattended": True})
_TRAJECTORY = Member("fes_cycle_control", "trajectory", {})
_CONTROLLER = Member("fes_cycle_control", "controller", {})
_DESCRIPTION = Member("fes_cycle_description", "description", {})
_EMULATOR = Member("fes_cycle_sim", "emulator", {})
_COMMON = (_TRAJECTORY, _CONTROLLER, _DESCRIPTION)
# Of every node in any graph.
NODE_NAMES = [
    *(member.name for member in (_SUPERVISOR, _EMULATOR, *_COMMON)),
    *(device.role for device in DEVICES),
    *("simulator", "player", "recorder", "dashboard"),
]


def sim_graph() -> Graph:
    return Graph("simulated", (_UNATTENDED, Member("fes_cycle_sim", "simulator", {}), *_COMMON))


def emulated_graph(config: Config, ports: str) -> Graph:
    emulator = _EMULATOR._replace(values={"ports": ports})
    drivers = (
        it._replace(values={"emulated": True}) if it.name == STIMULATOR.role else it
        for it in _drivers(config)
    )
    return Graph("emulated", (_UNATTENDED, emulator, *drivers, *_COMMON))


def hardware_graph(config: Config) -> Graph:
    hosts = parse_hosts(config.network.hosts)
    return Graph("hardware", (_SUPERVISOR, *_drivers(config), *_COMMON), hosts)


def replay_graph(recording: str, choices: str, speed: float) -> Graph:
    """It has no driver node, so it cannot reach a device."""
    values = {"recording": recording, "choices": choices, "speed": speed}
    player = Member("fes_cycle_analysis", "player", values)
    return Graph("replayed", (player, _CONTROLLER, _DESCRIPTION))


def _drivers(config: Config) -> list[Member]:
    return [Member("fes_cycle_drivers", device.role, {}) for device in config.devices]
