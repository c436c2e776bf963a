"""Where on the ROS network a ride is: its domain and its namespace."""

import hashlib
import socket

from fes_cycle_core.errors import InputError, RefusedError
from fes_cycle_core.network.domain import checked_domain
from fes_cycle_core.topics import is_ros_name


def checked_namespace(namespace: str) -> str:
    if namespace not in ("", "/") and not is_ros_name(namespace.removesuffix("/")):
        raise InputError(
            f"The namespace {namespace} must be a few words of letters, digits and underscores, "
            "such as lab/cycle_1."
        )
    return f"/{namespace.strip('/')}"


def claim_topics(namespace: str) -> socket.socket:
    """An abstract socket, which the kernel frees however this process ends."""
    domain = checked_domain()
    claim = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
    try:
        # Hashed, since a socket's name is shorter than a namespace may be.
        claim.bind(f"\0fes-cycle/{domain}/{hashlib.sha256(namespace.encode()).hexdigest()}")
    except OSError:
        claim.close()
        raise RefusedError(
            f"A ride, simulation or replay is already up on ROS domain {domain}, in the namespace "
            f"{namespace}. End it with `fes-cycle stop`, or give this one another --namespace or "
            "ROS_DOMAIN_ID."
        ) from None
    return claim
