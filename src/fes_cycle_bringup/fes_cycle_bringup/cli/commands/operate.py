"""The commands that operate the ride that is up."""

import os
import time
from argparse import Namespace
from typing import Any

import rclpy

from fes_cycle_bringup.launching.domain_lock import checked_namespace
from fes_cycle_bringup.outcome import Outcome
from fes_cycle_core import topics
from fes_cycle_core.errors import RefusedError
from fes_cycle_core.files.path_text import readable
from fes_cycle_core.network.domain import checked_domain, search_time_s
from fes_cycle_core.network.hosts import Hosts, parse_hosts
from fes_cycle_core.ride_clock import ride_clock
from fes_cycle_core.ros.messages import ros_type
from fes_cycle_core.ros.pubsub import QUIETLY, Inbox, make_node, start_ros
from fes_cycle_core.signals import RideStatus, payload_fields

_ANSWER_S = 4.0
_RETRY_S = 0.5
_TRIGGERS = {
    "start": topics.START,
    "pause": topics.PAUSE,
    "stop": topics.STOP,
    "reset": topics.RESET,
    "check-turn": topics.CHECK_TURN,
}


def status(arguments: Namespace) -> Outcome:
    now = _heard(Inbox(_operator(arguments), topics.STATUS))
    if not now:
        raise _no_ride()
    text = (
        f"{now.state.capitalize()}: {now.reason}\n{ride_clock(now.elapsed_s)} and "
        f"{now.revolutions:.1f} revolutions ridden. The target is {now.target_cadence_rpm:g} rpm."
    )
    if now.warning:
        text += f"\nWarning: {now.warning}"
    return Outcome({key: getattr(now, key) for key in payload_fields(RideStatus)}, text)


def trigger(arguments: Namespace) -> Outcome:
    return _call(arguments, _TRIGGERS[arguments.command])


def zero(arguments: Namespace) -> Outcome:
    return _call(arguments, topics.ZERO, angle_deg=arguments.angle_deg)


def cadence(arguments: Namespace) -> Outcome:
    return _call(arguments, topics.SET_CADENCE, cadence_rpm=arguments.rpm)


def intensity(arguments: Namespace) -> Outcome:
    share = arguments.percent / 100
    if arguments.muscle is None:
        return _call(arguments, topics.SET_INTENSITY, intensity=share)
    muscle = readable(arguments.muscle)
    return _call(arguments, topics.SET_MUSCLE_INTENSITY, muscle=muscle, intensity=share)


def note(arguments: Namespace) -> Outcome:
    node = _operator(arguments)
    inbox = Inbox(node, topics.STATUS)
    outcome = _ask(node, topics.MARK_NOTE, text=readable(arguments.text))
    if outcome.succeeded and (now := _heard(inbox)):
        return Outcome(outcome.data, f"Marked at {ride_clock(now.elapsed_s)} ridden.")
    return outcome


def inject(arguments: Namespace) -> Outcome:
    return _call(arguments, topics.INJECT, fault=arguments.fault)


def _heard(inbox: Inbox) -> RideStatus | None:
    deadline_s = time.monotonic() + search_time_s()
    while not (heard := inbox.signals()) and time.monotonic() < deadline_s:
        time.sleep(0.01)
    return heard[-1] if heard else None


def _call(arguments: Namespace, service: topics.Service, **fields: object) -> Outcome:
    return _ask(_operator(arguments), service, **fields)


def _ask(node: Any, service: topics.Service, **fields: object) -> Outcome:
    kind = ros_type(service.type_name)
    # DDS can lose a request made just after discovery. Only what is safe twice is sent twice.
    tries = round(_ANSWER_S / _RETRY_S) if service in (topics.STOP, topics.PAUSE) else 1
    client = node.create_client(kind, service.name)
    deadline_s = time.monotonic() + search_time_s()
    while not client.service_is_ready():
        if time.monotonic() > deadline_s:
            raise _no_ride()
        time.sleep(0.005)
    for _ in range(tries):
        future = client.call_async(kind.Request(**fields))
        rclpy.spin_until_future_complete(node, future, timeout_sec=_ANSWER_S / tries)
        if reply := future.result():
            data = {"success": reply.success, "message": reply.message}
            return Outcome(data, reply.message, reply.success)
    raise RefusedError("The ride did not answer. To end it, press Ctrl-C where it runs.")


def _operator(arguments: Namespace) -> Any:
    namespace = checked_namespace(arguments.namespace)
    start_ros(QUIETLY, _hosts(arguments))
    name = f"operator_{os.getpid()}"
    return make_node(name, namespace=namespace, start_parameter_services=False, enable_rosout=False)


def _hosts(arguments: Namespace) -> Hosts | None:
    """Only network.hosts is read, so that no other mistake in a file can hold up a stop."""
    if not (arguments.config or arguments.set):
        return None
    # Imported only now, since the schema would double the time that a stop takes.
    from fes_cycle_bringup.load_config import given_settings
    from fes_cycle_description.config.resolve import resolve

    setting = given_settings(arguments.config, arguments.set).get("network.hosts")
    return parse_hosts(resolve({"network.hosts": setting}).network.hosts) if setting else None


def _no_ride() -> RefusedError:
    return RefusedError(
        f"No ride answers on ROS domain {checked_domain()}. Is one up, with the same "
        "ROS_DOMAIN_ID, RMW_IMPLEMENTATION and --namespace?"
    )
