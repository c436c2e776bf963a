"""A ROS domain, in which each program of a computer takes one place: a pair of UDP ports."""

import os

from fes_cycle_core.errors import InputError
from fes_cycle_core.network.sockets import udp_sockets

_HIGHEST_DOMAIN = 232
# RTPS gives each domain 250 ports from 7400 on, of which the first 10 are not for programs.
PLACES = 120


def checked_domain() -> int:
    text = os.environ.get("ROS_DOMAIN_ID") or "0"
    if not (text.isdecimal() and int(text) <= _HIGHEST_DOMAIN):
        raise InputError(f"ROS_DOMAIN_ID is {text}, but must be from 0 to {_HIGHEST_DOMAIN}.")
    return int(text)


def discovery_ports() -> range:
    """The port on which the program in each place is found."""
    first = 7400 + 250 * checked_domain() + 10
    return range(first, first + 2 * PLACES, 2)


def require_room(programs: int) -> None:
    """Fast DDS would take a port of the next domain, where nobody looks for it."""
    taken = len({it.port for it in udp_sockets()}.intersection(discovery_ports()))
    if taken + programs > PLACES:
        raise InputError(
            f"ROS domain {checked_domain()} has room for {PLACES} programs on this computer. It "
            f"has {taken}, and this needs {programs} more. Close some, or give the ride another "
            "ROS_DOMAIN_ID."
        )
