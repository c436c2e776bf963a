"""Whose ride it is and what each muscle gets, as the terminal, the page and the report say it."""

from typing import Any

from fes_cycle_core.devices import DOSE_KEYS
from fes_cycle_description.config.device_schema import MotorConfig
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import spoken


def dose_data(config: Config | None) -> dict[str, Any]:
    """A recording from elsewhere has no configuration."""
    if config is None:
        return dict.fromkeys(("rider_id", "frequency_hz", "doses", "motor"))
    return {
        "rider_id": config.rider.id or None,
        "frequency_hz": config.stimulation.frequency_hz,
        "doses": {
            name: {key: getattr(muscle, key) for key in ("channel", *DOSE_KEYS)}
            for name, muscle in config.stimulated.items()
        },
        "motor": _motor_data(config.motor) if config.motor.kind else None,
    }


def _motor_data(motor: MotorConfig) -> dict[str, Any]:
    return {
        "kind": motor.kind,
        "mode": motor.mode,
        "max_torque_nm": motor.limit_nm,
        "power_w": motor.power_w if motor.mode == "power" else None,
    }


def dose_rows(data: dict[str, Any]) -> dict[str, str]:
    """`data` holds the keys of `dose_data`. Gives the words for each, by their label."""
    if data["doses"] is None:
        return {}
    rows = {"Rider": data["rider_id"] or "not named in rider.id"}
    for name, dose in data["doses"].items():
        rows[spoken(name).capitalize()] = (
            f"channel {dose['channel']}, {dose['current_ma']:g} mA, "
            f"up to {dose['max_pulse_width_us']:g} µs, {data['frequency_hz']:g} Hz"
        )
    if motor := data["motor"]:
        task = f"power at {motor['power_w']:g} W" if motor["power_w"] else motor["mode"]
        rows["Motor"] = f"{motor['kind']}, {task}, up to {motor['max_torque_nm']:g} N·m"
    return rows
