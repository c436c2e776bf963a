"""Publishers and subscriptions that carry plain signals, with each one's QoS declared once."""

import contextlib
import importlib
import os
import re
import sys
from collections.abc import Iterator
from typing import Any

import rclpy
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

from fes_cycle_core.errors import InputError
from fes_cycle_core.files.path_text import path_from_text, readable
from fes_cycle_core.network.dds_profile import SOUGHT_BRIEFLY_S, check_confined, confine
from fes_cycle_core.network.domain import require_room
from fes_cycle_core.network.hosts import Hosts
from fes_cycle_core.network.middleware import require_usable_ros
from fes_cycle_core.ros.messages import codec_of, from_message, ros_type, to_message
from fes_cycle_core.ros.rclpy_internals import take_message
from fes_cycle_core.topics import Topic

# Two seconds of crank samples. A full history drops its oldest, so publishing never blocks.
_DEPTH = 256
# What the recorder can catch up on: half a minute of the crank, or four seconds at 1 kHz.
LOSSLESS_DEPTH = 4096
# The bag is the record of a ride, so ROS keeps no log file of its own.
QUIETLY = ["--ros-args", "--log-level", "warn", "--disable-external-lib-logs"]
# A node that is collected leaves DDS, which can hang. So only `ros_running` ends one.
_nodes: list[Any] = []


def start_ros(
    arguments: list[str] | None = None, hosts: Hosts | None = None, sought_s: int = SOUGHT_BRIEFLY_S
) -> None:
    """rclpy's own signal handlers would shut DDS down before a last message could leave."""
    require_usable_ros()
    require_room(1)
    confine(hosts, sought_s)
    given = sys.argv if arguments is None else arguments
    words = list(map(_in_utf_8, ["", *given], given))
    try:
        rclpy.init(args=words, signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        cause = re.sub(r",? at \S+:\d+", "", str(error))
        raise InputError(f"ROS cannot start with these arguments: {cause}") from None


def _in_utf_8(option: str, word: str) -> str:
    """rclpy takes every argument as UTF-8, which a file's name need not be."""
    if option == "--params-file" and not str(path := path_from_text(word)).isascii():
        with contextlib.suppress(OSError):
            return f"/proc/self/fd/{os.open(path, os.O_RDONLY)}"
    return readable(word)


@contextlib.contextmanager
def ros_running(
    arguments: list[str] | None = None, hosts: Hosts | None = None, sought_s: int = SOUGHT_BRIEFLY_S
) -> Iterator[None]:
    """Leaves DDS in order, so that others see at once that this node's services have gone."""
    start_ros(arguments, hosts, sought_s)
    try:
        yield
    finally:
        rclpy.try_shutdown()


def make_node(name: str, **options: Any) -> Any:
    node = Node(name, **options)
    _nodes.append(node)
    check_confined()
    return node


def _qos(topic: Topic, reliable: bool, depth: int) -> Any:
    return QoSProfile(
        depth=depth,
        reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
        durability=DurabilityPolicy.TRANSIENT_LOCAL if topic.latched else DurabilityPolicy.VOLATILE,
    )


def _no_event_handlers(kind: str) -> Any:
    """Looked up only now, so that an older ROS 2 is refused in words and not by an import."""
    return getattr(importlib.import_module("rclpy.event_handler"), kind)(
        use_default_callbacks=False
    )


class Outlet:
    """A publisher of plain signals.

    It is reliable, since a best-effort publisher would not reach a reliable subscriber.
    """

    def __init__(self, node: Any, topic: Topic) -> None:
        self._topic, self._codec = topic, codec_of(topic)
        self.publisher = node.create_publisher(
            ros_type(topic.type_name),
            topic.name,
            _qos(topic, reliable=True, depth=_DEPTH),
            event_callbacks=_no_event_handlers("PublisherEventCallbacks"),
        )

    def send(self, signal: Any) -> None:
        codec = self._codec
        self.publisher.publish(codec.encode(signal) if codec else to_message(self._topic, signal))


class _Parked(ReentrantCallbackGroup):  # type: ignore[misc]
    """Keeps the executor away from a subscription, which its Inbox empties instead."""

    def can_execute(self, entity: Any) -> bool:
        return False


class Inbox:
    """A subscription that its node empties when it chooses, at a tenth of an executor's cost.

    It is best effort unless lossless, so that a lost message never holds up a newer one.
    """

    def __init__(
        self, node: Any, topic: Topic, *, lossless: bool = False, depth: int = _DEPTH
    ) -> None:
        self._topic, self._codec = topic, codec_of(topic)
        self._depth = LOSSLESS_DEPTH if lossless else depth
        self.subscription = node.create_subscription(
            ros_type(topic.type_name),
            topic.name,
            lambda _: None,
            _qos(topic, lossless, self._depth),
            callback_group=_Parked(),
            event_callbacks=_no_event_handlers("SubscriptionEventCallbacks"),
        )

    def take(self, *, raw: bool = False) -> Iterator[tuple[Any, dict[str, int]]]:
        """The waiting messages, each with its DDS information. A flood cannot hold the caller."""
        for _ in range(self._depth):
            if (taken := take_message(self.subscription, raw)) is None:
                return
            yield taken

    def signals(self) -> list[Any]:
        topic, codec = self._topic, self._codec
        if codec:
            converted = [codec.decode(data) for data, _ in self.take(raw=True)]
        else:
            converted = [from_message(topic, message) for message, _ in self.take()]
        return [signal for signal in converted if signal is not None]
