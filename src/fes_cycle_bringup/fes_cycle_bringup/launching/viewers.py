"""The programs that draw a ride in RViz."""

import os
from pathlib import Path
from typing import Any, NamedTuple

from fes_cycle_bringup.launching.ride_plan import RidePlan
from fes_cycle_core.files.package_share import share_folder
from fes_cycle_description.model.urdf import urdf

# Each has an executable of its own name.
_PACKAGES = ("robot_state_publisher", "rviz2")


class Viewer(NamedTuple):
    """One of those programs, as launch_ros starts it."""

    executable: Path
    arguments: list[str]
    text_parameters: dict[str, str]


def viewers(plan: RidePlan) -> list[Viewer]:
    """None unless both are installed."""
    publisher, rviz = map(_executable, _PACKAGES)
    if not (publisher and rviz):
        return []
    layout = share_folder("fes_cycle_bringup") / "config" / "ride.rviz"
    return [
        Viewer(publisher, [], {"robot_description": urdf(plan.config)}),
        Viewer(rviz, ["-d", str(layout)], {}),
    ]


def viewer_options(plan: RidePlan) -> dict[str, Any]:
    return {
        "namespace": plan.namespace,
        # Two rides' links have the same names, so each namespace has transforms of its own.
        "remappings": [("/tf", "tf"), ("/tf_static", "tf_static")],
        # Otherwise they would pass the rider's motion on to the whole network.
        "additional_env": {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"},
    }


def what_to_install() -> str:
    release = os.environ.get("ROS_DISTRO") or "$ROS_DISTRO"
    missing = [name.replace("_", "-") for name in _PACKAGES if not _executable(name)]
    packages = " ".join(f"ros-{release}-{name}" for name in missing)
    return f"The ride goes on without RViz. For rviz:=true, run `sudo apt install {packages}`."


def _executable(package: str) -> Path | None:
    try:
        path = share_folder(package).parents[1] / "lib" / package / package
    except FileNotFoundError:
        return None
    return path if path.is_file() else None
