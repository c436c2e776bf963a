"""What a column's title says that it holds, and in which unit."""

import re
import unicodedata
from enum import Enum, auto
from typing import NamedTuple


class Role(Enum):
    """What a column holds."""

    TIME = auto()
    ANGLE = auto()
    RATE = auto()  # a cadence, or any angular velocity
    OTHER = auto()
    UNKNOWN = auto()


class Meaning(NamedTuple):
    """What a title says."""

    role: Role
    unit: str | None  # as the options name it, or COUNTS
    words: frozenset[str]


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


COUNTS = "counts"
CRANK_WORDS = _set("crank crankshaft kurbel pedivela manivelle manivela")
ANGLE_WORDS = _set("angle ang theta phi θ φ winkel angulo angolo hoek")
POSITION_WORDS = _set("position pos posicao posicion encoder enc")
CADENCE_WORDS = _set("cadence cad kadenz trittfrequenz cadencia cadenza")
GYRO_WORDS = _set("gyro gyr gyroscope omega ω gx gy gz")
ANGULAR_WORDS = GYRO_WORDS | {"angular"}
DERIVATIVE_WORDS = _set("dot dq qdot dtheta thetadot")
GEARED_WORDS = _set("motor wheel flywheel roller")
_SAMPLE_WORDS = _set("sample samples index idx seq sequence frame row line n nr no i k id unnamed")
_TIME_WORDS = _set("t time timestamp stamp datetime elapsed tout zeit tempo temps tiempo tijd")
_RATE_WORDS = _set("velocity vel speed") | DERIVATIVE_WORDS | CADENCE_WORDS | ANGULAR_WORDS
_NOT_A_CLOCK = _set("lap delta dt diff remaining interval period pulse width")
_NOT_THE_CRANK = _set(
    "desired des target ref reference setpoint goal cmd command error err e "  # what was wanted
    "avg average mean max offset start stop covariance "  # what was made of it
    "knee hip ankle thigh shank elbow steer steering "  # other joints
    "torque effort moment drehmoment force kraft power leistung work energy load resistance "
    "acceleration accel acc linear distance length lat lon long altitude "
    "heart hr temperature temp emg current voltage pulsewidth pulse pw width stim frequency "
    "nm w watt watts j kj ma mv m mm cm km kmh kph mph kg bpm"  # their units
)
_TIME_UNITS = {
    "ms": _set("ms msec millis millisec millisecond milliseconds"),
    "us": _set("us μs usec micros microsec microsecond microseconds"),
    "ns": _set("ns nsec nsecs nanos nanosec nanosecond nanoseconds"),
    "s": _set("s sec secs second seconds"),
    "min": _set("min mins minute minutes"),
    "h": _set("h hour hours"),
    "day": _set("day days datenum"),
}
_ANGLE_UNITS = {
    "deg": _set("deg degs degree degrees ° grad graus grados"),
    "rad": _set("rad radian radians"),
    "rev": _set("rev revs revolution revolutions turn turns rotations umdrehungen"),
    COUNTS: _set("count counts cnt tick ticks pulses steps increments"),
}
_RATE_UNITS = {"rpm": _set("rpm"), "deg/s": _set("dps"), "rev/s": _set("rps")}
_UNIT_WORDS = frozenset[str]().union(
    *_TIME_UNITS.values(), *_ANGLE_UNITS.values(), *_RATE_UNITS.values()
)
# An acceleration's, and a temperature's.
_OTHER_UNITS = re.compile(r"/\s*s(\^?2|²)|_s2|(°|deg)[ _]?[CcF](?![^\W_])")
# Words that are often run together with the next.
_RUN_TOGETHER = re.compile(
    r"\b(crank|time|kurbel|encoder|gyro|angle|angular)"
    r"(?=angle|winkel|pos|stamp|count|vel|speed|cadence|torque|deg|rad|rpm|sec|([mun]?s|[xyz])\b)"
)


def meaning_of(title: str) -> Meaning:
    # Of a topic's whole path, only the end tells what it holds.
    words = words_of(" ".join(title.split("/")[-2:]) if title.startswith("/") else title)
    time_unit, angle_unit = _unit(words, _TIME_UNITS), _unit(words, _ANGLE_UNITS)
    rate_unit = _rate_unit(words, time_unit, angle_unit)
    role, unit = Role.UNKNOWN, None
    if _OTHER_UNITS.search(title):
        role = Role.OTHER
    elif words & _TIME_WORDS and not words & _NOT_A_CLOCK:
        role, unit = Role.TIME, time_unit
    elif words & (_NOT_THE_CRANK | _TIME_WORDS):
        role = Role.OTHER
    elif words & _RATE_WORDS == {"angular"} and words & POSITION_WORDS and not rate_unit:
        role = Role.ANGLE
    elif rate_unit or words & _RATE_WORDS:
        role = Role.RATE
    elif time_unit:
        # Such as `millis`, or `log.millis`, but not `pulse_us`.
        field = title.rpartition("/" if title.startswith("/") else ".")[2]
        is_unit_alone = words_of(field) <= _TIME_UNITS[time_unit]
        role, unit = Role.TIME if is_unit_alone else Role.OTHER, time_unit
    elif words & (ANGLE_WORDS | POSITION_WORDS | CRANK_WORDS) or words == {"q"}:
        role = Role.ANGLE
    elif words & _SAMPLE_WORDS:
        role = Role.OTHER
    elif angle_unit:
        role = Role.ANGLE
    return Meaning(role, unit or rate_unit or angle_unit, words)


def words_of(title: str) -> frozenset[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", title).replace("º", "°")
    plain = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced)).casefold()
    plain = re.sub(r"\b(1|u|tr|r) ?/ ?min\b|\bmin\^?-1", "rpm", plain.replace("_", " "))
    # LabVIEW's name for its time.
    plain = plain.replace("x value", "time")
    return frozenset(re.findall(r"°|[^\W\d]+", _RUN_TOGETHER.sub(r"\1 ", plain)))


def is_unit(text: str) -> bool:
    words = words_of(text)
    return bool(words) and words <= _UNIT_WORDS


def _unit(words: frozenset[str], units: dict[str, frozenset[str]]) -> str | None:
    return next((unit for unit, spellings in units.items() if words & spellings), None)


def _rate_unit(words: frozenset[str], time_unit: str | None, angle_unit: str | None) -> str | None:
    if (angle_unit, time_unit) == ("rev", "min"):
        return "rpm"
    if angle_unit and time_unit == "s":
        return f"{angle_unit}/s"
    if "hz" in words and words & CADENCE_WORDS:
        return "rev/s"
    return _unit(words, _RATE_UNITS)
