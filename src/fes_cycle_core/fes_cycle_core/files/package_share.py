"""Finds a package's installed files, whether colcon or pip put them there."""

import os
import site
import sysconfig
from pathlib import Path


def share_folder(package: str) -> Path:
    # The ROS wheels do not set AMENT_PREFIX_PATH.
    sourced = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    for prefix in (*sourced, sysconfig.get_path("data"), site.getuserbase()):
        if (folder := Path(prefix, "share", package)).is_dir():
            return folder
    raise FileNotFoundError(f"{package} is not installed.")
