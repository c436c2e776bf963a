"""How pulses add up in a muscle: the calcium of Ding et al. (2007), with their constants.

τ_c dC/dt = E - C and τ_c dE/dt = -E, where each pulse adds its release to E.
"""

import math

import numpy as np

CALCIUM_S = 0.011  # τ_c
_HALF_BINDING = 0.137  # K_m
_CATCH = _HALF_BINDING + 1.04  # R_0
#: A simulated muscle's strength and fatigue are stated for pulses this far apart.
REFERENCE_PERIOD_S = 1 / 40
_POINTS_IN_A_PERIOD = 200


def release(since_last_pulse_s: float) -> float:
    """A pulse that comes soon after another releases more."""
    return 1 + (_CATCH - 1) * math.exp(-since_last_pulse_s / CALCIUM_S)


def binding(calcium: float) -> float:
    """The share of the cross-bridges that pull. It saturates, so fast pulses add little."""
    return calcium / (_HALF_BINDING + calcium)


def mean_binding(period_s: float) -> float:
    """In a long, even train. The mean force is in proportion to it."""
    period, left = period_s / CALCIUM_S, math.exp(-period_s / CALCIUM_S)
    released = release(period_s) / (1 - left)
    at_a_pulse = released * period * left / (1 - left)
    times = (np.arange(_POINTS_IN_A_PERIOD) + 0.5) * (period / _POINTS_IN_A_PERIOD)
    return float(np.mean([binding(it) for it in (at_a_pulse + released * times) * np.exp(-times)]))
