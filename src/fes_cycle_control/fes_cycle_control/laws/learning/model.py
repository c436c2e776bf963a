"""What the law believes of the rider, and how sure it is at first.

Every torque is divided by the unknown mean inertia, so the unit is rad/s².
"""

from typing import NamedTuple

import numpy as np

from fes_cycle_control.laws.learning.torque_tables import HARMONICS, PASSIVE_COUNT
from fes_cycle_core.arrays import Array
from fes_cycle_description.config.rider_schema import MuscleConfig
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import REFERENCE_CURRENT_MA

ANGLE, CADENCE = 0, 1
PASSIVE = slice(2, 2 + PASSIVE_COUNT)
# Then each of these, for every muscle in turn.
GAIN, TILT, THRESHOLD, SATURATION, DELAY, LAG = range(6)
# Above zero, so that a wrong tilt can still be noticed.
LEAST_ANGLE_FACTOR = 0.1


class Unknown(NamedTuple):
    guess: float
    doubt: float  # one standard deviation; for a gain, as a share of it
    drift: float  # in one second, likewise
    low: float
    high: float


# A lighter flywheel makes every acceleration larger, so their errors go together.
_SHARED_DOUBT = 0.6
_MOTION = [Unknown(0, 0.01, 0, -np.inf, np.inf), Unknown(0, 0.1, 0, -np.inf, np.inf)]
_PASSIVE = [
    Unknown(1.1, 0.7, 0.05, -50, 100),
    Unknown(0.25, 0.2, 0.002, 0, 20),
    Unknown(1.0, 0.7, 0.002, 0, 40),
    Unknown(0.65, 0.2, 0.001, 0.002, 4),
    Unknown(0.65, 0.2, 0.001, 0, 10),
    *[Unknown(0, 0.1, 0.003, -20, 20)] * (2 * HARMONICS),
]


class Model:
    """`values` holds them all. `passive` and `muscles` are views of it."""

    def __init__(self, config: Config) -> None:
        each_muscle = [_muscle(muscle) for muscle in config.stimulated.values()]
        unknowns = [
            *_MOTION,
            *_PASSIVE,
            *(it for kind in zip(*each_muscle, strict=True) for it in kind),
        ]
        self.values, self.doubts, self.drifts, self.lows, self.highs = np.array(unknowns).T.copy()
        self.passive, self.muscles = self.values[PASSIVE], muscle_part(self.values)
        self.shared_doubts = np.zeros_like(self.values)
        self.shared_doubts[PASSIVE] = _SHARED_DOUBT * self.passive
        muscle_part(self.shared_doubts)[GAIN] = _SHARED_DOUBT


def muscle_part(values: Array) -> Array:
    """By kind and muscle."""
    return values[PASSIVE.stop :].reshape(LAG + 1, -1)


def _muscle(muscle: MuscleConfig) -> list[Unknown]:
    strength, ceiling_us = muscle.current_ma / REFERENCE_CURRENT_MA, muscle.max_pulse_width_us
    highest_us = 0.95 * ceiling_us
    threshold = Unknown(min(70 / strength, ceiling_us / 2), 40 / strength, 0.1, 0, highest_us)
    if muscle.threshold_us is not None:
        # The crank first moves a little above the width at which the muscle first answers.
        guess_us = min(0.8 * muscle.threshold_us, highest_us)
        threshold = threshold._replace(guess=guess_us, doubt=10 + guess_us / 5)
    delay = Unknown(0.09, 0.035, 0.0005, 0.005, 0.32)
    if muscle.delay_s is not None:
        # A command waits half a period for its pulse, on average.
        delay = delay._replace(guess=muscle.delay_s + 0.015, doubt=0.015)
    return [
        Unknown(0.12 * strength, 0.6, 0.01, 1e-4, 3),  # for each µs above the threshold
        Unknown(-0.2, 0.3, 0.001, -1.5, 0.6),
        threshold,
        Unknown(400 / strength, 70 / strength, 0.1, 200 / strength, 1000 / strength),
        delay,
        Unknown(0.075, 0.02, 0.0002, 0.02, 0.3),
    ]
