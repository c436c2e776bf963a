"""Keeps DDS on loopback. Left alone, it multicasts, and anyone nearby could start a ride."""

import contextlib
import os
import re
from pathlib import Path

from ._share import share_folder

_FAST_DDS = "rmw_fastrtps_cpp"


def confine_to_loopback() -> None:
    """Call before rclpy starts."""
    if os.environ.setdefault("RMW_IMPLEMENTATION", _FAST_DDS) != _FAST_DDS:
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
        return
    # The range LOCALHOST would still bind every interface, so a profile does the work.
    profile = str(Path(__file__).with_name("loopback.xml"))
    os.environ["FASTDDS_DEFAULT_PROFILES_FILE"] = profile
    # Jazzy knows only the older name, and later releases complain of it.
    os.environ["FASTRTPS_DEFAULT_PROFILES_FILE"] = profile
    with contextlib.suppress(OSError):
        manifest = (share_folder(_FAST_DDS) / "package.xml").read_text(encoding="utf-8")
        if re.search(r"<version>(9\.[3-9]|[1-9]\d)", manifest):
            del os.environ["FASTRTPS_DEFAULT_PROFILES_FILE"]
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "SYSTEM_DEFAULT"
    for name in ("ROS_STATIC_PEERS", "ROS_LOCALHOST_ONLY", "ROS_DISCOVERY_SERVER"):
        os.environ.pop(name, None)
