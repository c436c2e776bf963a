"""The rides of a sweep: each point of a grid of settings, with each random rider."""

import itertools
from typing import NamedTuple

from fes_cycle_control.laws.registry import checked_config
from fes_cycle_core.errors import InputError
from fes_cycle_description.config.resolve import merge, resolve, settings_of
from fes_cycle_description.config.schema import Config
from fes_cycle_description.config.yaml_reader import Setting, Settings, parse_pairs
from fes_cycle_sim.studies.populations import POPULATIONS


class SweepCase(NamedTuple):
    """One ride of a sweep."""

    point: tuple[str, ...]  # a value for each key of the grid
    rider_seed: int | None
    config: Config


def parse_grid(words: list[str]) -> dict[str, list[str]]:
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


def sweep_cases(
    given: Settings, grid: dict[str, list[str]], seeds: range, population: str
) -> list[SweepCase]:
    """Every point gets the same riders. What the user gave wins over what is drawn."""
    base, draw = resolve(given), POPULATIONS[population]
    riders = {seed: settings_of(draw(base, seed), f"rider {seed}") for seed in seeds}
    cases = []
    for point in itertools.product(*grid.values()):
        pairs = parse_pairs([f"{key}={value}" for key, value in zip(grid, point, strict=True)])
        fixed = merge([given, {key: Setting(it.value, "--grid") for key, it in pairs.items()}])
        config = checked_config(fixed)
        drawn = [SweepCase(point, seed, resolve(merge([it, fixed]))) for seed, it in riders.items()]
        cases += drawn or [SweepCase(point, None, config)]
    return cases


def undrawn_keys(given: Settings, population: str) -> list[str]:
    """Those that the population would vary, had the user not given them."""
    one, other = (settings_of(POPULATIONS[population](resolve(given), seed), "") for seed in (0, 1))
    return [key for key in given if one.get(key) != other.get(key)]
