"""What a calibration has found so far."""

from dataclasses import asdict, dataclass

from fes_cycle_description.config.resolve import resolve
from fes_cycle_description.config.yaml_reader import Settings
from fes_cycle_description.model.muscles import spoken

# The name and unit of each key that is found.
COLUMNS = {
    "threshold_us": ("threshold", "µs"),
    "max_pulse_width_us": ("ceiling", "µs"),
    "delay_s": ("delay", "s"),
}


@dataclass
class Measured:
    """One muscle's values, by the names of their keys. What is not known is None."""

    threshold_us: float | None = None
    max_pulse_width_us: float | None = None
    delay_s: float | None = None

    def pushes_at(self, width_us: float | None) -> bool:
        return self.threshold_us is not None and self.threshold_us <= (width_us or 0)


def earlier_measurements(given: Settings, answered: Settings) -> dict[str, Measured]:
    """Those in the given files, for each muscle whose channel, current and frequency still hold."""
    before, config, measured = resolve(given).stimulated, resolve(answered), {}
    for name, now in config.stimulated.items():
        then = before[name]
        measured[name] = Measured()
        unchanged = (
            then.channel == now.channel
            and (then.calibrated_at_ma or then.current_ma) == now.current_ma
            and then.calibrated_at_hz in (None, config.stimulation.frequency_hz)
        )
        if then.threshold_us is None or not unchanged:
            continue
        measured[name] = Measured(then.threshold_us, None, then.delay_s)
        if f"muscles.{name}.max_pulse_width_us" in given:
            measured[name].max_pulse_width_us = min(then.max_pulse_width_us, now.max_pulse_width_us)
    return measured


def by_key(measured: dict[str, Measured]) -> dict[str, float]:
    return {
        f"muscles.{name}.{key}": value
        for name, values in measured.items()
        for key, value in asdict(values).items()
        if value is not None
    }


def in_words(measured: dict[str, Measured]) -> str:
    lines = []
    for name, values in measured.items():
        found = [(*COLUMNS[key], it) for key, it in asdict(values).items() if it is not None]
        parts = ", ".join(f"{what} {value:g} {unit}" for what, unit, value in found)
        line = f"{spoken(name).capitalize()}: {parts or 'not measured'}."
        if values.max_pulse_width_us and not values.pushes_at(values.max_pulse_width_us):
            line += " ⚠ It did not push at this ceiling, and may do no work in a ride."
        lines.append(line)
    return "\n".join(lines)
