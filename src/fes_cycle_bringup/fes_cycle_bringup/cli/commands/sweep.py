"""The sweep command."""

import contextlib
import csv
import math
from argparse import Namespace
from pathlib import Path

from fes_cycle_analysis.export import safe_cell
from fes_cycle_analysis.report.sweep_plot import draw_sweep
from fes_cycle_bringup.cli.commands.study_output import digest_table, lasted, progress, study_folder
from fes_cycle_bringup.load_config import given_settings
from fes_cycle_bringup.outcome import Outcome
from fes_cycle_core.errors import InputError
from fes_cycle_description.config.resolve import dump_config, marked, resolve
from fes_cycle_sim.studies.digest import digest
from fes_cycle_sim.studies.parallel import scores
from fes_cycle_sim.studies.scored_ride import Score
from fes_cycle_sim.studies.sweep import SweepCase, parse_grid, sweep_cases, undrawn_keys

_FILES = ("sweep.csv", "sweep.png", "sweep.svg", "config.yaml")
_MOST_RIDES = 20_000
_KEYS_NAMED = 3


def sweep(arguments: Namespace) -> Outcome:
    given, grid = given_settings(arguments.config, arguments.set), parse_grid(arguments.grid)
    if not (grid or arguments.riders):
        raise InputError("Give --riders N, or --grid KEY=A,B,C, or both.")
    if (arguments.population or arguments.seed) and not arguments.riders:
        raise InputError("--population and --seed say whom to draw. Give --riders N too.")
    if max(1, arguments.riders) * math.prod(map(len, grid.values())) > _MOST_RIDES:
        raise InputError(f"That is over {_MOST_RIDES} rides. Give fewer riders or values.")
    population = arguments.population or "varied"
    seeds = range(arguments.seed, arguments.seed + arguments.riders)
    cases = sweep_cases(given, grid, seeds, population)
    folder = study_folder(arguments.out, "sweep", _FILES)
    saved = dump_config(marked(resolve(given), "simulation"))
    (folder / "config.yaml").write_text(saved, encoding="utf-8")
    results = _ride(cases, list(grid), folder / "sweep.csv", arguments.jobs)

    title, groups = ", ".join(grid), dict[str, list[Score]]()
    for case, score in zip(cases, results, strict=False):
        groups.setdefault(", ".join(case.point) or "All riders", []).append(score)
    digests = {label: digest(each) for label, each in groups.items()}
    if groups:
        drawn = {
            f"{label}: {lasted(digests[label])}": [
                (it.charge_mc, it.cadence_error_rms_rpm) for it in each if it.completed
            ]
            for label, each in groups.items()
        }
        draw_sweep(title.replace(", ", ",\n"), drawn, [folder / "sweep.png", folder / "sweep.svg"])
    whole = len(results) == len(cases)
    lines = [
        digest_table(title, digests, [case.config for case in cases]),
        f"Each ride and the plot: {folder}",
    ]
    if seeds and (undrawn := undrawn_keys(given, population)):
        more = f" and {len(undrawn) - _KEYS_NAMED} more" if len(undrawn) > _KEYS_NAMED else ""
        lines.insert(1, f"Given, and so not drawn: {', '.join(undrawn[:_KEYS_NAMED])}{more}.")
    if not whole:
        lines.append(f"Interrupted after {len(results)} of {len(cases)} rides.")
    data = {"folder": str(folder), "keys": list(grid), "points": digests, "interrupted": not whole}
    return Outcome(data, "\n".join(lines), whole)


def _ride(cases: list[SweepCase], keys: list[str], table: Path, jobs: int | None) -> list[Score]:
    """Each row is written as it comes, so Ctrl-C loses nothing."""
    results = []
    with (
        table.open("x", encoding="utf-8", newline="", buffering=1) as file,
        progress(len(cases)) as bar,
        contextlib.suppress(KeyboardInterrupt),
    ):
        writer = csv.writer(file)
        writer.writerow([*keys, "rider_seed", "inertia_kg_m2", *Score._fields])
        for case, score in zip(cases, scores([case.config for case in cases], jobs), strict=True):
            point = map(_as_number, case.point)
            cells = (*point, case.rider_seed, case.config.cycle.inertia_kg_m2, *score)
            writer.writerow("" if cell is None else safe_cell(cell) for cell in cells)
            results.append(score)
            bar.update()
    return results


def _as_number(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text
