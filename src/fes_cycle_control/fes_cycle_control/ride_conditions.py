"""A calibration, a learned model and a stimulator each hold only under certain conditions.

These are checked for a ride, and not by the schema, so that any stored ride still opens.
"""

from collections.abc import Iterator

from fes_cycle_control.laws.learning.storage import differing_conditions
from fes_cycle_core.errors import InputError
from fes_cycle_description.config.resolve import resolve
from fes_cycle_description.config.schema import Config
from fes_cycle_description.config.yaml_reader import Settings

_FREQUENCY = "stimulation.frequency_hz"


def require_conditions_met(settings: Settings) -> None:
    config = resolve(settings)
    problems = [
        *_of_the_stimulator(config, settings),
        *_of_the_calibration(config, settings),
        *_of_the_learned_model(config, settings),
    ]
    if problems:
        raise InputError("\n".join(dict.fromkeys(problems)))


def _of_the_stimulator(config: Config, settings: Settings) -> Iterator[str]:
    stimulator, frequency_hz = config.stimulator, config.stimulation.frequency_hz
    highest_hz = stimulator.model.highest_frequency_hz
    # A plain simulation names no device.
    if (stimulator.kind or stimulator.port) and frequency_hz > highest_hz:
        yield (
            f"{_as_given(_FREQUENCY, frequency_hz, settings)}, but the vendor of a "
            f"{stimulator.resolved_kind} allows {highest_hz:g} Hz at most."
        )


def _of_the_calibration(config: Config, settings: Settings) -> Iterator[str]:
    frequency_hz = config.stimulation.frequency_hz
    for name, muscle in config.stimulated.items():
        current = f"muscles.{name}.current_ma"
        for key, value, record, then, unit in (
            (current, muscle.current_ma, "calibrated_at_ma", muscle.calibrated_at_ma, "mA"),
            (_FREQUENCY, frequency_hz, "calibrated_at_hz", muscle.calibrated_at_hz, "Hz"),
        ):
            if then not in (None, value):
                yield (
                    f"{_as_given(key, value, settings)}, but the calibration was made at {then:g} "
                    f"{unit} ({settings[f'muscles.{name}.{record}'].origin}). Its thresholds and "
                    f"ceilings hold only there: ride at {then:g} {unit}, or calibrate again."
                )


def _of_the_learned_model(config: Config, settings: Settings) -> Iterator[str]:
    for key, then, value in differing_conditions(config):
        yield (
            f"{_as_given(key, value, settings)}, but controller.learned was learned with "
            f"{_shown(then)} ({settings['controller.learned'].origin}). Leave that file out."
        )


def _as_given(key: str, value: float | str, settings: Settings) -> str:
    origin = settings[key].origin if key in settings else "by default"
    return f"{key} is {_shown(value)} ({origin})"


def _shown(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.10g}"
