"""Our own messages as the bytes that DDS carries, by rosbags. rclpy takes twice as long."""

import struct
from collections.abc import Mapping
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.serde import SerdeError
from rosbags.typesys.store import Typestore

from fes_cycle_core.errors import InputError
from fes_cycle_core.signals import payload_fields
from fes_cycle_core.units import SECOND_NS

_NAME = "own/msg/Flat"
# A header's fields give the same bytes when they stand in the message itself.
_HEADER = {"sec": "int32", "nanosec": "uint32", "frame_id": "string"}
_IN_ROSBAGS = {"boolean": "bool", "double": "float64"}


class Codec:
    """Converts one kind of signal, whose message is a header and then the signal's fields."""

    def __init__(self, kind: Any, field_types: Mapping[str, str]) -> None:
        """`field_types` is what the message's `get_fields_and_field_types` gives."""
        if list(field_types) != ["header", *payload_fields(kind)]:
            raise InputError(f"The installed {kind.__name__} message is out of date. Build again.")
        types = _HEADER | {name: field_types[name] for name in payload_fields(kind)}
        self._kind, self._store = kind, Typestore()
        self._store.register({_NAME: ([], [(name, _field(it)) for name, it in types.items()])})
        flat: Any = self._store.get_msgdef(_NAME)
        self._flat = flat.cls
        # By byte order. The store's own `deserialize_cdr` refuses the padding that rclpy may add.
        self._readers = {b"\0\1": flat.deserialize_cdr_le, b"\0\0": flat.deserialize_cdr_be}
        self._texts, self._numbers, self._names = (
            [index for index, it in enumerate(types.values()) if it == type_name]
            for type_name in ("string", "sequence<double>", "sequence<string>")
        )

    def encode(self, signal: Any) -> bytes:
        values = [*divmod(signal.stamp_ns, SECOND_NS), "", *signal[1:]]
        for index in self._texts:
            # A file's name need not be UTF-8, and ROS ends a text at its first zero byte.
            values[index] = values[index].encode(errors="replace").partition(b"\0")[0].decode()
        for index in self._numbers:
            values[index] = np.array(values[index], float)
        data = bytes(self._store.serialize_cdr(self._flat(*values), _NAME))
        return data + bytes(-len(data) % 4)

    def decode(self, data: bytes) -> Any:
        """None if the message is not whole."""
        try:
            read = self._readers[data[:2]]
            values, _ = read(data[4:], 0, lambda *fields: list(fields), self._store)
        except (KeyError, SerdeError, struct.error, ValueError):
            return None
        for index in self._numbers:
            values[index] = tuple(values[index].tolist())
        for index in self._names:
            values[index] = tuple(values[index])
        return self._kind(values[0] * SECOND_NS + values[1], *values[len(_HEADER) :])


def _field(type_name: str) -> Any:
    item = type_name.removeprefix("sequence<").removesuffix(">")
    base = Nodetype.BASE, (_IN_ROSBAGS.get(item, item), 0)
    return base if item == type_name else (Nodetype.SEQUENCE, (base, 0))
