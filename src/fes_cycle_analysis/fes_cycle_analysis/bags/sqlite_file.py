"""Reads rosbag2's SQLite storage, without ever writing beside it."""

import contextlib
import shutil
import sqlite3
import tempfile
from pathlib import Path

from fes_cycle_analysis.bags.contents import BagContents, Channel

MAGIC = b"SQLite format 3\0"


def read_sqlite(path: Path, name: str, contents: BagContents) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        address = f"{path.resolve().as_uri()}?immutable=1"
        # A killed recorder leaves its newest messages in a log, which SQLite merges by writing.
        if (log := path.with_name(f"{path.name}-wal")).exists():
            shutil.copyfile(log, Path(scratch, "copy-wal"))
            address = shutil.copyfile(path, Path(scratch, "copy")).as_uri()
        try:
            with contextlib.closing(sqlite3.connect(address, uri=True)) as database:
                _read(database, contents)
        except (sqlite3.Error, TypeError):
            contents.warnings.append(f"{name} is cut short or damaged. What follows is missing.")


def _read(database: sqlite3.Connection, contents: BagContents) -> None:
    # Lets SQLite open a file that is shorter than its header says.
    database.execute("PRAGMA writable_schema = ON")
    definitions: dict[str, str] = {}
    # Bags from before Iron have no such table.
    with contextlib.suppress(sqlite3.OperationalError):
        query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
        definitions = dict(database.execute(f"{query} WHERE encoding = 'ros2msg'"))
    streams = {
        number: contents.stream(Channel(topic, type_name), definitions.get(type_name, ""))
        for number, topic, type_name in database.execute("SELECT id, name, type FROM topics")
    }
    useful = ",".join(str(int(number)) for number, stream in streams.items() if stream)
    query = f"SELECT topic_id, timestamp, data FROM messages WHERE topic_id IN ({useful})"
    for number, log_ns, payload in database.execute(query):
        if stream := streams[number]:
            stream.add(max(0, log_ns), bytes(payload))
