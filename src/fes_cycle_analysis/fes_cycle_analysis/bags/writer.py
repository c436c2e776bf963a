"""Writes a rosbag2 folder in MCAP, which stays readable up to its last flush."""

import contextlib
import os
from collections import Counter
from pathlib import Path

import yaml
from mcap.writer import CompressionType, Writer

from fes_cycle_analysis.bags.definitions import definition
from fes_cycle_analysis.bags.provenance import metadata_of_this_software
from fes_cycle_analysis.recording import BAG_FORMAT_VERSION, METADATA_NAME, Origin, full_name
from fes_cycle_core import __version__
from fes_cycle_core.topics import Topic, of_a_ride
from fes_cycle_description.config.resolve import dump_config
from fes_cycle_description.config.schema import Config

# Humble's, which every later rosbag2 reads.
_ROSBAG2_VERSION = 5
BAG_FILE, BAG_INDEX = "bag_0.mcap", "metadata.yaml"


class BagWriter:
    """Writes one ride's bag.

    Raises OSError if the folder already holds a bag, or when the disk fails.
    """

    def __init__(self, folder: Path, config: Config, origin: Origin) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder, self._namespace = folder, origin.namespace
        self._file = (folder / BAG_FILE).open("xb")
        self._writer = Writer(self._file, compression=CompressionType.ZSTD)
        self._writer.start(profile="ros2", library=f"fes-cycle {__version__}")
        about = {
            "format_version": str(BAG_FORMAT_VERSION),
            **metadata_of_this_software(config.controller.law),
            "ride_id": origin.ride_id,
            "kind": origin.kind,
            "namespace": origin.namespace,
            "external": ",".join(origin.external),
            "extra_topics": ",".join(origin.extra_topics),
            "config": dump_config(config),
        }
        self._writer.add_metadata(METADATA_NAME, about)
        self._schemas: dict[str, int] = {}
        self._channels: dict[Topic, int] = {}
        for topic in of_a_ride(bool(config.motor.kind)):
            self.add_topic(topic, definition(topic.type_name))
        self._counts: Counter[Topic] = Counter()
        self._first_ns: int | None = None
        self._last_ns = 0
        self.flush()
        # A new file's name is on the disk only once its folders are.
        for parent in (folder, folder.parent, folder.parent.parent):
            with contextlib.suppress(OSError), contextlib.ExitStack() as stack:
                stack.callback(os.close, descriptor := os.open(parent, os.O_RDONLY))
                os.fsync(descriptor)

    def add_topic(self, topic: Topic, type_definition: str) -> None:
        if (name := topic.type_name) not in self._schemas:
            text = type_definition.encode()
            self._schemas[name] = self._writer.register_schema(name, "ros2msg", text)
        self._channels[topic] = self._writer.register_channel(
            full_name(self._namespace, topic.name),
            "cdr",
            self._schemas[name],
            {"offered_qos_profiles": _offered_qos(topic)},
        )

    def write(self, topic: Topic, log_ns: int, serialised: bytes, sent_ns: int = 0) -> None:
        self._writer.add_message(self._channels[topic], log_ns, serialised, sent_ns or log_ns)
        self._counts[topic] += 1
        self._first_ns = log_ns if self._first_ns is None else min(self._first_ns, log_ns)
        self._last_ns = max(self._last_ns, log_ns)

    def flush(self) -> None:
        """What was written so far then survives a power cut."""
        self._writer.flush()
        self._file.flush()
        os.fsync(self._file.fileno())

    def close(self) -> None:
        with self._file:
            self._writer.finish()
            self._file.flush()
            os.fsync(self._file.fileno())
        (self._folder / BAG_INDEX).write_text(self._metadata(), encoding="utf-8")

    def _metadata(self) -> str:
        first_ns = self._first_ns or 0

        def extent() -> dict[str, object]:
            return {
                "starting_time": {"nanoseconds_since_epoch": first_ns},
                "duration": {"nanoseconds": self._last_ns - first_ns},
                "message_count": self._counts.total(),
            }

        topics = [
            {
                "topic_metadata": {
                    "name": full_name(self._namespace, topic.name),
                    "type": topic.type_name,
                    "serialization_format": "cdr",
                    "offered_qos_profiles": _offered_qos(topic),
                },
                "message_count": self._counts[topic],
            }
            for topic in self._channels
        ]
        information = {
            "version": _ROSBAG2_VERSION,
            "storage_identifier": "mcap",
            **extent(),
            "topics_with_message_count": topics,
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": [BAG_FILE],
            "files": [{"path": BAG_FILE, **extent()}],
        }
        return yaml.safe_dump({"rosbag2_bagfile_information": information}, sort_keys=False)


def _offered_qos(topic: Topic) -> str:
    """In rmw's numbers: keep last, reliable, and transient local or volatile."""
    profile: dict[str, object] = {
        "history": 1,
        "depth": 10,
        "reliability": 1,
        "durability": 1 if topic.latched else 2,
        "liveliness": 1,
        "avoid_ros_namespace_conventions": False,
    }
    for name in ("deadline", "lifespan", "liveliness_lease_duration"):
        profile[name] = {"sec": 9223372036, "nsec": 854775807}
    return yaml.safe_dump([profile], sort_keys=False)
