"""The one import of a launch file. It hands a ride, planned in `launching`, to launch_ros."""

import contextlib
import functools
import signal
import sys
from pathlib import Path
from typing import Any

from launch.actions import (
    DeclareLaunchArgument,
    EmitEvent,
    GroupAction,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
)
from launch.event_handlers import OnProcessStart, OnShutdown
from launch.events.process import ShutdownProcess
from launch.logging import get_logger
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from fes_cycle_bringup.launching.graphs import Member
from fes_cycle_bringup.launching.launch_arguments import arguments_of
from fes_cycle_bringup.launching.launch_request import (
    INHERITED_PARAMETERS,
    LaunchRequest,
    PlannedLaunch,
)
from fes_cycle_bringup.launching.launched_ride import LaunchedRide
from fes_cycle_bringup.launching.viewers import viewer_options, viewers, what_to_install
from fes_cycle_bringup.terminal.briefing import show_warnings
from fes_cycle_core.errors import RefusedError
from launch import LaunchDescription

# The recorder must close its bag, and the page must wait for the report.
_PATIENCE_S = 20


def describe(name: str) -> Any:
    """`name` is the launch file's: sim, hardware or replay."""
    declared = [
        DeclareLaunchArgument(argument, default_value=default, description=meaning)
        for argument, (default, meaning) in arguments_of(name).items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=_start, args=[name])])


def _start(context: Any, name: str) -> list[Any]:
    if context.is_shutdown:
        return []
    given, included = context.launch_configurations, _is_included(context)
    with contextlib.ExitStack() as while_up:
        # Launch hears Ctrl-C by other means. Python's own exception would cut a node's start short.
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            while_up.callback(signal.signal, signal.SIGINT, signal.default_int_handler)
            signal.signal(signal.SIGINT, lambda *_: None)
        planned = LaunchRequest(name, given, context.argv, included).planned()
        return _Actions(planned, while_up.pop_all()).all()


def _is_included(context: Any) -> bool:
    """Launch includes even the file that it was asked for, so only its command line tells."""
    file = Path(context.get_locals_as_dict().get("current_launch_file_path", "")).resolve()
    words = [word for word in sys.argv if ":=" not in word]
    return "fes_cycle_bringup" not in words and all(Path(it).resolve() != file for it in words)


class _Actions:
    """One ride's processes, and what launch does as they start and exit."""

    def __init__(self, launch: PlannedLaunch, while_up: contextlib.ExitStack) -> None:
        self._launch, self._plan, self._while_up = launch, launch.plan, while_up
        self._ride = LaunchedRide(launch.plan, launch.replayed)
        self._nodes = {member.name: self._node(member) for member in self._plan.graph.local}
        self._processes = [*self._nodes.values(), *(self._viewers() if launch.rviz else [])]

    def all(self) -> list[Any]:
        started = [
            OnProcessStart(target_action=node, on_start=functools.partial(self._hear_start, name))
            for name, node in self._nodes.items()
        ]
        # This acts at once, while launch's own signals to the nodes wait in its queue.
        stopped = OnShutdown(on_shutdown=lambda *_: self._ride.stop())
        return [
            *map(RegisterEventHandler, (*started, stopped)),
            # Within the group alone, so that the lab's own nodes keep all their parameters.
            GroupAction([OpaqueFunction(function=self._hand_down), *self._processes]),
        ]

    def _node(self, member: Member) -> Any:
        executable, *arguments = self._ride.command(member)
        return Node(
            executable=executable,
            exec_name=member.name,
            arguments=arguments,
            additional_env=self._plan.environment(),
            output="screen",
            sigterm_timeout=str(_PATIENCE_S),
            on_exit=functools.partial(self._hear_exit, member.name),
        )

    def _viewers(self) -> list[Any]:
        if not (found := viewers(self._plan)):
            show_warnings([what_to_install()])
        return [
            Node(
                executable=str(it.executable),
                arguments=it.arguments,
                parameters=[
                    {name: ParameterValue(text, value_type=str)}
                    for name, text in it.text_parameters.items()
                ],
                **viewer_options(self._plan),
            )
            for it in found
        ]

    def _hand_down(self, context: Any) -> None:
        context.launch_configurations[INHERITED_PARAMETERS] = self._launch.parameters

    def _hear_start(self, name: str, event: Any, _: Any) -> None:
        self._ride.hear_start(name, event.pid)

    def _hear_exit(self, name: str, event: Any, _: Any) -> list[Any]:
        ends = self._ride.hear_exit(name, event.returncode)
        if self._ride.is_over:
            self._while_up.close()
        if self._ride.is_over and self._ride.failure:
            if self._launch.shutdown:
                # Launch's only way to a failing exit status. It prints this as one line.
                raise RefusedError(self._ride.failure)
            get_logger("fes_cycle").error(self._ride.failure)
        if not ends:
            return []
        ours = EmitEvent(event=ShutdownProcess(process_matcher=self._processes.__contains__))
        return [Shutdown(reason="The ride is over.")] if self._launch.shutdown else [ours]
