"""Reads a ROS 1 bag in file order. The rosbags library refuses one that has no index."""

import bz2
import io
import struct
from collections.abc import Iterator
from typing import BinaryIO

import lz4.frame

from fes_cycle_analysis.bags.contents import LARGEST_RECORD_BYTES, BagContents, Channel, Stream
from fes_cycle_core.errors import InputError
from fes_cycle_core.units import SECOND_NS

MAGIC = b"#ROSBAG V2.0\n"
_MESSAGE, _BAG_HEADER, _CHUNK, _CONNECTION = b"\2", b"\3", b"\5", b"\7"
# Less than any chunk. More zeros than this are taken for lost data.
_LONGEST_PADDING_BYTES = 4096
_DAMAGE = (EOFError, KeyError, ValueError, RuntimeError, OSError, struct.error)


def read_ros1(file: BinaryIO, name: str, contents: BagContents) -> None:
    streams: dict[bytes, Stream | None] = {}
    file.read(len(MAGIC))
    try:
        for header, data in _records(file):
            if header[b"op"] == _MESSAGE and (stream := streams.get(header[b"conn"])):
                seconds, nanoseconds = struct.unpack("<II", header[b"time"])
                stream.add(seconds * SECOND_NS + nanoseconds, data)
            elif header[b"op"] == _CONNECTION:
                about = _fields(data)
                type_name = about[b"type"].decode().replace("/", "/msg/")
                channel = Channel(header[b"topic"].decode(), type_name)
                definition = about[b"message_definition"].decode()
                streams[header[b"conn"]] = contents.stream(channel, definition, ros1=True)
            elif header[b"op"] == _BAG_HEADER and not any(header[b"index_pos"]):
                contents.warnings.append(f"{name} was never closed, and has no index.")
    except InputError:
        raise
    except _DAMAGE:
        contents.warnings.append(f"{name} is cut short or damaged. What follows is missing.")


def _records(file: BinaryIO, in_chunk: bool = False) -> Iterator[tuple[dict[bytes, bytes], bytes]]:
    index_at = 0
    while size := _after_padding(file, index_at):
        header, data = _fields(_block(file, size)), _block(file, file.read(4))
        if header[b"op"] == _BAG_HEADER:
            (index_at,) = struct.unpack("<Q", header[b"index_pos"])
        if header[b"op"] != _CHUNK or in_chunk:
            yield header, data
            continue
        if header[b"compression"] == b"bz2":
            data = bz2.BZ2Decompressor().decompress(data, LARGEST_RECORD_BYTES)
        elif header[b"compression"] == b"lz4":
            data = lz4.frame.LZ4FrameDecompressor().decompress(data, LARGEST_RECORD_BYTES)
        yield from _records(io.BytesIO(data), in_chunk=True)


def _after_padding(file: BinaryIO, index_at: int) -> bytes:
    """The size of the next record. Some writers leave zeros before the index."""
    place, size = file.tell(), file.read(4)
    if size[:1] == b"\0" and 0 < index_at - place <= _LONGEST_PADDING_BYTES:
        file.seek(place)
        if any(file.read(index_at - place)):
            file.seek(place)
        return file.read(4)
    return size


def _block(file: BinaryIO, size: bytes) -> bytes:
    (length,) = struct.unpack("<I", size)
    if length > LARGEST_RECORD_BYTES or len(data := file.read(length)) < length:
        raise EOFError
    return data


def _fields(data: bytes) -> dict[bytes, bytes]:
    file, fields = io.BytesIO(data), {}
    while size := file.read(4):
        key, _, value = _block(file, size).partition(b"=")
        fields[key] = value
    return fields
