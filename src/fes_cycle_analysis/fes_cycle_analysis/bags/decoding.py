"""Decodes many serialised messages at once into columns. An hour's ride holds two million."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from rosbags.interfaces import Nodetype
from rosbags.typesys import get_types_from_msg

from fes_cycle_analysis.recording import Table, rows

Indices = NDArray[np.intp]

_NUMBER_TYPES = {"bool": "u1", "byte": "u1", "char": "u1", "octet": "u1"}
_CDR_HEADER_BYTES = 4
# A longer sequence is a damaged count: nothing that is read here comes near it.
_LONGEST_SEQUENCE = 256
# ROS 1 has time built in, so its definitions leave it out.
_TIME = get_types_from_msg("int32 sec\nuint32 nanosec", "builtin_interfaces/msg/Time")


class Decoder:
    """Decodes the messages of one type into a column for each field.

    Nested fields get dotted names. Sequences become axes, padded with NaN, 0 or ''.
    """

    def __init__(self, type_name: str, definition: str, ros1: bool) -> None:
        self._types = {**_TIME, **get_types_from_msg(definition, type_name)}
        self._type_name = type_name
        self._ros1 = ros1
        self._words = _Words()

    def decode(self, payloads: list[bytes], log_ns: list[int], sent_ns: list[int]) -> Table:
        """Leaves out any message that is not whole."""
        self._data = b"".join([*payloads, bytes(8)])
        lengths = np.array([len(payload) for payload in payloads])
        self._ends = np.cumsum(lengths)
        starts = self._ends - lengths
        self._origins = starts + (0 if self._ros1 else _CDR_HEADER_BYTES)
        self._positions = self._origins.copy()
        little_endian = np.frombuffer(self._data, np.uint8)[starts + 1] == 1
        self._whole = little_endian | self._ros1
        table = self._field((Nodetype.NAME, self._type_name), np.arange(len(payloads)), "")
        table["log_ns"] = np.array(log_ns, np.uint64).astype(np.int64)
        table["sent_ns"] = np.array(sent_ns, np.uint64).astype(np.int64)
        return rows(table, self._whole)

    def _field(self, node: Any, which: Indices, name: str) -> Table:
        kind, detail = node
        if kind == Nodetype.BASE:
            text = detail[0] == "string"
            return {name: self._texts(which) if text else self._numbers(detail[0], which)}
        if kind == Nodetype.NAME:
            table: Table = {}
            for member, inner in self._types[detail][1]:
                table |= self._field(inner, which, f"{name}.{member}".lstrip("."))
            return table
        fixed = kind == Nodetype.ARRAY
        counts = np.full(len(which), detail[1]) if fixed else self._numbers("uint32", which)
        self._whole[which[counts > _LONGEST_SEQUENCE]] = False
        counts = counts * self._whole[which]
        masks = [counts > index for index in range(counts.max(initial=1))]
        items = [self._field(detail[0], which[mask], name) for mask in masks]
        return {key: _stack([item[key] for item in items], masks) for key in items[0]}

    def _numbers(self, type_name: str, which: Indices) -> NDArray[Any]:
        dtype = np.dtype(_NUMBER_TYPES.get(type_name, type_name)).newbyteorder("<")
        if not self._ros1:
            self._positions[which] += (
                self._origins[which] - self._positions[which]
            ) % dtype.itemsize
        starts, _ = self._advance(which, dtype.itemsize)
        at_every_byte = np.ndarray(len(self._data) - 7, dtype, self._data, strides=(1,))
        values: NDArray[Any] = at_every_byte[starts]
        return values.astype(bool) if type_name == "bool" else values

    def _texts(self, which: Indices) -> NDArray[Any]:
        starts, ends = self._advance(which, self._numbers("uint32", which).astype(np.intp))
        data, words = self._data, self._words
        spans = zip(starts.tolist(), ends.tolist(), strict=True)
        return np.array([words[data[start:end]] for start, end in spans], object)

    def _advance(self, which: Indices, sizes: Any) -> tuple[Indices, Indices]:
        starts = self._positions[which]
        self._positions[which] = ends = starts + sizes
        self._whole[which[ends > self._ends[which]]] = False
        return starts * self._whole[which], ends * self._whole[which]


class _Words(dict[bytes, str]):
    """Turns bytes into text, and remembers the result.

    The same few strings recur in every message, and are kept once.
    """

    def __missing__(self, raw: bytes) -> str:
        word = self[raw] = raw.rstrip(b"\0").decode(errors="replace")
        return word


def join(columns: list[NDArray[Any]]) -> NDArray[Any]:
    """One column from several batches, whose sequences may differ in length."""
    joined = _blank((sum(map(len, columns)),), columns)
    first = 0
    for column in columns:
        joined[(slice(first, first + len(column)), *map(slice, column.shape[1:]))] = column
        first += len(column)
    return joined


def _stack(items: list[NDArray[Any]], masks: list[NDArray[np.bool_]]) -> NDArray[Any]:
    stacked = _blank((len(masks[0]), len(masks)), items)
    for index, (item, mask) in enumerate(zip(items, masks, strict=True)):
        place: Any = (mask, index, *map(slice, item.shape[1:]))
        stacked[place] = item
    return stacked


def _blank(shape: tuple[int, ...], parts: list[NDArray[Any]]) -> NDArray[Any]:
    inner = map(max, zip(*(part.shape[1:] for part in parts), strict=True))
    padding = {"f": np.nan, "O": ""}.get(parts[0].dtype.kind, 0)
    return np.full((*shape, *inner), padding, parts[0].dtype)
