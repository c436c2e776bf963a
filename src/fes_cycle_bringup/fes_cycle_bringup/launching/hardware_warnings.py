"""What a hardware ride was not told, though it may go ahead without."""

from fes_cycle_control.laws.registry import checked_config
from fes_cycle_description.config.schema import Config
from fes_cycle_description.config.yaml_reader import Settings


def hardware_warnings(settings: Settings) -> list[str]:
    config, warnings = checked_config(settings), []
    if any(
        muscle.threshold_us is not None
        and None in (muscle.calibrated_at_ma, muscle.calibrated_at_hz)
        for muscle in config.stimulated.values()
    ):
        warnings.append(
            "The calibration does not say at which current and frequency it was made. If either "
            "has changed since, calibrate again."
        )
    return warnings + _about_the_motor(config)


def _about_the_motor(config: Config) -> list[str]:
    if not (model := config.motor.model):
        return []
    warnings = [
        "No real motor has been tried. First make the checks in docs/engineer/bench-checks.md."
    ]
    if not model.takes_torque:
        warnings.append(
            "A MOTOmed cannot be given a torque limit, and turns on for 1.2 s if this computer "
            "fails. Keep its own stop within reach."
        )
    elif config.encoder.kind == "motor":
        warnings.append(
            "With encoder.kind: motor, nothing in a ride can notice a slipping chain. Check the "
            "chain, or fit a separate encoder."
        )
    return warnings
