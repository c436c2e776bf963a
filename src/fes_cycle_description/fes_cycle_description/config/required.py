"""What a hardware ride must be told, because no default is safe for a person."""

from fes_cycle_core.devices import Device
from fes_cycle_core.errors import InputError
from fes_cycle_description.config.resolve import resolve
from fes_cycle_description.config.rider_schema import LENGTH_KEYS
from fes_cycle_description.config.schema import Config
from fes_cycle_description.config.yaml_reader import Settings


def require_given(settings: Settings, only_for: Device | None = None) -> None:
    """Checks the keys of a whole ride, or those that one device's node needs."""
    if missing := not_given(settings, resolve(settings), only_for):
        raise InputError(
            "A hardware ride has no default for a length, a current, a ceiling, a torque limit or "
            f"a port. Give these in a --config file: {', '.join(missing)}."
        )


def not_given(settings: Settings, config: Config, only_for: Device | None = None) -> list[str]:
    if only_for:
        required = _keys_of(only_for, config)
    else:
        required = list(LENGTH_KEYS)
        for device in config.devices:
            required += _keys_of(device, config)
    given = {key for key, setting in settings.items() if setting.value not in (None, "")}
    return [key for key in required if key not in given]


def _keys_of(device: Device, config: Config) -> list[str]:
    doses = [f"muscles.{name}.{key}" for name in config.stimulated for key in device.muscle_keys]
    model = getattr(config, device.role).model
    return [*doses, *(f"{device.role}.{key}" for key in model.required_keys)]
