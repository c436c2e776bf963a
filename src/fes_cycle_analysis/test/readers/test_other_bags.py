"""Bags as other programs write them. Each holds a crank that turns at 45 rpm for 8 s."""

import math
import shutil
import sqlite3

import numpy as np
import pytest
import yaml
from mcap.writer import CompressionType
from mcap.writer import Writer as McapWriter
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

from fes_cycle_analysis import load_ride
from fes_cycle_analysis.metrics import summarise
from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_analysis.recording import Choices
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_core.errors import InputError

ROS2, ROS1 = get_typestore(Stores.ROS2_HUMBLE), get_typestore(Stores.ROS1_NOETIC)
RATE_RAD_S = 45 * math.tau / 60
TIMES_NS = range(1_700_000_000 * 10**9, 1_700_000_008 * 10**9 + 1, 20_000_000)
AXIS = np.array([0.6, 0.0, -0.8])


def header(store, time_ns):
    stamp = store.types["builtin_interfaces/msg/Time"](*divmod(time_ns, 10**9))
    sequence = {"seq": 7} if store is ROS1 else {}
    return store.types["std_msgs/msg/Header"](**sequence, stamp=stamp, frame_id="base")


def joints(names=("hip", "j2"), turning=(0, 1), field="position", stamped=True):
    def make(store, time_ns, time_s):
        values = dict.fromkeys(("position", "velocity", "effort"), np.zeros(0))
        each = RATE_RAD_S * time_s % math.tau if field == "position" else RATE_RAD_S
        values[field] = each * np.array(turning) + 0.1 * math.sin(time_s) * (1 - np.array(turning))
        kind = store.types["sensor_msgs/msg/JointState"]
        return kind(header(store, time_ns * stamped), list(names), **values)

    return make


def imu(orientation=True, gyro=True):
    def make(store, time_ns, time_s):
        half_rad, types = RATE_RAD_S * time_s / 2, store.types
        # Tared with the sensor a quarter turn about x: (1, 1, 0, 0)/√2 times the crank's turn.
        w, (x, y, z) = math.cos(half_rad), AXIS * math.sin(half_rad)
        pose = np.array([x + w, y - z, z + y, w - x]) / math.sqrt(2) * orientation
        vector = types["geometry_msgs/msg/Vector3"]
        parts = types["geometry_msgs/msg/Quaternion"](*pose), vector(*AXIS * RATE_RAD_S * gyro)
        fields = (it for part in (*parts, vector(0, 0, 0)) for it in (part, np.zeros(9)))
        return types["sensor_msgs/msg/Imu"](header(store, time_ns), *fields)

    return make


def messages(store, make, times_ns=TIMES_NS):
    serialise = store.serialize_ros1 if store is ROS1 else store.serialize_cdr
    for time_ns in times_ns:
        message = make(store, time_ns, (time_ns - TIMES_NS[0]) / 1e9)
        yield message.__msgtype__, time_ns, serialise(message, message.__msgtype__)


def write(writer, makers, store=ROS2, times_ns=TIMES_NS):
    with writer:
        for topic, make in makers.items():
            connection = None
            for type_name, time_ns, data in messages(store, make, times_ns):
                connection = connection or writer.add_connection(topic, type_name, typestore=store)
                writer.write(connection, time_ns, data)
    return writer.path


def ros2_writer(path, storage="MCAP", mode="NONE", version=9):
    writer = rosbag2.Writer(path, version=version, storage_plugin=rosbag2.StoragePlugin[storage])
    writer.set_compression(rosbag2.CompressionMode[mode], rosbag2.CompressionFormat.ZSTD)
    return writer


def read(path, duration_s=8, **choices):
    before = {file: file.read_bytes() for file in path.parent.rglob("*") if file.is_file()}
    assert before
    summary = summarise(Timeline(read_recording(path, Choices(**choices))))
    assert {file: file.read_bytes() for file in path.parent.rglob("*") if file.is_file()} == before
    assert summary["cadence_mean_rpm"] == pytest.approx(45, abs=0.01)
    assert summary["duration_s"] == duration_s
    return " ".join(summary["notes"]), " ".join(summary["warnings"])


@pytest.mark.parametrize(
    ("storage", "mode"),
    [
        ("MCAP", "STORAGE"),
        *((s, m) for s in ("MCAP", "SQLITE3") for m in ("NONE", "FILE", "MESSAGE")),
    ],
)
def test_each_storage_and_compression(tmp_path, storage, mode):
    bag = write(ros2_writer(tmp_path / "bag", storage, mode), {"/joints": joints()})
    bag = bag.rename(tmp_path / "bag #1?")
    assert read(bag) == ("The crank is the position of joint `j2`, on /joints.", "")
    (bare,) = (path for path in bag.iterdir() if path.name != "metadata.yaml")
    assert read(bare)[1] == ""


def test_humbles_sqlite_has_no_definitions(tmp_path):
    bag = write(ros2_writer(tmp_path / "bag", "SQLITE3", version=8), {"/imu": imu()})
    with sqlite3.connect(bag / "bag.db3") as database:
        database.executescript("DROP TABLE message_definitions; DROP TABLE metadata")
    assert read(bag)[1] == ""


@pytest.mark.parametrize(
    "chunking", [{"use_chunking": False}, {"compression": CompressionType.LZ4}]
)
@pytest.mark.parametrize("encoding", ["", "ros2idl"])
def test_an_mcap_without_a_usable_definition(tmp_path, chunking, encoding):
    with (tmp_path / "bare.mcap").open("wb") as file:
        writer = McapWriter(file, **chunking)
        writer.start("ros2")
        schema = writer.register_schema("sensor_msgs/msg/Imu", encoding, b"")
        channel = writer.register_channel("/imu", "cdr", schema)
        for _, time_ns, data in messages(ROS2, imu()):
            writer.add_message(channel, time_ns, bytes(data), time_ns)
        writer.finish()
    assert read(tmp_path / "bare.mcap")[1] == ""


def test_a_split_bag_is_read_in_order_and_a_lost_part_is_named(tmp_path):
    (bag := tmp_path / "split").mkdir()
    names = [f"split_{index}.mcap" for index in range(11)]
    for index, name in enumerate(names):
        part_ns = TIMES_NS[40 * index : 40 * (index + 1)]
        part = write(ros2_writer(tmp_path / f"part{index}"), {"/imu": imu()}, times_ns=part_ns)
        shutil.move(part / f"part{index}.mcap", bag / name)
    listing = {"rosbag2_bagfile_information": {"relative_file_paths": names}}
    (bag / "metadata.yaml").write_text(yaml.safe_dump(listing))
    assert read(bag)[1] == ""
    (bag / "split_3.mcap").unlink()
    warnings = read(bag)[1]
    assert "split_3.mcap is listed in metadata.yaml, but is missing" in warnings
    assert "lasts 0.82 s" in warnings


@pytest.mark.parametrize("compression", [None, "BZ2", "LZ4"])
def test_ros_1(tmp_path, compression):
    writer = rosbag1.Writer(tmp_path / "old.bag")
    if compression:
        writer.set_compression(writer.CompressionFormat[compression])
    assert read(write(writer, {"/imu": imu()}, ROS1))[1] == ""


@pytest.mark.parametrize("kind", ["ros1", "sqlite"])
def test_a_cut_file_gives_what_is_left(tmp_path, kind):
    if kind == "ros1":
        writer = rosbag1.Writer(tmp_path / "old.bag")
        writer.chunk_threshold = 10_000
        path = write(writer, {"/imu": imu()}, ROS1)
    else:
        path = write(ros2_writer(tmp_path / "bag", "SQLITE3"), {"/imu": imu()}) / "bag.db3"
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    with pytest.warns(UserWarning) as caught:
        ride = load_ride(path)
    assert "cut short" in str(caught[0].message)
    assert 4 < ride["time_s"][-1] < 7
    assert ride["cadence_rpm"] == pytest.approx(45)


@pytest.mark.parametrize(
    ("make", "note"),
    [
        (imu(gyro=False), "orientation about the axis (0.60, 0.00, -0.80)"),
        (imu(orientation=False), "gyro, which drifts, about the axis (0.60, 0.00, -0.80)"),
        (joints(field="velocity"), "integrated velocity of joint `j2`"),
        (joints(stamped=False), "timed by when it was recorded"),
        (joints(("wheel", "crank_joint"), (1, 1)), "joint `crank_joint`"),
    ],
)
def test_the_obvious_source_is_taken_and_named(tmp_path, make, note):
    assert note in read(write(ros2_writer(tmp_path / "bag"), {"/sensor": make}))[0]


def in_units(make, factor):
    def scaled(*arguments):
        message = make(*arguments)
        if hasattr(message, "position"):
            message.position, message.velocity = (
                message.position * factor,
                message.velocity * factor,
            )
        else:
            rate = message.angular_velocity
            rate.x, rate.y, rate.z = rate.x * factor, rate.y * factor, rate.z * factor
        return message

    return scaled


@pytest.mark.parametrize("make", [joints(("a",), (1,), "velocity"), imu(orientation=False)])
def test_a_rate_in_degrees_is_called_impossible_until_its_unit_is_given(tmp_path, make):
    bag = write(ros2_writer(tmp_path / "bag"), {"/crank": in_units(make, 180 / math.pi)})
    with pytest.warns(UserWarning, match="2578 rpm is impossible.*--angle-unit deg"):
        load_ride(bag)
    assert read(bag, angle_unit="deg")[1] == read(bag, cadence_unit="deg/s")[1] == ""


@pytest.mark.parametrize(
    ("turn", "option"), [(360, {"angle_unit": "deg"}), (4096, {"counts_per_turn": 4096})]
)
def test_a_joint_in_other_units_is_refused_until_they_are_given(tmp_path, turn, option):
    make = in_units(joints(("crank",), (1,)), turn / math.tau)
    bag = write(ros2_writer(tmp_path / "bag"), {"/joints": make})
    with pytest.raises(InputError, match="--angle-unit or --counts-per-turn"):
        read(bag)
    assert read(bag, **option)[1] == ""


def test_an_orientation_says_that_it_ignores_a_unit(tmp_path):
    assert (
        "ignored"
        in read(write(ros2_writer(tmp_path / "bag"), {"/imu": imu()}), angle_unit="deg")[0]
    )


def test_a_bag_that_is_sampled_too_slowly_has_a_warning(tmp_path):
    bag = write(ros2_writer(tmp_path / "bag"), {"/imu": joints(("a",), (1,))}, ROS2, TIMES_NS[::50])
    assert "Aliasing" in read(bag)[1]


@pytest.mark.parametrize(
    "make", [joints(), joints(field="velocity"), imu(), imu(orientation=False)]
)
def test_a_bag_gains_no_turns_in_a_long_gap(tmp_path, make):
    times_ns = [*TIMES_NS[:201], *(it + 3600 * 10**9 for it in TIMES_NS[200:])]
    bag = write(ros2_writer(tmp_path / "bag"), {"/sensor": make}, times_ns=times_ns)
    assert "not seen for 3600.0 s" in read(bag)[1]


@pytest.mark.parametrize("zeros", [1, 3, 4, 49, 512])
def test_zeros_before_the_index_of_a_ros_1_bag_are_no_damage(tmp_path, zeros):
    path = write(rosbag1.Writer(tmp_path / "old.bag"), {"/imu": imu()}, ROS1)
    whole = path.read_bytes()
    field = whole.index(b"index_pos=") + 10
    index_at = int.from_bytes(whole[field : field + 8], "little")
    head = whole[:field] + (index_at + zeros).to_bytes(8, "little") + whole[field + 8 : index_at]
    path.write_bytes(head + bytes(zeros) + whole[index_at:])
    assert read(path)[1] == ""


@pytest.mark.parametrize("has_schema", [True, False])
def test_the_topics_of_an_mcap_in_json_are_listed(tmp_path, has_schema):
    with (tmp_path / "json.mcap").open("wb") as file:
        writer = McapWriter(file)
        writer.start()
        schema = writer.register_schema("Crank", "jsonschema", b"{}") if has_schema else 0
        writer.add_message(writer.register_channel("/crank", "json", schema), 1, b"{}", 1)
        writer.finish()
    with pytest.raises(InputError, match="Its topics: /crank"):
        read(tmp_path / "json.mcap")


def test_an_ambiguous_bag_names_the_choices(tmp_path):
    makers = {"/left": imu(), "/bike": joints(("a", "b"), (1, 1))}
    bag = write(ros2_writer(tmp_path / "bag"), makers)
    with pytest.raises(InputError, match="--topic /left; --topic /bike --joint a; --topic /bike"):
        read(bag)
    assert "Imu" in read(bag, topic="left")[0]
    assert "`b`" in read(bag, joint="b")[0]
    with pytest.raises(InputError, match="no such crank"):
        read(bag, topic="/absent")


def test_a_bag_without_a_crank_lists_its_topics(tmp_path):
    makers = {"/chatter": lambda store, *_: store.types["std_msgs/msg/String"]("hello")}
    bag = write(ros2_writer(tmp_path / "bag"), makers)
    for _ in ("closed", "never closed"):
        with pytest.raises(InputError, match=r"holds no crank.*Its topics: /chatter"):
            read(bag)
        (bag / "metadata.yaml").unlink(missing_ok=True)


@pytest.mark.parametrize(("name", "size"), [("huge.mcap", 4 * 10**9 + 1), ("huge.csv", 10**8 + 1)])
def test_a_file_past_the_limit_is_refused_unread(tmp_path, name, size):
    with (tmp_path / name).open("wb") as file:
        file.truncate(size)
    with pytest.raises(InputError, match="larger than the limit"):
        read_recording(tmp_path / name)
