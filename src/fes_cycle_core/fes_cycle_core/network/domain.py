"""A ROS domain, in which each program of a computer takes one place: a pair of UDP ports."""

import os

from fes_cycle_core.errors import InputError
from fes_cycle_core.network.sockets import udp_sockets

_HIGHEST_DOMAIN = 232
# RTPS gives each domain 250 ports from 7400 on, of which the first 10 are not for programs.
PLACES = 120
# A newcomer meets every program of the domain, and may meet the one that it seeks last.
_SEARCH_S, _SEARCH_PER_PROGRAM_S = 5.0, 0.2


def checked_domain() -> int:
    text = os.environ.get("ROS_DOMAIN_ID") or "0"
    if not (text.isdecimal() and int(text) <= _HIGHEST_DOMAIN):
        raise InputError(f"ROS_DOMAIN_ID is {text}, but must be from 0 to {_HIGHEST_DOMAIN}.")
    return int(text)


def discovery_ports() -> range:
    """The port on which the program in each place is found."""
    first = 7400 + 250 * checked_domain() + 10
    return range(first, first + 2 * PLACES, 2)


def search_time_s() -> float:
    """How long to look for a ride before saying that there is none."""
    return _SEARCH_S + _SEARCH_PER_PROGRAM_S * _places_taken()


def require_room(programs: int) -> None:
    """Fast DDS would take a port of the next domain, where nobody looks for it."""
    taken = _places_taken()
    if taken + programs > PLACES:
        raise InputError(
            f"ROS domain {checked_domain()} has room for {PLACES} programs on this computer. It "
            f"has {taken}, and this needs {programs} more. Close some, or give the ride another "
            "ROS_DOMAIN_ID."
        )


def _places_taken() -> int:
    return len({it.port for it in udp_sockets()}.intersection(discovery_ports()))
