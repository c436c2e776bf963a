"""Keeps DDS on loopback. Left alone, it multicasts, and anyone nearby could start a ride."""

import atexit
import contextlib
import os
import re
import socket
import tempfile
from pathlib import Path

from fes_cycle_core.errors import InputError
from fes_cycle_core.files.package_share import share_folder
from fes_cycle_core.network.domain import discovery_ports
from fes_cycle_core.network.hosts import Hosts, parse_hosts
from fes_cycle_core.network.middleware import FAST_DDS, other_middleware
from fes_cycle_core.network.sockets import own_udp_addresses

# DDS starts before a node can read its parameters, so network.hosts reaches it this way.
HOSTS_VARIABLE = "FES_CYCLE_HOSTS"
_PROFILE = Path(__file__).with_name("loopback.xml")
_PROFILE_VARIABLE = "FASTDDS_DEFAULT_PROFILES_FILE"
_LOCATOR = "<locator><udpv4><address>{}</address><port>{}</port></udpv4></locator>"
_ANY_PORT = 0
# Announcements to every place of another computer would crowd the wire that the crank needs.
_PLACES_ELSEWHERE = 32
_ANNOUNCEMENTS_HZ = 5  # as in the profile
# Each of these would replace the profile's discovery.
_DISCOVERY_VARIABLES = (
    "ROS_STATIC_PEERS",
    "ROS_LOCALHOST_ONLY",
    "ROS_DISCOVERY_SERVER",
    "ROS2_EASY_MODE",
    "FASTDDS_ENVIRONMENT_FILE",
)
_OLDER_NAMES = {
    "heartbeat_period": "heartbeatPeriod",
    "nack_supression_duration": "nackSupressionDuration",
}
# How long a program announces itself quickly, at some cost. After that it is found up to 3 s late.
SOUGHT_BRIEFLY_S = 4
SOUGHT_ALWAYS_S = 100_000_000


def confine(hosts: Hosts | None, sought_s: int = SOUGHT_BRIEFLY_S) -> None:
    """Call before rclpy starts. Traffic then reaches this computer and `hosts`, and no other."""
    for name in _DISCOVERY_VARIABLES:
        os.environ.pop(name, None)
    if other_middleware():
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
        os.environ["ROS_STATIC_PEERS"] = ";".join(hosts.addresses if hosts else [])
        return
    os.environ["RMW_IMPLEMENTATION"] = FAST_DDS
    # A DEFAULT_FASTDDS_PROFILES.xml in the working folder would win over ours.
    os.environ["SKIP_DEFAULT_XML_FILE"] = "1"
    # The range LOCALHOST would still bind every interface, so a profile does the work.
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "SYSTEM_DEFAULT"
    os.environ["FES_CYCLE_ANNOUNCEMENTS"] = str(sought_s * _ANNOUNCEMENTS_HZ)
    text = shipped = _PROFILE.read_text(encoding="utf-8")
    if hosts:
        text = _widened(text, hosts)
    # Jazzy knows only the older names, and later releases complain of them.
    if older := _is_before_fast_dds_3():
        for name, older_name in _OLDER_NAMES.items():
            text = text.replace(name, older_name)
    path = str(_PROFILE) if text == shipped else _lasting_file(text)
    os.environ[_PROFILE_VARIABLE] = os.environ["FASTRTPS_DEFAULT_PROFILES_FILE"] = path
    if not older:
        del os.environ["FASTRTPS_DEFAULT_PROFILES_FILE"]


def hosts_from_environment() -> Hosts | None:
    try:
        return parse_hosts(os.environ.get(HOSTS_VARIABLE, ""))
    except ValueError as error:
        raise InputError(f"{HOSTS_VARIABLE}: {error}.") from None


def own_address(hosts: Hosts) -> str:
    """Which of them is this computer. Binding sends nothing."""
    for address in hosts.addresses:
        with socket.socket(type=socket.SOCK_DGRAM) as probe, contextlib.suppress(OSError):
            probe.bind((address, 0))
            return address
    raise InputError(
        f"None of network.hosts ({', '.join(hosts.addresses)}) is an address of this computer. "
        "Check its network cable, and compare with `ip address`."
    )


def check_confined() -> None:
    """Call once a node exists. Fast DDS carries on, without a word, if a profile does not work."""
    if other_middleware():
        return
    bound = own_udp_addresses()
    if "0.0.0.0" in bound:
        raise InputError("DDS ignored its profile, and is open to the network. Reinstall.")
    profile = Path(os.environ[_PROFILE_VARIABLE]).read_text(encoding="utf-8")
    if len(bound) < min(2, len(set(re.findall("<address>(.*?)<", profile)))):
        raise InputError("This computer's link to network.hosts is down. Check its cable.")


def _is_before_fast_dds_3() -> bool:
    with contextlib.suppress(OSError):
        manifest = (share_folder(FAST_DDS) / "package.xml").read_text(encoding="utf-8")
        return not re.search(r"<version>(9\.[3-9]|[1-9]\d)", manifest)
    return False


def _widened(text: str, hosts: Hosts) -> str:
    own = own_address(hosts)
    added = {
        "interfaceWhiteList": [f"<address>{own}</address>"],
        "metatrafficUnicastLocatorList": [_LOCATOR.format(own, _ANY_PORT)],
        "initialPeersList": [
            _LOCATOR.format(peer, port)
            for peer in hosts.addresses
            for port in discovery_ports()[:_PLACES_ELSEWHERE]
            if peer != own
        ],
    }
    for tag, entries in added.items():
        text = text.replace(f"</{tag}>", f"{''.join(entries)}</{tag}>")
    return text


def _lasting_file(text: str) -> str:
    """A file that lasts as long as this process. Fast DDS needs a real one."""
    with tempfile.NamedTemporaryFile("w", prefix="fes-cycle-", suffix=".xml", delete=False) as file:
        file.write(text)
    atexit.register(Path(file.name).unlink, missing_ok=True)
    return file.name
