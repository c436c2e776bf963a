"""The replay command."""

from argparse import Namespace

import numpy as np

from fes_cycle_analysis.metrics import summarise
from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_analysis.recording import Recording
from fes_cycle_analysis.replay.check import check_replay
from fes_cycle_analysis.report.summary_text import remarks
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_bringup.cli.arguments import refuse_unused
from fes_cycle_bringup.cli.commands.report import choices_of
from fes_cycle_bringup.cli.commands.ride import OF_NODES, plan_of
from fes_cycle_bringup.launching.local_host import launched
from fes_cycle_bringup.launching.replay_preflight import prepare_replay, replay_config
from fes_cycle_bringup.load_config import given_settings
from fes_cycle_bringup.outcome import Outcome
from fes_cycle_bringup.reporting import conclude
from fes_cycle_core import __version__
from fes_cycle_description.config.schema import Config


def replay(arguments: Namespace) -> Outcome:
    choices, given = choices_of(arguments), given_settings(arguments.config, arguments.set)
    if arguments.check:
        why = "--check starts no nodes and writes nothing"
        refuse_unused(arguments, why, *OF_NODES, "fast", "out")
        recording = read_recording(arguments.recording, choices)
        return _check(recording, replay_config(recording, given))
    graph, config, recording = prepare_replay(
        arguments.recording, given, choices, arguments.fast, arguments.external
    )
    with launched(lambda: plan_of(graph, config, arguments)) as (folder, status):
        return conclude(folder, status, replayed=recording)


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
        if data["version"] not in (None, __version__):
            text += (
                f" It was ridden with fes-cycle {data['version']}, and this is {__version__}."
                " Its law or its regions may have changed."
            )
    return Outcome(data, "\n".join([*remarks(data), text]), not difference)
