"""Converts between plain signals and ROS messages."""

import functools
import importlib
from array import array
from typing import TYPE_CHECKING, Any

from fes_cycle_core import topics
from fes_cycle_core.signals import Health, Level, payload_fields
from fes_cycle_core.timing import stamp_ns
from fes_cycle_core.topics import Topic
from fes_cycle_core.units import SECOND_NS

if TYPE_CHECKING:
    from fes_cycle_core.ros.codec import Codec

_LEVEL_CODES: dict[Level, bytes] = {"ok": b"\0", "warning": b"\1", "error": b"\2"}
_LEVELS = {code: level for level, code in _LEVEL_CODES.items()}
_HEALTH_PREFIX = "fes_cycle: "
_HEALTH_VALUES = ("cause", "fingerprint")


@functools.cache
def ros_type(type_name: str) -> Any:
    package, kind, name = type_name.split("/")
    module = importlib.import_module(f"{package}.{kind}")
    # Such as Move_FeedbackMessage, which is reached through its action.
    action, _, part = name.partition("_")
    if kind == "action" and part:
        return getattr(getattr(module, action).Impl, part)
    return getattr(module, name)


def codec_of(topic: Topic) -> "Codec | None":
    """Only our own messages have one. They are the frequent ones."""
    if topic.signal is object or not topic.is_our_type:
        return None
    return _codec(topic.type_name)


@functools.cache
def _codec(type_name: str) -> "Codec":
    # Imported only now, so that `stop` does not wait for rosbags.
    from fes_cycle_core.ros.codec import Codec

    kind = next(it.signal for it in topics.TOPICS if it.type_name == type_name)
    return Codec(kind, ros_type(type_name).get_fields_and_field_types())


def to_message(topic: Topic, signal: Any) -> Any:
    if topic.signal is object:
        return signal
    message = ros_type(topic.type_name)()
    if topic is topics.URDF:
        message.data = signal
        return message
    if topic is topics.CLOCK:
        message.clock.sec, message.clock.nanosec = divmod(signal, SECOND_NS)
        return message
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(signal.stamp_ns, SECOND_NS)
    if topic is topics.JOINTS:
        message.name = list(signal.positions_rad)
        message.position = list(signal.positions_rad.values())
    elif topic is topics.DIAGNOSTICS:
        line = ros_type("diagnostic_msgs/msg/DiagnosticStatus")()
        line.level, line.name = _LEVEL_CODES[signal.level], _HEALTH_PREFIX + signal.node
        line.message, line.hardware_id = signal.message, signal.ride_id
        line.values = [
            ros_type("diagnostic_msgs/msg/KeyValue")(key=key, value=value)
            for key in _HEALTH_VALUES
            if (value := getattr(signal, key))
        ]
        message.status = [line]
    else:
        for name in payload_fields(topic.signal):
            setattr(message, name, getattr(signal, name))
    return message


def from_message(topic: Topic, message: Any) -> Any:
    """The signal, or None for a line of /diagnostics that is somebody else's."""
    if topic.signal is object:
        return message
    if topic is topics.DIAGNOSTICS:
        return _health(message)
    values = (getattr(message, name) for name in payload_fields(topic.signal))
    return topic.signal(
        stamp_ns(message),
        *(tuple(value) if isinstance(value, list | array) else value for value in values),
    )


def _health(message: Any) -> Health | None:
    for line in message.status:
        if line.name.startswith(_HEALTH_PREFIX):
            node = line.name.removeprefix(_HEALTH_PREFIX)
            level = _LEVELS.get(line.level, "error")
            values = {pair.key: pair.value for pair in line.values if pair.key in _HEALTH_VALUES}
            return Health(stamp_ns(message), line.hardware_id, node, level, line.message, **values)
    return None
