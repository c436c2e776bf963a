"""Reads an MCAP file in file order, so that it needs no index and survives a cut tail.

The mcap library's own readers stop at the first damage, and are too slow for an hour's ride.
"""

import io
import struct
import zlib
from typing import BinaryIO

import lz4.frame
import zstandard
from mcap import records
from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode

from fes_cycle_analysis.bags.contents import LARGEST_RECORD_BYTES, BagContents, Channel, Stream
from fes_cycle_analysis.recording import METADATA_NAME
from fes_cycle_core.errors import InputError

MAGIC = b"\x89MCAP0\r\n"
_RECORD = struct.Struct("<BQ")  # opcode, length
_MESSAGE = struct.Struct("<H4xQQ")  # channel, log time, publish time
_DAMAGE = (McapError, struct.error, ValueError, RuntimeError, OverflowError, zstandard.ZstdError)


def read_mcap(file: BinaryIO, name: str, contents: BagContents) -> None:
    reader = _Reader(contents)
    file.read(len(MAGIC))
    damaged = opcode = 0
    while len(head := file.read(_RECORD.size)) == _RECORD.size:
        opcode, length = _RECORD.unpack(head)
        # A power cut can leave zeros where the last writes should be.
        if not opcode or length > LARGEST_RECORD_BYTES or len(body := file.read(length)) < length:
            opcode = 0
            break
        if opcode == Opcode.FOOTER:
            break
        try:
            reader.record(opcode, body)
        except InputError:
            raise
        except _DAMAGE:
            damaged += 1
    if damaged:
        contents.warnings.append(f"{damaged} damaged parts of {name} were skipped.")
    if opcode != Opcode.FOOTER:
        lost = "No message is lost." if reader.ended else "What came after the cut is missing."
        contents.warnings.append(f"{name} is cut short and has no index. {lost}")


class _Reader:
    """Sorts an MCAP file's records into the bag's contents."""

    def __init__(self, contents: BagContents) -> None:
        self.ended = False
        self._contents = contents
        self._schemas: dict[int, records.Schema] = {}
        self._streams: dict[int, Stream | None] = {}

    def record(self, opcode: int, body: bytes) -> None:
        fields = ReadDataStream(io.BytesIO(body))
        if opcode == Opcode.MESSAGE:
            self._messages(_RECORD.pack(opcode, len(body)) + body)
        elif opcode == Opcode.CHUNK:
            self._messages(_unpack(records.Chunk.read(fields)))
        elif opcode == Opcode.SCHEMA:
            schema = records.Schema.read(fields)
            self._schemas[schema.id] = schema
        elif opcode == Opcode.CHANNEL:
            self._channel(records.Channel.read(fields))
        elif opcode == Opcode.METADATA:
            metadata = records.Metadata.read(fields)
            if metadata.name == METADATA_NAME:
                self._contents.about = metadata.metadata
        elif opcode == Opcode.DATA_END:
            self.ended = True

    def _channel(self, channel: records.Channel) -> None:
        schema = self._schemas.get(channel.schema_id)
        if not schema or channel.message_encoding not in ("cdr", "ros1") or "/" not in schema.name:
            # Listed, so that the user is told what the bag does hold.
            self._contents.stream(Channel(channel.topic, channel.message_encoding))
        else:
            stored = schema.data.decode() if schema.encoding in ("ros2msg", "ros1msg") else ""
            package, *_, name = schema.name.split("/")
            self._streams[channel.id] = self._contents.stream(
                Channel(channel.topic, f"{package}/msg/{name}"),
                stored,
                ros1=channel.message_encoding == "ros1",
            )

    def _messages(self, data: bytes) -> None:
        end, message_opcode = 0, int(Opcode.MESSAGE)
        while end < len(data):
            opcode, length = _RECORD.unpack_from(data, end)
            start = end + _RECORD.size
            end = start + length
            if opcode == message_opcode:
                channel_id, log_ns, sent_ns = _MESSAGE.unpack_from(data, start)
                if stream := self._streams.get(channel_id):
                    stream.add(log_ns, data[start + _MESSAGE.size : end], sent_ns)
            elif opcode != Opcode.CHUNK:
                self.record(opcode, data[start:end])


def _unpack(chunk: records.Chunk) -> bytes:
    size, data = min(chunk.uncompressed_size, LARGEST_RECORD_BYTES), chunk.data
    if chunk.compression == "zstd":
        data = zstandard.ZstdDecompressor().stream_reader(data).read(size)
    elif chunk.compression == "lz4":
        data = lz4.frame.LZ4FrameDecompressor().decompress(data, max_length=size)
    if len(data) != chunk.uncompressed_size or chunk.uncompressed_crc not in (0, zlib.crc32(data)):
        raise ValueError("The chunk fails its check.")
    return data
