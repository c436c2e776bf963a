"""A fast ride, written to the bag that the nodes would have made."""

import functools
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from rclpy.serialization import serialize_message
from rosbags.typesys import Stores, get_typestore

from fes_cycle_analysis.bags.writer import BagWriter
from fes_cycle_analysis.recording import Origin
from fes_cycle_core import topics
from fes_cycle_core.ros.messages import codec_of, to_message
from fes_cycle_core.signals import Health, Joints, RideStatus
from fes_cycle_core.timing import HEALTH_HZ, Metronome
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.urdf import joint_positions_rad, urdf
from fes_cycle_sim.fast_ride import FastRide


def record_fast_ride(
    config: Config,
    folder: Path,
    ride_id: str,
    first_ns: int,
    carry_on: Callable[[RideStatus], bool] = lambda _: True,
) -> RideStatus:
    """`carry_on` sees the ride's progress, and stops it by answering False."""
    bag = BagWriter(folder, config, Origin(ride_id, "fast"))
    linkage = config.linkage
    joints_beat, health_beat = Metronome(topics.JOINTS_HZ, first_ns), Metronome(HEALTH_HZ, first_ns)

    def write(topic: topics.Topic, signal: Any) -> None:
        log_ns = getattr(signal, "stamp_ns", first_ns)
        bag.write(topic, log_ns, _serialise(topic, signal))
        if topic is topics.CRANK and joints_beat.beat(log_ns):
            write(topics.JOINTS, Joints(log_ns, joint_positions_rad(linkage, signal.angle_rad)))
        if topic is topics.STATUS and (health_beat.beat(log_ns) or signal.state == "finished"):
            health = ride.supervisor.health(log_ns)
            write(topics.DIAGNOSTICS, Health(log_ns, ride_id, "supervisor", *health))
            if not carry_on(signal):
                ride.supervisor.stop()

    ride = FastRide(config, write, ride_id, first_ns)
    try:
        write(topics.URDF, urdf(config))
        return ride.run()
    finally:
        bag.close()


def _serialise(topic: topics.Topic, signal: Any) -> bytes:
    if codec := codec_of(topic):
        return codec.encode(signal)
    message = to_message(topic, signal)
    if topic is not topics.JOINTS:
        return bytes(serialize_message(message))
    # rclpy pads a message that ends in empty arrays, and rosbags then refuses to read it.
    arrays = {name: np.array(getattr(message, name)) for name in ("position", "velocity", "effort")}
    joints = SimpleNamespace(header=message.header, name=message.name, **arrays)
    return bytes(_standard_types().serialize_cdr(joints, topic.type_name))


@functools.cache
def _standard_types() -> Any:
    return get_typestore(Stores.ROS2_JAZZY)
