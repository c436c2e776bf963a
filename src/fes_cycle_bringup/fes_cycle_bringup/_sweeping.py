"""The sweep command."""

import contextlib
import csv
import itertools
import math
from argparse import Namespace
from pathlib import Path
from typing import NamedTuple

from fes_cycle_analysis._export import safe_cell
from fes_cycle_analysis._sweep_plot import draw_sweep
from fes_cycle_description._config import Config
from fes_cycle_description._config_files import dump_config, merge, resolve, settings_of
from fes_cycle_description._errors import InputError
from fes_cycle_description._settings import Setting, Settings, parse_pairs
from fes_cycle_sim._batches import scores
from fes_cycle_sim._random_riders import random_rider
from fes_cycle_sim._trial import Score

from ._configuring import checked_config, given_settings
from ._outcome import Outcome
from ._studies import digest, digest_table, progress, study_folder

_FILES = ("sweep.csv", "sweep.png", "sweep.svg", "config.yaml")
_MOST_RIDES = 20_000


class _Case(NamedTuple):
    point: tuple[str, ...]  # a value for each key of the grid
    rider_seed: int | None
    config: Config


def sweep(arguments: Namespace) -> Outcome:
    given, grid = given_settings(arguments.config, arguments.set), _grid(arguments.grid)
    if not (grid or arguments.riders):
        raise InputError("Give --riders N, or --grid KEY=A,B,C, or both.")
    if max(1, arguments.riders) * math.prod(map(len, grid.values())) > _MOST_RIDES:
        raise InputError(f"That is over {_MOST_RIDES} rides. Give fewer riders or values.")
    cases = _cases(given, grid, range(arguments.seed, arguments.seed + arguments.riders))
    folder = study_folder(arguments.out, "sweep", _FILES)
    (folder / "config.yaml").write_text(dump_config(resolve(given)), encoding="utf-8")
    results = _ride(cases, list(grid), folder / "sweep.csv")

    title, groups = ", ".join(grid), dict[str, list[Score]]()
    for case, score in zip(cases, results, strict=False):
        groups.setdefault(", ".join(case.point) or "All riders", []).append(score)
    digests = {label: digest(each) for label, each in groups.items()}
    if groups:
        drawn = {
            label: [(it.charge_mc, it.cadence_error_rms_rpm) for it in each if it.completed]
            for label, each in groups.items()
        }
        draw_sweep(title.replace(", ", ",\n"), drawn, [folder / "sweep.png", folder / "sweep.svg"])
    whole = len(results) == len(cases)
    lines = [
        digest_table(title, digests, [case.config for case in cases]),
        f"Each ride and the plot: {folder}",
    ]
    if not whole:
        lines.append(f"Interrupted after {len(results)} of {len(cases)} rides.")
    data = {"folder": str(folder), "keys": list(grid), "points": digests, "interrupted": not whole}
    return Outcome(data, "\n".join(lines), whole)


def _grid(words: list[str]) -> dict[str, list[str]]:
    grid = {}
    for word in words:
        key, _, listed = (part.strip() for part in word.partition("="))
        values = list(dict.fromkeys(value.strip() for value in listed.split(",")))
        if not all(values):
            raise InputError(f"--grid {word[:60]}: write it as KEY=A,B,C.")
        if key in grid:
            raise InputError(f"--grid {key} is given twice. List its values in one.")
        grid[key] = values
    return grid


def _cases(given: Settings, grid: dict[str, list[str]], seeds: range) -> list[_Case]:
    """Every point gets the same riders. What the user gave wins over what is drawn."""
    base = resolve(given)
    riders = {seed: settings_of(random_rider(base, seed), f"rider {seed}") for seed in seeds}
    cases = []
    for point in itertools.product(*grid.values()):
        pairs = parse_pairs([f"{key}={value}" for key, value in zip(grid, point, strict=True)])
        fixed = merge([given, {key: Setting(it.value, "--grid") for key, it in pairs.items()}])
        config = checked_config(fixed)
        drawn = [_Case(point, seed, resolve(merge([it, fixed]))) for seed, it in riders.items()]
        cases += drawn or [_Case(point, None, config)]
    return cases


def _ride(cases: list[_Case], keys: list[str], table: Path) -> list[Score]:
    """Each row is written as it comes, so Ctrl-C loses nothing."""
    results = []
    with (
        table.open("x", encoding="utf-8", newline="", buffering=1) as file,
        progress(len(cases)) as bar,
        contextlib.suppress(KeyboardInterrupt),
    ):
        writer = csv.writer(file)
        writer.writerow([*keys, "rider_seed", "inertia_kg_m2", *Score._fields])
        for case, score in zip(cases, scores([case.config for case in cases]), strict=True):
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
