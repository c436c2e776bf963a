"""Hands a graph to launch_ros, with the same checks and outputs as `fes-cycle`."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from fes_cycle_analysis._reading import read_recording
from fes_cycle_analysis._recording import Choices
from fes_cycle_description._config import Config
from fes_cycle_description._errors import InputError
from fes_cycle_description._settings import Settings
from launch import LaunchDescription

from ._configuring import given_settings
from ._graphs import Graph
from ._plan import Plan
from ._preparing import prepare_hardware, prepare_sim
from ._replaying import graph_to_replay, replay_config
from ._reporting import report_folder

Given = dict[str, str]

_ARGUMENTS = {
    "config": ("", "Configuration files or bundled names, with commas between; later wins."),
    "out": ("", "The ride's folder. By default a new one in rides/."),
    "record": ("true", "Whether to write a bag and a report."),
    "bag": ("", "The recording to replay. In a ride, where to write the bag, if not in `out`."),
    "dashboard": ("true", "Whether to serve the operator's page."),
    "namespace": ("", "The ROS namespace of every node, topic and service."),
}


def describe_sim() -> Any:
    return _describe(lambda settings, _: prepare_sim(settings))


def describe_hardware() -> Any:
    return _describe(lambda settings, _: prepare_hardware(settings))


def describe_replay() -> Any:
    def prepare(settings: Settings, given: Given) -> tuple[Graph, Config]:
        if not given["bag"]:
            raise InputError("Name the recording to replay, with bag:=PATH.")
        path = Path(given["bag"])
        config = replay_config(read_recording(path), settings)
        return graph_to_replay(path, Choices(), fast=False), config

    return _describe(prepare)


def _describe(prepare: Callable[[Settings, Given], tuple[Graph, Config]]) -> Any:
    def start(context: Any) -> list[Any]:
        given = {name: context.launch_configurations[name] for name in _ARGUMENTS}
        record, page = (_flag(name, given[name]) for name in ("record", "dashboard"))
        graph, config = prepare(given_settings(filter(None, given["config"].split(","))), given)
        if not graph.leads_here:
            raise InputError(
                "The supervisor is on another computer. Join it with `fes-cycle ride`."
            )
        out = Path(given["out"]) if given["out"] else None
        bag = Path(given["bag"]) if given["bag"] and graph.kind != "replayed" else None
        return _nodes(Plan(graph, config, out, given["namespace"], record, bag, page))

    declared = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, (default, meaning) in _ARGUMENTS.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])


def _flag(name: str, text: str) -> bool:
    if text.lower() not in ("true", "false"):
        raise InputError(f"{name} is {text}, but must be true or false.")
    return text.lower() == "true"


def _nodes(plan: Plan) -> list[Any]:
    leader = plan.graph.members[0].name
    # The report waits for the recorder, which outlives the leader by the ride's last messages.
    awaited = {leader, "recorder"} if plan.bag else {leader}

    def on_exit(name: str) -> Any:
        def leave(*_: Any) -> list[Any]:
            if name not in awaited:
                return []
            awaited.remove(name)
            actions = [Shutdown(reason="The ride is over.")] if name == leader else []
            if not awaited and plan.bag:
                actions.insert(0, LogInfo(msg=report_folder(plan.folder, plan.bag).text))
            return actions

        return leave

    return [
        Node(
            executable=sys.executable,
            exec_name=member.name,
            arguments=plan.arguments(member),
            additional_env=plan.environment(),
            output="screen",
            on_exit=on_exit(member.name),
        )
        for member in plan.graph.local
    ]
