"""Reads network.hosts, the one setting that spreads a ride's nodes over several computers."""

from ipaddress import IPv4Address
from typing import NamedTuple

from fes_cycle_core.devices import DEVICES, watched_nodes

MOVABLE_NODES = tuple(node.name for node in watched_nodes(DEVICES))


class Hosts(NamedTuple):
    """The computers of a ride, and the address of each node that is moved."""

    main: str  # runs the supervisor, and every node that is not moved
    moved: dict[str, str]

    @property
    def addresses(self) -> list[str]:
        return list(dict.fromkeys([self.main, *self.moved.values()]))


def parse_hosts(text: str) -> Hosts | None:
    """Raises ValueError."""
    mains, moved = [], {}
    for entry in text.replace(",", " ").split():
        node, _, written = entry.rpartition("@")
        try:
            address = IPv4Address(written)
        except ValueError:
            raise ValueError(f"{written} is not an IPv4 address") from None
        if address.is_multicast or address.is_unspecified or address.is_loopback:
            raise ValueError(f"{address} is not one computer's address on a network")
        if not node:
            mains.append(str(address))
        elif node in MOVABLE_NODES and node not in moved:
            moved[node] = str(address)
        else:
            raise ValueError(f"only {', '.join(MOVABLE_NODES)} can move, and each to one host")
    if len(mains) != 1 and (mains or moved):
        raise ValueError("it must hold one bare address, that of the supervisor's computer")
    return Hosts(mains[0], moved) if mains else None
