"""The launch files' arguments, and how mistakes in them are named. None of it needs launch_ros."""

import difflib
import re
from collections.abc import Iterable

from fes_cycle_bringup.shared_options import EXTERNAL, EXTRA_TOPICS, READING, as_flag
from fes_cycle_description.config.parameter_names import KEYS


def _sentence(meaning: str) -> str:
    return f"{meaning[0].upper()}{meaning[1:]}."


_OF_EVERY_FILE = {
    "config": ("", "Configuration files or bundled names, with commas between; later wins."),
    "set": ("", "KEY=VALUE pairs, with commas between. They win over files and parameters."),
    "out": ("", "The ride's folder. By default a new one in rides/."),
    "record": ("true", "Whether to write a bag and a report."),
    "bag": ("", "The recording to replay. In a ride, where to write the bag, if not in `out`."),
    "dashboard": ("true", "Whether to serve the operator's page."),
    "namespace": ("", "The ROS namespace of every node, topic and service, within any pushed one."),
    "emulate": ("false", "In a simulation: whether to run the real drivers on emulated devices."),
    "external": ("", _sentence(EXTERNAL)),
    "extra_topics": ("", _sentence(EXTRA_TOPICS)),
    "shutdown": ("true", "Whether the whole launch ends with the ride."),
    "rviz": ("false", "Whether to start robot_state_publisher and RViz."),
}
LAUNCH_ARGUMENTS = _OF_EVERY_FILE | {
    name: ("", f"In a replay: {meaning}.") for name, (meaning, _) in READING.items()
}
# In a message, these are followed by their value.
_WITH_A_VALUE = ("set", "topic", "joint")


def arguments_of(file: str) -> dict[str, tuple[str, str]]:
    """Each one's default and meaning, for the launch file sim, hardware or replay."""
    return LAUNCH_ARGUMENTS if file == "replay" else _OF_EVERY_FILE


def misplaced_keys(names: Iterable[str]) -> list[str]:
    """What to say of each configuration key that was given as if it were an argument."""
    return [
        f"{name} is no launch argument. Write set:={close[0]}=VALUE."
        for name in names
        if "." in name and (close := difflib.get_close_matches(name, KEYS, n=1, cutoff=0.85))
    ]


def misspelt(names: Iterable[str], file: str) -> list[str]:
    """What to say of each name that is nearly one of this file's arguments."""
    known = arguments_of(file)
    return [
        f"{name} is no launch argument. Did you mean {close[0]}:=?"
        for name in names
        if name not in known
        and (close := difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.75))
    ]


def in_launch_terms(message: str) -> str:
    """Messages name the options of `fes-cycle`, which launch would not take."""
    for name in LAUNCH_ARGUMENTS:
        units = READING[name][1] if name in READING else None
        space = " ?" if name in _WITH_A_VALUE else ""
        if units:
            space = rf"( (?=({'|'.join(units)})\b))?"
        message = re.sub(rf"(?<![\w/-]){as_flag(name)}(?![\w/-]){space}", f"{name}:=", message)
    return message
