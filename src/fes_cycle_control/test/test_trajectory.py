import math

import numpy as np
import pytest

from fes_cycle_control.trajectory import Trajectory
from fes_cycle_core.signals import CrankState, RideStatus
from fes_cycle_description.config.schema import Config

RPM = math.tau / 60


def ask(trajectory, time_s, angle=4.0, cadence=0.0, state="running", count=1, target_rpm=35.0):
    """The desired angle, cadence and acceleration."""
    crank = CrankState(10**15 + round(time_s * 1e9), "ride", angle, cadence, True)
    status = RideStatus(0, "ride", state, start_count=count, target_cadence_rpm=target_rpm)
    return trajectory.desired(crank, status)[3:6]


def test_from_rest_it_is_the_papers_formula():
    trajectory = Trajectory(Config())
    for time_s in (0, 0.1, 1, 2.5, 10, 155):
        cadence = 3.665 * (1 - math.exp(-time_s))
        expected = (3.665 * time_s - cadence + 4.0, cadence, 3.665 * math.exp(-time_s))
        assert ask(trajectory, time_s, target_rpm=3.665 / RPM) == pytest.approx(expected)


def test_the_time_constant_sets_the_pace():
    trajectory = Trajectory(Config(trajectory={"time_constant_s": 3}))
    ask(trajectory, 0)
    assert ask(trajectory, 3)[1] == pytest.approx(0.63212 * 35 * RPM, rel=1e-5)


@pytest.mark.parametrize("time_constant_s", [0.5, 1, 2])
def test_changes_of_cadence_are_smooth(time_constant_s):
    trajectory = Trajectory(Config(trajectory={"time_constant_s": time_constant_s}))
    times_s = np.arange(0, 40, 0.005)
    targets_rpm = np.select([times_s < 0.5, times_s < 8], [35, 60], 20)
    angle, cadence, acceleration = np.transpose(
        [ask(trajectory, t, target_rpm=rpm) for t, rpm in zip(times_s, targets_rpm, strict=True)]
    )
    assert np.gradient(angle, times_s)[1:-1] == pytest.approx(cadence[1:-1], abs=1e-3)
    assert np.gradient(cadence, times_s)[1:-1] == pytest.approx(acceleration[1:-1], abs=0.03)
    assert 0 <= cadence.min() <= cadence.max() <= 60 * RPM
    assert cadence[-1] == pytest.approx(20 * RPM, abs=1e-4)


@pytest.mark.parametrize("state", ["idle", "paused", "fault", "finished"])
def test_it_follows_the_crank_when_not_running(state):
    trajectory = Trajectory(Config())
    ask(trajectory, 0)
    assert ask(trajectory, 5, angle=9.0, cadence=1.0, state=state) == (9.0, 1.0, 0.0)


@pytest.mark.parametrize(("cadence", "desired"), [(3.0, 3.0), (-0.1, 0.0)])
def test_each_start_sets_off_from_the_crank_and_never_backward(cadence, desired):
    trajectory = Trajectory(Config())
    ask(trajectory, 0)
    restart = ask(trajectory, 60, angle=9.0, cadence=cadence, count=2)
    assert restart[:2] == pytest.approx((9.0, desired))
