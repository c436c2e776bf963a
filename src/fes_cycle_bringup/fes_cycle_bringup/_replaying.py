"""The replay command."""

import json
from argparse import Namespace
from pathlib import Path

import numpy as np

from fes_cycle_analysis._metrics import summarise
from fes_cycle_analysis._reading import read_recording
from fes_cycle_analysis._recording import Choices, Recording
from fes_cycle_analysis._replay_check import check_replay
from fes_cycle_analysis._summary_rows import remarks
from fes_cycle_analysis._timeline import Timeline
from fes_cycle_description import _topics as topics
from fes_cycle_description._config import HIGHEST_CADENCE_RPM, LOWEST_CADENCE_RPM, Config
from fes_cycle_description._config_files import merge, settings_of
from fes_cycle_description._settings import Setting, Settings

from ._configuring import checked_config, given_settings
from ._graphs import Graph, replay_graph
from ._launcher import launched
from ._outcome import Outcome
from ._plan import Plan
from ._reporting import choices_of, conclude

_OPEN_LOOP = (
    "This is open loop: the crank moves as it was recorded, and does not answer these commands."
)


def replay(arguments: Namespace) -> Outcome:
    choices, given = choices_of(arguments), given_settings(arguments.config, arguments.set)
    if arguments.check:
        recording = read_recording(arguments.recording, choices)
        return _check(recording, _replay_config(recording, given))
    graph, config, recording = prepare_replay(arguments.recording, given, choices, arguments.fast)
    plan = Plan(graph, config, arguments.out, arguments.namespace, page=not arguments.no_dashboard)
    with launched(plan) as status:
        return conclude(plan.folder, status, replayed=recording)


def prepare_replay(
    path: Path, given: Settings, choices: Choices, fast: bool
) -> tuple[Graph, Config, Recording]:
    """The recording's notes and warnings belong in the replay's report."""
    recording = read_recording(path, choices)
    config = _replay_config(recording, given)
    if config != recording.config:
        recording.notes.append(_OPEN_LOOP)
        if recorded_mc := summarise(Timeline(recording))["commanded_charge_mc"]:
            recording.notes.append(f"The ride itself commanded {recorded_mc:.1f} mC.")
    graph = replay_graph(str(path.resolve()), json.dumps(choices._asdict()), 0.0 if fast else 1.0)
    return graph, config, recording


def _check(recording: Recording, config: Config) -> Outcome:
    """Needs no node: the controller node is a shell around the object that this runs."""
    timeline = Timeline(recording)
    matched, unchecked, difference = check_replay(recording, config)
    if unchecked:
        recording.warnings.append(
            f"{unchecked} commands are unchecked, as their inputs are missing."
        )
    data = summarise(timeline) | {
        "identical": not difference,
        "matched": matched,
        "difference": None,
    }
    text = f"All {matched} commands are identical, bit for bit."
    if difference:
        time_s = float(timeline.seconds(np.array(difference.stamp_ns)))
        data["difference"] = {"time_s": time_s, **difference._asdict()}
        text = (
            f"Command {matched + 1}, at {time_s:.3f} s, differs: {difference.field} was recorded "
            f"as {difference.recorded!r}, and is now {difference.recomputed!r}."
        )
    return Outcome(data, "\n".join([*remarks(data), text]), not difference)


def _replay_config(recording: Recording, given: Settings) -> Config:
    """The recorded configuration under the user's. A bare crank is asked for its own cadence."""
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
