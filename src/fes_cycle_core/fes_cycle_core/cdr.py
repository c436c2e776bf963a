"""Our own messages as the bytes that DDS carries, in little-endian CDR.

rclpy's conversion builds a tree of Python objects for each message, which costs more than all else
that a node does with it. The tests hold these bytes to rclpy's own.
"""

import struct
from collections.abc import Mapping
from typing import Any

from fes_cycle_core.errors import InputError
from fes_cycle_core.signals import payload_fields
from fes_cycle_core.units import SECOND_NS

# It says which encoding follows. Each number is aligned to its size, counted from the end of this.
PREAMBLE = b"\0\1\0\0"
_COUNT = struct.Struct("<I")
# By ROS's names for them. Text has no fixed size, and so no entry.
_NUMBERS = {
    "boolean": struct.Struct("<?"),
    "int32": struct.Struct("<i"),
    "uint32": _COUNT,
    "double": struct.Struct("<d"),
}
_HEADER_TYPES = ("int32", "uint32", "string")  # seconds, nanoseconds and frame


class Codec:
    """Converts one kind of signal, whose message is a header and then the signal's fields."""

    def __init__(self, kind: Any, field_types: Mapping[str, str]) -> None:
        """`field_types` is what the message's `get_fields_and_field_types` gives."""
        if list(field_types) != ["header", *payload_fields(kind)]:
            raise InputError(f"The installed {kind.__name__} message is out of date. Build again.")
        self._kind = kind
        self._fields: list[tuple[struct.Struct | None, bool]] = []
        for type_name in (*_HEADER_TYPES, *map(field_types.__getitem__, payload_fields(kind))):
            item = type_name.removeprefix("sequence<").removesuffix(">")
            self._fields.append((None if item == "string" else _NUMBERS[item], item != type_name))

    def encode(self, signal: Any) -> bytes:
        values = (*divmod(signal.stamp_ns, SECOND_NS), "", *signal[1:])
        body = bytearray()
        for (number, is_sequence), value in zip(self._fields, values, strict=True):
            if is_sequence:
                _write(body, _COUNT, len(value))
                for item in value:
                    _write(body, number, item)
            else:
                _write(body, number, value)
        return PREAMBLE + body + bytes(-len(body) % 4)

    def decode(self, data: bytes) -> Any:
        """None if the message is not whole. It must begin with the preamble."""
        body, position = data[len(PREAMBLE) :], 0
        values: list[Any] = []
        try:
            for number, is_sequence in self._fields:
                if is_sequence:
                    value, position = _read_sequence(body, number, position)
                else:
                    value, position = _read(body, number, position)
                values.append(value)
        except struct.error:
            return None
        seconds, nanoseconds, _, *payload = values
        return self._kind(seconds * SECOND_NS + nanoseconds, *payload)


def _write(body: bytearray, number: struct.Struct | None, value: Any) -> None:
    if number:
        body += bytes(-len(body) % number.size) + number.pack(value)
    else:
        # Text ends at its first zero byte.
        text = value.encode(errors="replace").partition(b"\0")[0] + b"\0"
        body += bytes(-len(body) % _COUNT.size) + _COUNT.pack(len(text)) + text


def _read(body: bytes, number: struct.Struct | None, position: int) -> tuple[Any, int]:
    """The value, and the position after it."""
    first = number or _COUNT
    position += -position % first.size
    (value,) = first.unpack_from(body, position)
    position += first.size
    if number:
        return value, position
    if (end := position + value) > len(body):
        raise struct.error("The text is cut short.")
    return body[position:end].partition(b"\0")[0].decode(errors="replace"), end


def _read_sequence(body: bytes, number: struct.Struct | None, position: int) -> tuple[Any, int]:
    count, position = _read(body, _COUNT, position)
    items = []
    for _ in range(count):
        item, position = _read(body, number, position)
        items.append(item)
    return tuple(items), position
