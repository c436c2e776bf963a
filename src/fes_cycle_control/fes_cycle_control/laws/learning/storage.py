"""The model as text, for `controller.learned`. The pattern for any cadence follows from it."""

from typing import Annotated, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from fes_cycle_control.laws.learning.model import (
    DELAY,
    GAIN,
    LAG,
    PASSIVE,
    SATURATION,
    THRESHOLD,
    TILT,
    Model,
    muscle_part,
)
from fes_cycle_control.laws.learning.torque_tables import LOAD, PASSIVE_COUNT
from fes_cycle_core.errors import InputError
from fes_cycle_description.config.schema import Config

# The shares of the first doubts that remain. The brake, electrodes and fatigue differ each day.
_BODY_DOUBT, _LOAD_DOUBT, _SHARED_DOUBT = 0.25, 0.6, 0.15
_MUSCLE_DOUBTS = {GAIN: 0.6, TILT: 0.3, THRESHOLD: 0.4, SATURATION: 0.5, DELAY: 0.3, LAG: 0.3}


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


class _Learned(_Stored):
    """The whole of `controller.learned`."""

    version: Literal[1]
    passive: Annotated[list[float], Field(min_length=PASSIVE_COUNT, max_length=PASSIVE_COUNT)]
    muscles: dict[str, _Muscle]


def remember(config: Config, model: Model) -> str:
    muscles = {
        name: _Muscle(**dict(zip(_Muscle.model_fields, (dose.current_ma, *values), strict=True)))
        for (name, dose), values in zip(
            config.stimulated.items(), model.muscles.T.round(4).tolist(), strict=True
        )
    }
    passive = model.passive.round(4).tolist()
    return _Learned(version=1, passive=passive, muscles=muscles).model_dump_json()


def recall(config: Config, model: Model) -> None:
    """A muscle that was not used then keeps its first guesses."""
    if not config.controller.learned:
        return
    try:
        learned = _Learned.model_validate_json(config.controller.learned)
    except ValidationError:
        raise InputError(
            "controller.learned is damaged, or is from a later release. Write it again with "
            "`fes-cycle export --learned`, or leave it out."
        ) from None
    model.passive[:] = learned.passive
    model.doubts[PASSIVE] *= np.where(np.arange(PASSIVE_COUNT) == LOAD, _LOAD_DOUBT, _BODY_DOUBT)
    model.shared_doubts *= _SHARED_DOUBT
    for index, (name, dose) in enumerate(config.stimulated.items()):
        if name in learned.muscles:
            then_ma, *values = learned.muscles[name].model_dump().values()
            muscle = model.muscles[:, index]
            muscle[:] = values
            # Recruitment is taken to follow charge.
            muscle[GAIN] *= dose.current_ma / then_ma
            muscle[[THRESHOLD, SATURATION]] *= then_ma / dose.current_ma
            for kind, share in _MUSCLE_DOUBTS.items():
                muscle_part(model.doubts)[kind, index] *= share
    model.values.clip(model.lows, model.highs, out=model.values)
