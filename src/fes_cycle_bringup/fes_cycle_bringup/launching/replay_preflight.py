"""Reads the recording to replay, and gives the replay's graph and configuration."""

import json
from collections.abc import Sequence
from pathlib import Path

from fes_cycle_analysis.metrics import summarise
from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_analysis.recording import Choices, Recording
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_bringup.launching.graphs import Graph, replay_graph
from fes_cycle_control.laws.registry import checked_config
from fes_cycle_core import topics
from fes_cycle_description.config.resolve import marked, merge, settings_of
from fes_cycle_description.config.saved_files import with_ridden_law
from fes_cycle_description.config.schema import HIGHEST_CADENCE_RPM, LOWEST_CADENCE_RPM, Config
from fes_cycle_description.config.yaml_reader import Setting, Settings

_OPEN_LOOP = (
    "This is open loop: the crank moves as it was recorded, and does not answer these commands."
)


def prepare_replay(
    path: Path, given: Settings, choices: Choices, fast: bool, external: Sequence[str] = ()
) -> tuple[Graph, Config, Recording]:
    """The recording's notes and warnings belong in the replay's report."""
    recording = read_recording(path, choices)
    config = replay_config(recording, given)
    if config != recording.config or external or "controller" in recording.external:
        recording.notes.append(_OPEN_LOOP)
        if recorded_mc := summarise(Timeline(recording))["commanded_charge_mc"]:
            recording.notes.append(f"The ride itself commanded {recorded_mc:.1f} mC.")
    graph = replay_graph(path, json.dumps(choices._asdict()), 0.0 if fast else 1.0)
    return graph.with_external(external), marked(config, "simulation"), recording


def replay_config(recording: Recording, given: Settings) -> Config:
    """The recorded configuration under the user's. A bare crank is asked for its own cadence."""
    given = with_ridden_law(given)
    if recording.config:
        if any(key.startswith("trajectory.") for key in given):
            recording.notes.append("The desired trajectory stays as it was recorded.")
        return checked_config(merge([settings_of(recording.config, recording.name), given]))
    if topics.CONTROLLER in recording.tables:
        recording.warnings.append("The bag holds no configuration. Give the ride's with --config.")
        return checked_config(given)
    key = "trajectory.cadence_rpm"
    if key not in given:
        mean_rpm = summarise(Timeline(recording))["cadence_mean_rpm"] or 0.0
        target_rpm = round(min(max(mean_rpm, LOWEST_CADENCE_RPM), HIGHEST_CADENCE_RPM), 1)
        given = {key: Setting(target_rpm, recording.name), **given}
        recording.notes.append(f"The target is {target_rpm} rpm, from the recording's mean.")
    recording.notes.append("Its zero is taken to be the right crank horizontal and forward.")
    return checked_config(given)
