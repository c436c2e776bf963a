"""The replay command."""

import json
from argparse import Namespace
from pathlib import Path

from fes_cycle_analysis._metrics import summarise
from fes_cycle_analysis._reading import read_recording
from fes_cycle_analysis._recording import Choices, Recording
from fes_cycle_analysis._timeline import Timeline
from fes_cycle_description._config import HIGHEST_CADENCE_RPM, LOWEST_CADENCE_RPM, Config
from fes_cycle_description._config_files import dump_config, merge, resolve
from fes_cycle_description._settings import Setting, Settings, parse_yaml

from ._configuring import given_settings
from ._graphs import Graph, replay_graph
from ._launcher import launch
from ._outcome import Outcome
from ._plan import Plan
from ._reporting import choices_of, conclude

_OPEN_LOOP = (
    "This is open loop: the crank moves as it was recorded, and does not answer these commands."
)


def replay(arguments: Namespace) -> Outcome:
    choices = choices_of(arguments)
    recording = read_recording(arguments.recording, choices)
    config = replay_config(recording, given_settings(arguments.config, arguments.set))
    graph = graph_to_replay(arguments.recording, choices, arguments.fast)
    plan = Plan(graph, config, arguments.out, arguments.namespace)
    if config != recording.config:
        recording.notes.append(_OPEN_LOOP)
    return conclude(plan.folder, launch(plan), recording.notes, recording.warnings)


def graph_to_replay(path: Path, choices: Choices, fast: bool) -> Graph:
    return replay_graph(str(path.resolve()), json.dumps(choices._asdict()), 0.0 if fast else 1.0)


def replay_config(recording: Recording, given: Settings) -> Config:
    """The recorded configuration under the user's. A bare crank is asked for its own cadence."""
    if recording.config:
        return resolve(merge([parse_yaml(dump_config(recording.config), recording.name), given]))
    key = "trajectory.cadence_rpm"
    if key not in given:
        mean_rpm = summarise(Timeline(recording))["cadence_mean_rpm"] or 0.0
        target_rpm = round(min(max(mean_rpm, LOWEST_CADENCE_RPM), HIGHEST_CADENCE_RPM), 1)
        given = {key: Setting(target_rpm, recording.name), **given}
        recording.notes.append(f"The target is {target_rpm} rpm, from the recording's mean.")
    recording.notes.append("Its zero is taken to be the right crank horizontal and forward.")
    return resolve(given)
