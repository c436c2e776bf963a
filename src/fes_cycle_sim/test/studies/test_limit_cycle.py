"""The numerical evidence, where a simpler model can check it."""

import math

import numpy as np
import pytest

from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.dynamics import terms
from fes_cycle_sim.fast_ride import FastRide
from fes_cycle_sim.studies.limit_cycle import limit_cycle, lowest_cadence_rpm


def test_multipliers_match_the_averaged_linear_model_when_the_ripple_is_small():
    config = Config(
        cycle={"inertia_kg_m2": 6, "load_nm": 3, "damping_nm_s_rad": 1},
        controller={"alpha": 1.5, "k1": 100, "k2": 0, "k3": 0, "k4": 0},
        trajectory={"cadence_rpm": 60, "time_constant_s": 3},
        sim={"muscle_model": "ideal"},
    )
    turn_rad = np.linspace(0, math.tau, 3600, endpoint=False)
    body, ratios = terms(config, turn_rad), -config.linkage.pose(turn_rad).knee_ratio
    gain = 2 * (ratios * (ratios > 0.27391)).mean() * 0.1 * 100
    damping = 1 + body.joint_damping_nm_s_rad.mean()
    poles = np.roots([body.inertia_kg_m2.mean(), damping + gain, 1.5 * gain])
    found = limit_cycle(config)
    assert np.sort_complex(found.multipliers) == pytest.approx(
        np.sort_complex(np.exp(poles)), abs=0.05
    )
    load_nm = 3 + damping * math.tau
    assert found.lag_rad == pytest.approx(load_nm / (1.5 * gain), rel=0.05)


def test_a_rider_who_cannot_pedal_has_no_evidence():
    config = Config(cycle={"load_nm": 40})
    assert limit_cycle(config) is None
    assert lowest_cadence_rpm(config) is None


@pytest.mark.slow
def test_rides_turn_just_above_the_lowest_cadence_and_stall_just_below():
    lowest_rpm = lowest_cadence_rpm(Config(cycle={"load_nm": 2}))

    ride = FastRide(Config(cycle={"load_nm": 2}))

    def slow_to(final_rpm):
        """By 1 rpm in 3 s, and then it stays there for 30 s."""
        first_rpm, began_s = ride.status.target_cadence_rpm or 35, ride.status.elapsed_s
        until_s = began_s + 3 * (first_rpm - final_rpm) + 30
        while ride.status.state != "finished" and ride.status.elapsed_s < until_s:
            ride.step()
            lowered_rpm = first_rpm - (ride.status.elapsed_s - began_s) / 3
            ride.supervisor.set_cadence(max(final_rpm, lowered_rpm))
        return ride.status.end_reason

    assert (slow_to(lowest_rpm + 2), slow_to(lowest_rpm - 2)) == ("", "fault")
