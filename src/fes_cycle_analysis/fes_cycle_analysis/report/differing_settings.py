"""The settings in which several rides differ, in words."""

from collections.abc import Sequence
from typing import Any

from fes_cycle_description.config.keys import keys
from fes_cycle_description.config.marks import MARK_KEY
from fes_cycle_description.config.schema import Config

# Another row has these, or they say nothing about the ride.
_LEFT_OUT = ("rider.id", "rider.note", "controller.law", MARK_KEY, ".port")
# By the end of a key's name, the longer ends first.
_UNITS = {
    "_nm_s_rad": "N·m·s/rad",
    "_us_rpm_s": "µs/rpm/s",
    "_us_rpm": "µs/rpm",
    "_nm_us": "N·m/µs",
    "_kg_m2": "kg·m²",
    "_nm_a": "N·m/A",
    "_deg": "°",
    "_rpm": "rpm",
    "_hz": "Hz",
    "_kg": "kg",
    "_ma": "mA",
    "_nm": "N·m",
    "_us": "µs",
    "_m": "m",
    "_s": "s",
    "_w": "W",
}


def differing_settings(configs: Sequence[Config | None]) -> dict[str, list[str]]:
    values = [{key: value for key, _, value in keys(it)} if it else {} for it in configs]
    return {
        _label(key): [_shown(key, each[key]) if each else "" for each in values]
        for key in max(values, key=len)
        if len({each[key] for each in values if each}) > 1 and not key.endswith(_LEFT_OUT)
    }


def _label(key: str) -> str:
    section, _, name = key.removesuffix(_ending(key)).replace("_", " ").rpartition(".")
    return f"{section.replace('.', ', ').capitalize()}: {name}"


def _shown(key: str, value: Any) -> str:
    if value is None or value == "":
        return "not set"
    if key == "controller.learned":
        return "from an earlier ride"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.10g} {_UNITS.get(_ending(key), '')}".strip()
    return str(value)


def _ending(key: str) -> str:
    return next((ending for ending in _UNITS if key.endswith(ending)), "")
