"""What a hardware ride must be told, because no default is safe for a person."""

from collections.abc import Iterable
from typing import Any

from fes_cycle_core.errors import InputError
from fes_cycle_description.config.rider_schema import MusclesConfig
from fes_cycle_description.config.yaml_reader import Settings

_SECTIONS = ("rider", "cycle", "muscles", "encoder", "stimulator")
DOSE_KEYS = ("current_ma", "max_pulse_width_us")


def used_muscles(settings: Settings) -> list[str]:
    given = _given(settings)
    return [
        name for name, it in MusclesConfig() if it.channel or f"muscles.{name}.channel" in given
    ]


def require_given(settings: Settings, sections: Iterable[str] = _SECTIONS) -> None:
    given = _given(settings)
    required = {
        "rider": ["thigh_length_m", "shank_length_m"],
        "cycle": ["crank_length_m", "seat_x_m", "seat_y_m"],
        "muscles": [f"{name}.{key}" for name in used_muscles(settings) for key in DOSE_KEYS],
        "encoder": ["topic" if given.get("encoder.kind") == "topic" else "port"],
        "stimulator": ["port"],
    }
    keys = (f"{section}.{key}" for section in sections for key in required[section])
    if missing := [key for key in keys if key not in given]:
        raise InputError(
            "A hardware ride has no default for a length, a current, a ceiling or a port. "
            f"Give these in a --config file: {', '.join(missing)}."
        )


def _given(settings: Settings) -> dict[str, Any]:
    return {key: value for key, (value, _) in settings.items() if value not in (None, "")}
