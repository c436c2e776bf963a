import math
import random

import pytest

from fes_cycle_control.supervision.at_limit import AtLimit
from fes_cycle_control.supervision.torque_noise import TorqueNoise

BOTH_WAYS = pytest.mark.parametrize("sign", [1, -1])


def samples(torque_nm, noise_nm, duration_s, seed=0):
    """`torque_nm` is a function of time."""
    draw = random.Random(seed)
    for step in range(round(100 * duration_s)):
        yield step / 100, draw.gauss(torque_nm(step / 100), noise_nm)


def trips_at_s(motors):
    at_limit, noise = AtLimit(12), TorqueNoise()
    for time_s, torque_nm in motors:
        noise.add(torque_nm)
        at_limit.add(time_s, torque_nm, noise.deviation_nm)
        if at_limit.has_lasted:
            return time_s
    return None


@BOTH_WAYS
@pytest.mark.parametrize(
    ("held_nm", "held_s", "trip_s"), [(11.41, 1, 2.25), (12, 0.24, None), (11.39, 9, None)]
)
def test_a_quiet_drive_may_give_95_percent_for_250_ms(sign, held_nm, held_s, trip_s):
    motors = samples(lambda it: sign * (held_nm if 2 <= it < 2 + held_s else 10), 0, 12)
    assert trips_at_s(motors) == pytest.approx(trip_s, abs=0.011)


@BOTH_WAYS
def test_noise_does_not_hide_a_motor_at_its_limit(sign):
    for seed in range(50):
        assert 2.2 < trips_at_s(samples(lambda it: sign * (12 if it >= 2 else 3), 2, 4, seed)) < 3.3


@pytest.mark.slow
@BOTH_WAYS
def test_noise_does_not_trip_it_in_20_minutes_with_peaks_of_nine_tenths(sign):
    motors = samples(lambda it: sign * (6.8 + 4 * math.sin(7.3 * it)), 2, 1200, seed=sign)
    assert trips_at_s(motors) is None


@pytest.mark.parametrize(("noise_nm", "judged_nm"), [(0, 0), (0.3, 0), (2, 2), (6, 2.2)])
def test_the_noise_is_told_from_a_swinging_torque_and_is_believed_only_so_far(noise_nm, judged_nm):
    noise = TorqueNoise()
    for _, torque_nm in samples(lambda it: 10 * math.sin(12 * it), noise_nm, 10):
        noise.add(torque_nm)
    assert noise.deviation_nm == pytest.approx(judged_nm, rel=0.15)
