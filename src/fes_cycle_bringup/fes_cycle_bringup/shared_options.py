"""The options that `fes-cycle` and the launch files both have, under the same names."""

from fes_cycle_core.devices import REPLACEABLE_NODES

EXTERNAL = (
    f"nodes whose place a lab's own take, with commas between: {', '.join(REPLACEABLE_NODES)}"
)
EXTRA_TOPICS = "further topics to record, of any type, with commas between"
# For a recording that is ambiguous: what each option means, and its values if they are few.
READING: dict[str, tuple[str, tuple[str, ...] | None]] = {
    "topic": ("the bag's topic that holds the crank", None),
    "joint": ("the crank's name in a JointState", None),
    "time_column": ("a CSV's column of times, by name or number", None),
    "angle_column": ("a CSV's column of angles, by name or number", None),
    "time_unit": ("the unit of a CSV's times", ("s", "ms", "us", "ns")),
    "angle_unit": ("the unit of a CSV's angles", ("deg", "rad")),
}


def as_flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def listed(text: str) -> list[str]:
    return text.replace(",", " ").split()
