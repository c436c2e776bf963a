"""Turns what `ros2 launch` was given into a planned ride, with the same checks as `fes-cycle`."""

import contextlib
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from fes_cycle_analysis.recording import Choices, Recording
from fes_cycle_bringup.launching.graphs import Graph
from fes_cycle_bringup.launching.hardware_warnings import hardware_warnings
from fes_cycle_bringup.launching.inherited_parameters import inherit
from fes_cycle_bringup.launching.launch_arguments import (
    arguments_of,
    in_launch_terms,
    misplaced_keys,
    misspelt,
)
from fes_cycle_bringup.launching.preflight import WARNING, prepare_hardware, prepare_sim
from fes_cycle_bringup.launching.replay_preflight import prepare_replay
from fes_cycle_bringup.launching.ride_plan import RidePlan
from fes_cycle_bringup.load_config import given_settings
from fes_cycle_bringup.shared_options import READING, listed
from fes_cycle_bringup.terminal.briefing import show_dose, show_warnings
from fes_cycle_bringup.terminal.text import printable
from fes_cycle_core.errors import InputError, RefusedError
from fes_cycle_core.network.middleware import network_warning
from fes_cycle_description.config.parameter_names import is_configuration
from fes_cycle_description.config.resolve import merge, resolve
from fes_cycle_description.config.schema import Config
from fes_cycle_description.config.yaml_reader import Settings, parse_pairs

# Where launch_ros keeps what SetParameter and SetParametersFromFile, and PushRosNamespace, gave.
INHERITED_PARAMETERS, _PUSHED_NAMESPACE = "global_params", "ros_namespace"


class PlannedLaunch(NamedTuple):
    """A ride whose nodes are ready to be started."""

    plan: RidePlan
    replayed: Recording | None
    parameters: list[tuple[str, Any]]  # of the parent's, those that the nodes still get
    shutdown: bool
    rviz: bool


class LaunchRequest:
    """One launch file's arguments, among those of any file that includes it."""

    def __init__(
        self, file: str, configurations: Mapping[str, Any], typed: Sequence[str], included: bool
    ) -> None:
        """`file` is sim, hardware or replay. `typed` holds the command line's NAME:=VALUE."""
        self._file, self._all, self._typed, self._included = file, configurations, typed, included
        self._given: dict[str, str] = {
            name: configurations.get(name, default)
            for name, (default, _) in arguments_of(file).items()
        }

    def planned(self) -> PlannedLaunch:
        try:
            return self._planned()
        except (InputError, RefusedError) as error:
            raise type(error)(printable(in_launch_terms(str(error)))) from None

    def _planned(self) -> PlannedLaunch:
        self._check_names()
        record, page, shutdown, rviz = map(self._flag, ("record", "dashboard", "shutdown", "rviz"))
        inherited = inherit(self._all.get(INHERITED_PARAMETERS, []), self._file == "hardware")
        show_warnings([*inherited.warnings, *filter(None, [network_warning()])])
        settings = merge([self._files(), inherited.settings, parse_pairs(self._pairs())])
        graph, config, replayed = self._prepare(settings)
        if not graph.leads_here:
            raise InputError(
                "The supervisor is on another computer. Join it with `fes-cycle ride`."
            )
        plan = RidePlan(
            graph,
            config,
            self._path("out"),
            self._namespace(),
            record=record,
            bag=None if replayed else self._path("bag"),
            page=page,
            extra_topics=listed(self._given["extra_topics"]),
        )
        return PlannedLaunch(plan, replayed, inherited.others, shutdown, rviz)

    def _prepare(self, settings: Settings) -> tuple[Graph, Config, Recording | None]:
        emulate, external = self._flag("emulate"), listed(self._given["external"])
        if emulate and self._file != "sim":
            raise InputError(f"{self._file}.launch.py cannot emulate. Use sim.launch.py for that.")
        if self._file == "replay":
            if not (bag := self._path("bag")):
                raise InputError("Name the recording to replay, with bag:=PATH.")
            return prepare_replay(bag, settings, self._choices(), fast=False, external=external)
        if self._file == "sim":
            graph, config = prepare_sim(settings, emulate, external)
        else:
            show_warnings(hardware_warnings(settings))
            graph, config = prepare_hardware(settings, external)
            print(WARNING, file=sys.stderr)
        show_dose(config)
        return graph, config, None

    def _check_names(self) -> None:
        """Launch takes any name without a word. A parent's arguments are its own business."""
        slips = misspelt(sorted(self._all.keys() - {_PUSHED_NAMESPACE}), self._file)
        if errors := misplaced_keys(self._all) + ([] if self._included else slips):
            raise InputError("\n".join(errors))
        if not self._included:
            names = (word.partition(":=")[0] for word in self._typed)
            slips = [f"{it} is no launch argument." for it in names if it not in self._given]
        show_warnings(slips)

    def _files(self) -> Settings:
        with self._blaming("config"):
            settings = given_settings(filter(None, self._given["config"].split(",")))
            # A parent's own file would be refused only later, key by key.
            if settings and not any(map(is_configuration, settings)):
                resolve(settings)
        return settings

    def _pairs(self) -> list[str]:
        texts = [word.removeprefix("set:=") for word in self._typed if word.startswith("set:=")]
        # Launch keeps only the last of several, though `--set` can be repeated.
        if texts[-1:] != [self._given["set"]]:
            texts = [self._given["set"]]
        # A value may have commas of its own, as a programme's stages do.
        return [it for text in texts for it in re.split(r"[,\s]+(?=[\w.]+=)", text) if it.strip()]

    def _namespace(self) -> str:
        own, pushed = self._given["namespace"], self._all.get(_PUSHED_NAMESPACE, "").rstrip("/")
        if own.startswith("/"):
            return own
        # A parent often pushes its own `namespace` argument, which reaches this file too.
        if not own or pushed.endswith(f"/{own.rstrip('/')}"):
            return str(pushed)
        return f"{pushed}/{own}"

    def _choices(self) -> Choices:
        for name, (_, allowed) in READING.items():
            if allowed and self._given[name] not in ("", *allowed):
                raise InputError(
                    f"{name} is {self._given[name]}, but must be one of {', '.join(allowed)}."
                )
        return Choices(**{name: self._given[name] or None for name in READING})

    def _flag(self, name: str) -> bool:
        with self._blaming(name):
            if (text := self._given[name]).lower() not in ("true", "false"):
                raise InputError(f"{name} is {text}, but must be true or false.")
        return text.lower() == "true"

    def _path(self, name: str) -> Path | None:
        return Path(self._given[name]).expanduser() if self._given[name] else None

    @contextlib.contextmanager
    def _blaming(self, name: str) -> Iterator[None]:
        """An included file sees all its parent's arguments, and cannot tell them from its own."""
        try:
            yield
        except InputError as error:
            if not self._included:
                raise
            raise InputError(
                f"{error}\nIf {name} is an argument of your own launch file, the ride has taken it "
                f"for its own. Put the include in a GroupAction, and give it a {name} of its own "
                "in launch_arguments."
            ) from None
