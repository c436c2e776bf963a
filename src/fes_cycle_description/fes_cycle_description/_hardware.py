"""What a hardware ride must be told, because no default is safe for a person."""

from collections.abc import Iterable

from ._config import Muscles
from ._errors import InputError
from ._settings import Settings

_REQUIRED = {
    "rider": ["thigh_length_m", "shank_length_m"],
    "cycle": ["crank_length_m", "seat_x_m", "seat_y_m"],
    "muscles": [
        f"{muscle}.{key}"
        for muscle in Muscles.model_fields
        for key in ("current_ma", "max_pulse_width_us")
    ],
    "encoder": ["port"],
    "stimulator": ["port"],
}


def require_given(settings: Settings, sections: Iterable[str] = _REQUIRED) -> None:
    given = {key: value for key, (value, _) in settings.items() if value not in (None, "")}
    required = [f"{section}.{key}" for section in sections for key in _REQUIRED[section]]
    for name, muscle in Muscles():
        if not (muscle.channel or f"muscles.{name}.channel" in given):
            required = [key for key in required if not key.startswith(f"muscles.{name}.")]
    if given.get("encoder.kind") == "topic":
        required = [key.replace("encoder.port", "encoder.topic") for key in required]
    if missing := [key for key in required if key not in given]:
        raise InputError(
            "A hardware ride has no default for a length, a current, a ceiling or a port. "
            f"Give these in a --config file: {', '.join(missing)}."
        )
