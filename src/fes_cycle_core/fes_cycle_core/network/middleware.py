"""Which releases of ROS 2, and which of its middlewares, a ride may use."""

import importlib.util
import os

from fes_cycle_core.errors import InputError
from fes_cycle_core.files.package_share import share_folder

FAST_DDS = "rmw_fastrtps_cpp"
_BEFORE_JAZZY = ("foxy", "galactic", "humble", "iron")


def require_usable_ros() -> None:
    release = os.environ.get("ROS_DISTRO", "")
    # A workspace can be sourced without that variable. Humble lacks this module.
    if release in _BEFORE_JAZZY or not importlib.util.find_spec("rclpy.event_handler"):
        name = f"ROS 2 {release.capitalize()}" if release in _BEFORE_JAZZY else "This ROS 2"
        raise InputError(
            f"{name} is too old: use Jazzy or later, or install fes-cycle with pip and run it in "
            "a shell that has not sourced ROS."
        )
    if name := other_middleware():
        try:
            share_folder(name)
        except FileNotFoundError:
            raise InputError(
                f"RMW_IMPLEMENTATION is {name}, which is not installed. Unset it."
            ) from None


def other_middleware() -> str:
    """Its name, if the user has chosen one other than Fast DDS."""
    name = os.environ.get("RMW_IMPLEMENTATION", "")
    return "" if name == FAST_DDS else name


def network_warning() -> str:
    """Cyclone listens on every interface, and Zenoh's router is another program's."""
    if name := other_middleware():
        return f"Under {name}, fes-cycle cannot keep other computers from operating this ride."
    return ""


def require_confinable() -> None:
    """Call before anything is allowed to stimulate a person."""
    if warning := network_warning():
        raise InputError(f"{warning} Hardware needs RMW_IMPLEMENTATION={FAST_DDS}.")
