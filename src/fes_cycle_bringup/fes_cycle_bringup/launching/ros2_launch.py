"""Hands a graph to launch_ros, with the same checks and outputs as `fes-cycle`."""

import functools
import sys
from pathlib import Path
from typing import Any

from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from fes_cycle_analysis.recording import Choices, Recording
from fes_cycle_bringup.launching.ending import ending_after_exit
from fes_cycle_bringup.launching.hardware_warnings import hardware_warnings
from fes_cycle_bringup.launching.inherited_parameters import inherit
from fes_cycle_bringup.launching.launch_arguments import LAUNCH_ARGUMENTS
from fes_cycle_bringup.launching.preflight import WARNING, prepare_hardware, prepare_sim
from fes_cycle_bringup.launching.replay_preflight import prepare_replay
from fes_cycle_bringup.launching.ride_plan import RidePlan
from fes_cycle_bringup.load_config import given_settings
from fes_cycle_bringup.reporting import conclude
from fes_cycle_bringup.terminal.briefing import show_dose, show_warnings
from fes_cycle_bringup.terminal.text import printable
from fes_cycle_core.errors import InputError, RefusedError
from fes_cycle_core.process import ENDED_IN_FAULT
from fes_cycle_core.signals import RideStatus
from fes_cycle_description.config.resolve import merge
from launch import LaunchDescription

# The recorder must close its bag, and the page must wait for the report.
_PATIENCE_S = 20
# Where launch_ros keeps what SetParameter and SetParametersFromFile have given.
_INHERITED = "global_params"


def describe(name: str) -> Any:
    """`name` is the launch file's: sim, hardware or replay."""
    declared = [
        DeclareLaunchArgument(argument, default_value=default, description=meaning)
        for argument, (default, meaning) in LAUNCH_ARGUMENTS.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=_start, args=[name])])


def _start(context: Any, name: str) -> list[Any]:
    given = {argument: context.launch_configurations[argument] for argument in LAUNCH_ARGUMENTS}
    record, page = (_flag(flag, given[flag]) for flag in ("record", "dashboard"))
    out, bag = (Path(given[it]).expanduser() if given[it] else None for it in ("out", "bag"))
    inherited = inherit(context.launch_configurations.get(_INHERITED, []), name == "hardware")
    files = given_settings(filter(None, given["config"].split(",")))
    settings, replayed = merge([files, inherited.settings]), None
    if name == "sim":
        graph, config = prepare_sim(settings)
        show_dose(config)
    elif name == "hardware":
        show_warnings(hardware_warnings(settings))
        graph, config = prepare_hardware(settings)
        print(WARNING, file=sys.stderr)
        show_dose(config)
    elif bag:
        graph, config, replayed = prepare_replay(bag, settings, Choices(), fast=False)
    else:
        raise InputError("Name the recording to replay, with bag:=PATH.")
    if not graph.leads_here:
        raise InputError("The supervisor is on another computer. Join it with `fes-cycle ride`.")
    plan = RidePlan(graph, config, out, given["namespace"], record, None if replayed else bag, page)
    exits = _ExitHandler(plan, replayed)
    nodes = [
        Node(
            executable=sys.executable,
            exec_name=member.name,
            arguments=plan.arguments(member),
            additional_env=plan.environment(),
            output="screen",
            sigterm_timeout=str(_PATIENCE_S),
            on_exit=functools.partial(exits.hear_exit, member.name),
        )
        for member in plan.graph.local
    ]
    # Within the group alone, so that the lab's own nodes keep all their parameters.
    return [GroupAction([OpaqueFunction(function=_hand_down, args=[inherited.others]), *nodes])]


def _hand_down(context: Any, parameters: list[tuple[str, Any]]) -> None:
    context.launch_configurations[_INHERITED] = parameters


def _flag(name: str, text: str) -> bool:
    if text.lower() not in ("true", "false"):
        raise InputError(f"{name} is {text}, but must be true or false.")
    return text.lower() == "true"


class _ExitHandler:
    """Ends the launch as its nodes exit, and writes the report.

    Launch's only way to a failing exit status is an exception, which it prints as one line.
    """

    def __init__(self, plan: RidePlan, replayed: Recording | None) -> None:
        self._plan, self._replayed = plan, replayed
        self._leader = plan.graph.leader.name
        self._alive = {member.name for member in plan.graph.local}
        self._unreported = bool(plan.bag)
        self._last: RideStatus | None = None
        self._failure = ""

    def hear_exit(self, name: str, event: Any, _: Any) -> list[Any]:
        self._alive.discard(name)
        exit_status: int = event.returncode
        # Launch hears no status, so it leaves a ride that never starts to the supervisor.
        ending = ending_after_exit(self._plan.graph, name, exit_status, started=True)
        if name == self._leader and exit_status == ENDED_IN_FAULT:
            # The bag holds the leader's own account.
            self._failure = self._failure or "The ride ended in a fault."
        elif ending and ending.end_reason == "fault" and not self._last:
            self._failure = ending.reason.text
            self._last = RideStatus(0, self._plan.ride_id, "idle").finished(ending)
        # The bag is whole only once the recorder has exited too.
        if self._unreported and not self._alive & {self._leader, "recorder"}:
            self._unreported = False
            self._report()
        if self._failure and not self._alive:
            raise RefusedError(self._failure)
        return [Shutdown(reason="The ride is over.")] if ending else []

    def _report(self) -> None:
        try:
            outcome = conclude(self._plan.folder, self._last, self._plan.bag, self._replayed)
        except RefusedError as error:
            self._failure = str(error)
            return
        print(printable(outcome.text), flush=True)
        if not outcome.succeeded:
            self._failure = self._failure or "The ride or its report failed."
