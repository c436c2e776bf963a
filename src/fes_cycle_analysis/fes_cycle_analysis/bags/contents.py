"""What a bag holds, whatever its container, as one table for each topic of a useful type."""

from typing import NamedTuple

import zstandard
from rosbags.typesys import TypesysError

from fes_cycle_analysis.bags.decoding import Decoder, join
from fes_cycle_analysis.bags.definitions import released_definitions
from fes_cycle_analysis.recording import Table
from fes_cycle_core import topics
from fes_cycle_core.errors import InputError
from fes_cycle_core.units import SECOND_NS

FOREIGN_TYPES = (topics.IMU_TYPE, topics.JOINTS.type_name)
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
LARGEST_RECORD_BYTES = 256_000_000
_OWN_TYPES = {it.type_name for it in topics.TOPICS if it.is_our_type}
_USEFUL_TYPES = {*FOREIGN_TYPES, *_OWN_TYPES}
# Eleven hours of crank samples. It bounds the memory that a small, well-packed file can take.
_MOST_MESSAGES = 5_000_000
_LARGEST_MESSAGE_BYTES = 65_536
_BATCH = 20_000


class Channel(NamedTuple):
    """A topic in a bag, with its type."""

    topic: str
    type_name: str


class Stream:
    """Collects one topic's messages, and decodes them in batches."""

    def __init__(self, decoders: list[Decoder]) -> None:
        """The first of `decoders` that can read a message is kept for the whole topic."""
        self.count = 0
        self._decoders = decoders
        self._payloads: list[bytes] = []
        self._log_ns: list[int] = []
        self._sent_ns: list[int] = []
        self._batches: list[Table] = []

    def add(self, log_ns: int, payload: bytes, sent_ns: int = 0) -> None:
        self._payloads.append(payload)
        self._log_ns.append(log_ns)
        self._sent_ns.append(sent_ns or log_ns)
        if len(self._payloads) == _BATCH:
            self._decode()

    def table(self) -> Table:
        self._decode()
        names = list(self._batches[0]) if self._batches else []
        return {name: join([batch.pop(name) for batch in self._batches]) for name in names}

    def _decode(self) -> None:
        if self._payloads:
            self.count += len(self._payloads)
            if self.count > _MOST_MESSAGES:
                raise InputError(f"A topic holds more than the limit of {_MOST_MESSAGES} messages.")
            # rosbag2 can compress each message by itself.
            if self._payloads[0].startswith(ZSTD_MAGIC):
                self._payloads = list(map(_unpack, self._payloads))
            for decoder in self._decoders:
                batch = decoder.decode(self._payloads, self._log_ns, self._sent_ns)
                if len(batch["log_ns"]):
                    self._decoders = [decoder]
                    break
            seconds = batch.pop("header.stamp.sec").astype("int64")
            batch["stamp_ns"] = seconds * SECOND_NS + batch.pop("header.stamp.nanosec")
            del batch["header.frame_id"]
            if len(batch["log_ns"]):
                self._batches.append(batch)
            self._payloads, self._log_ns, self._sent_ns = [], [], []


class BagContents:
    """Gathers a bag's channels, metadata and warnings as its files are read."""

    def __init__(self) -> None:
        self.about: dict[str, str] = {}  # our metadata record, if there is one
        self.warnings: list[str] = []
        self.channels: dict[Channel, Stream | None] = {}

    def stream(self, channel: Channel, stored: str = "", ros1: bool = False) -> Stream | None:
        """Where a channel's messages go, or None if they are of no use.

        The stored definition wins, so a bag still opens after a message gains a field.
        """
        if channel not in self.channels:
            self.channels[channel] = None
            if channel.type_name in (_OWN_TYPES if self.about else _USEFUL_TYPES):
                texts = [stored] if stored else released_definitions(channel.type_name)
                try:
                    decoders = [Decoder(channel.type_name, text, ros1) for text in texts]
                    trial = decoders[0].decode([b"\0\1"], [0], [0])
                    _ = trial["header.stamp.sec"], trial["header.stamp.nanosec"]
                    self.channels[channel] = Stream(decoders)
                except (TypesysError, KeyError, TypeError, RecursionError):
                    self.warnings.append(f"The definition of {channel.topic} is damaged.")
        return self.channels[channel]

    def tables(self) -> dict[Channel, Table]:
        """Call once, when all is read. Topics with no whole message are left out."""
        tables = {}
        for channel, stream in self.channels.items():
            if stream:
                table = stream.table()
                if damaged := stream.count - len(table.get("log_ns", ())):
                    self.warnings.append(f"{damaged} messages on {channel.topic} are unreadable.")
                if damaged < stream.count:
                    tables[channel] = table
        return tables


def _unpack(payload: bytes) -> bytes:
    try:
        return zstandard.ZstdDecompressor().stream_reader(payload).read(_LARGEST_MESSAGE_BYTES)
    except zstandard.ZstdError:
        return b""
