"""The options that `fes-cycle` and the launch files both have, under the same names."""

from fes_cycle_core.devices import REPLACEABLE_NODES
from fes_cycle_core.units import ANGLE_UNITS_RAD, RATE_UNITS_RAD_S, TIME_UNITS_S

EXTERNAL = (
    f"nodes whose place a lab's own take, with commas between: {', '.join(REPLACEABLE_NODES)}"
)
EXTRA_TOPICS = "further topics to record, of any type, with commas between"
# For a recording that is ambiguous: what each option means, and its values if they are few.
READING: dict[str, tuple[str, tuple[str, ...] | None]] = {
    "topic": ("the bag's topic that holds the crank", None),
    "joint": ("the crank's name in a JointState", None),
    "sheet": ("a workbook's sheet, or the first variable of a MAT file's table", None),
    "time_column": ("a table's column of times, by name or number", None),
    "angle_column": ("a table's column of angles, by name or number", None),
    "cadence_column": ("a table's column of cadences, to integrate where there is no angle", None),
    "time_unit": ("the unit of a table's times", tuple(TIME_UNITS_S)),
    "angle_unit": ("the unit of the angles, in a table or a bag", tuple(ANGLE_UNITS_RAD)),
    "cadence_unit": ("the unit of a cadence, a velocity or a gyro", tuple(RATE_UNITS_RAD_S)),
    "counts_per_turn": ("how far an encoder's count rises in one turn of the crank", None),
}


def as_flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def listed(text: str) -> list[str]:
    return text.replace(",", " ").split()
