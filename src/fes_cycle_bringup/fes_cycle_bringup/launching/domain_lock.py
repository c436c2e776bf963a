"""Where on the ROS network a ride is: its domain and its namespace."""

import os
import re
import socket

from fes_cycle_core.errors import InputError, RefusedError

_HIGHEST_DOMAIN = 232


def checked_namespace(namespace: str) -> str:
    if not re.fullmatch(r"/?|/?[A-Za-z]\w{0,30}(/[A-Za-z]\w{0,30})?/?", namespace, re.ASCII):
        raise InputError(
            f"The namespace {namespace} must be one or two short words of letters, digits and "
            "underscores, such as lab/cycle_1."
        )
    return f"/{namespace.strip('/')}"


def checked_domain() -> int:
    text = os.environ.get("ROS_DOMAIN_ID") or "0"
    if not (text.isdecimal() and int(text) <= _HIGHEST_DOMAIN):
        raise InputError(f"ROS_DOMAIN_ID is {text}, but must be from 0 to {_HIGHEST_DOMAIN}.")
    return int(text)


def claim_topics(namespace: str) -> socket.socket:
    """An abstract socket, which the kernel frees however this process ends."""
    domain = checked_domain()
    claim = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
    try:
        claim.bind(f"\0fes-cycle/{domain}{namespace}")
    except OSError:
        claim.close()
        raise RefusedError(
            f"A ride, simulation or replay is already up on ROS domain {domain}. End it with "
            "`fes-cycle stop`, or give this one another ROS_DOMAIN_ID."
        ) from None
    return claim
