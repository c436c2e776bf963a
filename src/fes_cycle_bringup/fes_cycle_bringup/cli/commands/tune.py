"""The tune command."""

from argparse import Namespace
from collections.abc import Iterator

from fes_cycle_bringup.cli.commands.study_output import digest_table, progress, study_folder
from fes_cycle_bringup.load_config import given_settings
from fes_cycle_bringup.outcome import Outcome
from fes_cycle_bringup.terminal.text import table
from fes_cycle_control.laws.registry import checked_config
from fes_cycle_core.errors import InputError, RefusedError
from fes_cycle_description.config.resolve import dump_values, with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.studies import tuning
from fes_cycle_sim.studies.digest import digest, is_better
from fes_cycle_sim.studies.parallel import scores
from fes_cycle_sim.studies.random_riders import similar_rider
from fes_cycle_sim.studies.scored_ride import Score

_FILE = "tuned.yaml"
_SEARCH_RIDE_S = 40.0
_HEADER = (
    "# Tuned on simulated riders. Give it after the rider's own file, and watch the first ride.\n"
)


def tune(arguments: Namespace) -> Outcome:
    config = checked_config(given_settings(arguments.config, arguments.set))
    present = tuning.present_values(config)
    if not (0 <= arguments.spread <= 0.9 and arguments.riders):
        raise InputError("--spread must be from 0 to 0.9, and --riders at least 1.")
    folder = study_folder(arguments.out, "tune", [_FILE])
    seeds = range(arguments.seed, arguments.seed + 3 * arguments.riders)
    riders = [similar_rider(config, seed, arguments.spread) for seed in seeds]
    # Before and after are judged on riders that the search never saw, over the whole ride.
    seen, unseen = riders[: arguments.riders], riders[arguments.riders :]
    short = {"ride.duration_s": min(_SEARCH_RIDE_S, config.ride.duration_s or _SEARCH_RIDE_S)}
    with progress(None) as bar:

        def counted(configs: list[Config]) -> Iterator[Score]:
            for score in scores(configs, arguments.jobs):
                bar.update()
                yield score

        tuned = tuning.tune([with_values(rider, short) for rider in seen], counted)
        before = digest(list(counted(unseen)))
        after = digest(list(counted([with_values(rider, tuned) for rider in unseen])))
    comparison = digest_table("", {"Before": before, "After": after}, unseen)
    if not is_better(before, after):
        raise RefusedError(
            f"No better values were found, so none are written. If few rides complete, lower the "
            f"load or the cadence.\n{comparison}"
        )
    values = {"controller.law": config.controller.law, **tuned}
    (folder / _FILE).write_text(_HEADER + dump_values(values), encoding="utf-8")
    rows = [[key, f"{present[key]:g}", f"{value:g}"] for key, value in tuned.items()]
    lines = [
        table([["Key", "Before", "After"], *rows]),
        comparison,
        f"To use them, add --config {folder / _FILE} after the rider's file.",
    ]
    data = {"file": str(folder / _FILE), "values": tuned, "before": before, "after": after}
    return Outcome(data, "\n\n".join(lines))
