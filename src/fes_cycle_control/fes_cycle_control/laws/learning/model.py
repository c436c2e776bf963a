"""What the law believes of the rider, and how sure it is at first.

Every torque is divided by the unknown mean inertia, so the unit is rad/s².
"""

from typing import NamedTuple

import numpy as np

from fes_cycle_core.arrays import Array
from fes_cycle_description.config.rider_schema import MuscleConfig
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import REFERENCE_CURRENT_MA, group_of
from fes_cycle_description.model.torque_tables import HARMONICS, PASSIVE_COUNT

# Where each unknown stands in `Model.values`.
ANGLE, CADENCE = 0, 1
MOTION = slice(0, 2)
PASSIVE = slice(2, 2 + PASSIVE_COUNT)
# Then each of these, for every muscle in turn.
GAIN, TILT, THRESHOLD, SATURATION, DELAY, LAG, HIP = range(7)
# Above zero, so that a wrong tilt can still be noticed.
LEAST_ANGLE_FACTOR = 0.1


class Unknown(NamedTuple):
    """One quantity that the observer estimates: its first guess, its doubt and its range."""

    guess: float
    doubt: float  # one standard deviation; for a gain, as a share of it
    drift: float  # in one second, likewise
    low: float
    high: float


# A lighter flywheel makes every acceleration larger, so this share of their doubt is common.
_SHARED_DOUBT = 0.6
_MOTION = {
    "angle": Unknown(guess=0, doubt=0.01, drift=0, low=-np.inf, high=np.inf),
    "cadence": Unknown(guess=0, doubt=0.1, drift=0, low=-np.inf, high=np.inf),
}
# How much there is of each passive torque in torque_tables.py, in that order.
_PASSIVE = {
    "load": Unknown(guess=1.1, doubt=0.7, drift=0.05, low=-50, high=100),
    "damping": Unknown(guess=0.25, doubt=0.2, drift=0.002, low=0, high=20),
    "joint damping": Unknown(guess=1.0, doubt=0.7, drift=0.002, low=0, high=40),
    "leg mass": Unknown(guess=0.65, doubt=0.2, drift=0.001, low=0.002, high=4),
    "stiffness": Unknown(guess=0.65, doubt=0.2, drift=0.001, low=0, high=10),
}
# Then a cosine and a sine for each harmonic, which take up what those leave unexplained.
_HARMONIC = Unknown(guess=0, doubt=0.1, drift=0.003, low=-20, high=20)
_HIP_DOUBTS = {"quadriceps": 0.8, "hamstrings": 0.4, "gluteals": 0.0}


class Model:
    """The present estimate of every unknown.

    `values` holds them all. `passive` and `muscles` are views of it.
    """

    def __init__(self, config: Config) -> None:
        each_muscle = [_muscle(name, muscle) for name, muscle in config.stimulated.items()]
        unknowns = [
            *_MOTION.values(),
            *_PASSIVE.values(),
            *[_HARMONIC] * (2 * HARMONICS),
            *(it for kind in zip(*each_muscle, strict=True) for it in kind),
        ]
        self.values, self.doubts, self.drifts, self.lows, self.highs = np.array(unknowns).T.copy()
        self.passive, self.muscles = self.values[PASSIVE], muscle_part(self.values)
        self.shared_doubts = np.zeros_like(self.values)
        self.shared_doubts[PASSIVE] = _SHARED_DOUBT * self.passive
        muscle_part(self.shared_doubts)[GAIN] = _SHARED_DOUBT


def muscle_part(values: Array) -> Array:
    """A view of the muscles' unknowns: a row for each kind, and a column for each muscle."""
    return values[PASSIVE.stop :].reshape(HIP + 1, -1)


def _muscle(name: str, muscle: MuscleConfig) -> list[Unknown]:
    """In the order from GAIN to HIP."""
    strength, ceiling_us = muscle.current_ma / REFERENCE_CURRENT_MA, muscle.max_pulse_width_us
    highest_us = 0.95 * ceiling_us
    # The acceleration for each µs above the threshold.
    gain = Unknown(guess=0.12 * strength, doubt=0.6, drift=0.01, low=1e-4, high=3)
    # Shifts the joint angle at which the muscle is strongest.
    tilt = Unknown(guess=-0.2, doubt=0.3, drift=0.001, low=-1.5, high=0.6)
    threshold_us = Unknown(
        guess=min(70 / strength, ceiling_us / 2),
        doubt=40 / strength,
        drift=0.1,
        low=0,
        high=highest_us,
    )
    saturation_us = Unknown(
        guess=400 / strength,
        doubt=70 / strength,
        drift=0.1,
        low=200 / strength,
        high=1000 / strength,
    )
    delay_s = Unknown(guess=0.09, doubt=0.035, drift=0.0005, low=0.005, high=0.32)
    lag_s = Unknown(guess=0.075, doubt=0.02, drift=0.0002, low=0.02, high=0.3)
    # Its action at the hip, against the usual. Where the electrodes lie decides much of that.
    hip = Unknown(guess=1, doubt=_HIP_DOUBTS[group_of(name)], drift=0.001, low=0, high=5)
    if muscle.threshold_us is not None:
        # The crank first moves a little above the width at which the muscle first answers.
        guess_us = min(0.8 * muscle.threshold_us, highest_us)
        threshold_us = threshold_us._replace(guess=guess_us, doubt=10 + guess_us / 5)
    if muscle.delay_s is not None:
        # A command waits half a period for its pulse, on average.
        delay_s = delay_s._replace(guess=muscle.delay_s + 0.015, doubt=0.015)
    return [gain, tilt, threshold_us, saturation_us, delay_s, lag_s, hip]
