"""Each graph of nodes, described once. `fes-cycle` and the launch files both start these."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from fes_cycle_analysis.recording import Kind
from fes_cycle_core.devices import DEVICES, ENCODER, REPLACEABLE_NODES
from fes_cycle_core.errors import InputError
from fes_cycle_core.files.path_text import path_as_text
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
    external: tuple[str, ...] = ()  # the nodes that a lab starts its own in place of
    rehearsal: bool = False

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

    def with_external(self, names: Sequence[str]) -> "Graph":
        replaceable = [it.name for it in self.members if it.name in REPLACEABLE_NODES]
        for name in names:
            if name not in replaceable:
                raise InputError(
                    f"{name} cannot be external in this ride. Choose from {', '.join(replaceable)}."
                )
        members = [it for it in self.members if it.name not in names]
        # Our simulator holds the gate, which stays.
        if _SIMULATOR.name in names:
            members.append(_GATE)
        return self._replace(members=tuple(members), external=tuple(dict.fromkeys(names)))

    def recorded(self, bag: Path, extra_topics: Sequence[str]) -> "Graph":
        values = {"bag": path_as_text(bag), "kind": self.kind}
        values |= {"external": ",".join(self.external), "extra_topics": ",".join(extra_topics)}
        return self._replace(members=(*self.members, RECORDER._replace(values=values)))

    def served(self, folder: Path) -> "Graph":
        values = {"kind": self.kind, "folder": path_as_text(folder), "rehearsal": self.rehearsal}
        return self._replace(members=(*self.members, DASHBOARD._replace(values=values)))

    def rehearsed(self) -> "Graph":
        """Emulated devices, but the operator does all that they would on hardware."""
        others = (
            it._replace(values=it.values | {"zeroes": False}) if it.name == _EMULATOR.name else it
            for it in self.followers
        )
        return self._replace(members=(_SUPERVISOR, *others), rehearsal=True)

    def calibrating(self) -> "Graph":
        """`fes-cycle calibrate` itself takes the controller's place, and has the crank zeroed."""
        others = (it for it in self.rehearsed().followers if it not in (_CONTROLLER, _DESCRIPTION))
        return self._replace(members=(_SUPERVISOR._replace(values={"calibrating": True}), *others))


_SUPERVISOR = Member("fes_cycle_control", "supervisor", {})
_UNATTENDED = _SUPERVISOR._replace(values={"unattended": True})
_TRAJECTORY = Member("fes_cycle_control", "trajectory", {})
_CONTROLLER = Member("fes_cycle_control", "controller", {})
_DESCRIPTION = Member("fes_cycle_description", "description", {})
_EMULATOR = Member("fes_cycle_sim", "emulator", {})
_SIMULATOR = Member("fes_cycle_sim", "simulator", {})
_GATE = Member("fes_cycle_sim", "gate", {})
_PLAYER = Member("fes_cycle_analysis", "player", {})
RECORDER = Member("fes_cycle_analysis", "recorder", {})
DASHBOARD = Member("fes_cycle_bringup", "dashboard", {})
_COMMON = (_TRAJECTORY, _CONTROLLER, _DESCRIPTION)
# Of every node in any graph.
NODE_NAMES = [
    *(member.name for member in (_SUPERVISOR, _PLAYER, *_COMMON, RECORDER, DASHBOARD)),
    *(member.name for member in (_EMULATOR, _SIMULATOR, _GATE)),
    *(device.role for device in DEVICES),
]


def sim_graph() -> Graph:
    return Graph("simulated", (_UNATTENDED, _SIMULATOR, *_COMMON))


def emulated_graph(config: Config, ports: Path) -> Graph:
    emulator = _EMULATOR._replace(values={"ports": path_as_text(ports)})
    drivers = (
        it if it.name == ENCODER.role else it._replace(values={"emulated": True})
        for it in _drivers(config)
    )
    return Graph("emulated", (_UNATTENDED, emulator, *drivers, *_COMMON))


def hardware_graph(config: Config) -> Graph:
    hosts = parse_hosts(config.network.hosts)
    return Graph("hardware", (_SUPERVISOR, *_drivers(config), *_COMMON), hosts)


def replay_graph(recording: Path, choices: str, speed: float) -> Graph:
    """It has no driver node, so it cannot reach a device."""
    values = {"recording": path_as_text(recording), "choices": choices, "speed": speed}
    player = _PLAYER._replace(values=values)
    return Graph("replayed", (player, _CONTROLLER, _DESCRIPTION))


def _drivers(config: Config) -> list[Member]:
    return [Member("fes_cycle_drivers", device.role, {}) for device in config.device_nodes]
