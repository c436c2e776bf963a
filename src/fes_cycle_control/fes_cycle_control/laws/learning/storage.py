"""The model as text, for `controller.learned`. The pattern for any cadence follows from it."""

from typing import Annotated, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from fes_cycle_control.laws.learning.model import (
    DELAY,
    GAIN,
    HIP,
    LAG,
    PASSIVE,
    SATURATION,
    THRESHOLD,
    TILT,
    Model,
    muscle_part,
)
from fes_cycle_core.devices import DOSE_KEYS
from fes_cycle_core.errors import InputError
from fes_cycle_core.units import TURN_RAD
from fes_cycle_description.config.keys import values_of
from fes_cycle_description.config.rider_schema import LENGTH_KEYS
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.dynamics import hip_flexion_rad
from fes_cycle_description.model.muscles import group_of
from fes_cycle_description.model.tissue import published_moments_nm
from fes_cycle_description.model.torque_tables import (
    LOAD,
    PASSIVE_COUNT,
    ROWS,
    STIFFNESS,
    usual_body,
)

# The shares of the first doubts that remain. The brake, electrodes and fatigue differ each day.
_BODY_DOUBT, _LOAD_DOUBT, _SHARED_DOUBT = 0.25, 0.6, 0.15
_MUSCLE_DOUBTS = {
    GAIN: 0.6,
    TILT: 0.3,
    THRESHOLD: 0.4,
    SATURATION: 0.5,
    DELAY: 0.3,
    LAG: 0.3,
    HIP: 0.5,
}


class _Stored(BaseModel):
    """A part of the stored form, which allows no unknown key and no infinity."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class _Muscle(_Stored):
    """What is stored of one muscle."""

    current_ma: float = Field(gt=0)
    # In the model's order.
    gain: float
    tilt: float
    threshold_us: float
    saturation_us: float
    delay_s: float
    lag_s: float
    hip_action: float = 1.0  # from version 2 on


class _Learned(_Stored):
    """The whole of `controller.learned`."""

    version: Literal[1, 2, 3]
    passive: Annotated[list[float], Field(min_length=PASSIVE_COUNT, max_length=PASSIVE_COUNT)]
    muscles: dict[str, _Muscle]
    conditions: dict[str, float | str] = {}  # from version 3 on: the keys that it was learned with


def remember(config: Config, model: Model) -> str:
    muscles = {
        name: _Muscle(**dict(zip(_Muscle.model_fields, (dose.current_ma, *values), strict=True)))
        for (name, dose), values in zip(
            config.stimulated.items(), model.muscles.T.round(4).tolist(), strict=True
        )
    }
    passive = model.passive.round(4).tolist()
    learned = _Learned(version=3, passive=passive, muscles=muscles, conditions=_conditions(config))
    return learned.model_dump_json()


def differing_conditions(config: Config) -> list[tuple[str, float | str, float | str]]:
    """Each key, with its value when the model was learned and its value now."""
    if not config.controller.learned or config.controller.law != "learning":
        return []
    then, now = _read(config).conditions, _conditions(config)
    return [(key, then[key], value) for key, value in now.items() if then.get(key, value) != value]


def recall(config: Config, model: Model) -> None:
    """A muscle that was not used then keeps its first guesses."""
    if not config.controller.learned:
        return
    learned = _read(config)
    model.passive[:] = learned.passive
    shares = np.where(np.arange(PASSIVE_COUNT) == LOAD, _LOAD_DOUBT, _BODY_DOUBT)
    if learned.version == 1:
        load = model.passive[LOAD] - model.passive[STIFFNESS] * _version_1_push_nm(config)
        model.passive[LOAD], shares[LOAD] = max(0.0, load), 1.0
    model.doubts[PASSIVE] *= shares
    model.shared_doubts *= _SHARED_DOUBT
    for index, (name, dose) in enumerate(config.stimulated.items()):
        if name in learned.muscles:
            then_ma, *values = learned.muscles[name].model_dump().values()
            # Recruitment is taken to follow charge.
            values[GAIN] *= dose.current_ma / then_ma
            values[THRESHOLD] *= then_ma / dose.current_ma
            values[SATURATION] *= then_ma / dose.current_ma
            for kind in _kinds_known(learned.version, name):
                model.muscles[kind, index] = values[kind]
                muscle_part(model.doubts)[kind, index] *= _MUSCLE_DOUBTS[kind]
    model.values.clip(model.lows, model.highs, out=model.values)


def _read(config: Config) -> _Learned:
    try:
        return _Learned.model_validate_json(config.controller.learned)
    except ValidationError:
        raise InputError(
            "controller.learned is damaged, or is from a later release. Write it again with "
            "`fes-cycle export --learned`, or leave it out."
        ) from None


def _conditions(config: Config) -> dict[str, float | str]:
    values = values_of(config)
    named = {"rider.id": config.rider.id} if config.rider.id else {}
    doses = {
        f"muscles.{name}.{key}": getattr(muscle, key)
        for name, muscle in config.stimulated.items()
        for key in DOSE_KEYS
    }
    return named | {key: values[key] for key in (*LENGTH_KEYS, "stimulation.frequency_hz")} | doses


def _kinds_known(version: int, muscle: str) -> list[int]:
    """Version 1 knew no action at the hip, so it misjudged where the hamstrings pull."""
    if version > 1:
        return list(_MUSCLE_DOUBTS)
    pulses = [THRESHOLD, SATURATION, DELAY, LAG]
    return pulses if group_of(muscle) == "hamstrings" else [GAIN, TILT, *pulses]


def _version_1_push_nm(config: Config) -> float:
    """The mean push of version 1's elastic moments. The load that it learned made up for that."""
    usual = usual_body(config)
    pose = usual.linkage.pose(np.arange(ROWS) * (TURN_RAD / ROWS))
    knee_nm, hip_nm = published_moments_nm(pose.knee_flexion_rad, hip_flexion_rad(usual, pose))
    # Rounded, so that every processor gives the same bits.
    return round(2 * float((knee_nm * pose.knee_ratio + hip_nm * pose.hip_ratio).mean()), 4)
