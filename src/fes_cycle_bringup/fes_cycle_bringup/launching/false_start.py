"""Frees the folder of a ride that ended while its nodes were still coming up."""

import contextlib
from pathlib import Path

import yaml

from fes_cycle_analysis.bags.storage import read_bag
from fes_cycle_analysis.bags.writer import BAG_FILE, BAG_INDEX
from fes_cycle_bringup.launching.ride_folder import CONFIG_FILE
from fes_cycle_bringup.launching.ride_plan import RidePlan
from fes_cycle_core import topics
from fes_cycle_core.causes import Cause
from fes_cycle_core.errors import InputError
from fes_cycle_core.units import SECOND_NS

_LONGEST_START_UP_NS = 30 * SECOND_NS
# Under these, a hardware ride is up and waits for its operator.
_UP = {
    Cause.NOT_ZEROED,
    Cause.TURN_NOT_CHECKED,
    Cause.TURN_CHECK_FAILED,
    Cause.MISPLACED,
    Cause.NOT_AT_REST,
    Cause.READY,
}


def discard_false_start(plan: RidePlan, interrupted: bool) -> bool:
    """Call once the recorder has exited. Says whether it did. In doubt, everything is kept."""
    if plan.bag is None:
        return False
    # No ride starts before its recorder has made this file.
    was_recording = (plan.bag / BAG_FILE).exists()
    if was_recording and not (interrupted and _holds_only_start_up(plan.bag, plan)):
        return False
    for file in (plan.bag / BAG_FILE, plan.bag / BAG_INDEX, plan.folder / CONFIG_FILE):
        with contextlib.suppress(OSError):
            file.unlink()
    for folder in (plan.bag, plan.folder) if plan.made_folder else (plan.bag,):
        with contextlib.suppress(OSError):
            folder.rmdir()
    return True


def _holds_only_start_up(bag: Path, plan: RidePlan) -> bool:
    try:
        # Only a bag that was closed has an index, and so only of that is the end known.
        index = yaml.safe_load((bag / BAG_INDEX).read_bytes())["rosbag2_bagfile_information"]
        if index["duration"]["nanoseconds"] > _LONGEST_START_UP_NS:
            return False
        contents = read_bag(bag)
        tables = contents.tables()
    except (OSError, InputError, yaml.YAMLError, KeyError, TypeError):
        return False
    if contents.warnings or contents.about.get("ride_id") != plan.ride_id:
        return False
    for channel, table in tables.items():
        if channel.type_name == topics.STATUS.type_name:
            was_up = plan.graph.kind == "hardware" and any(it in _UP for it in table["cause"])
            if was_up or table["start_count"].any():
                return False
    return True
