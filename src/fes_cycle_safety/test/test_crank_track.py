"""Mean cadences and sectors, of a crank whose motion is known."""

import math

import pytest

from fes_cycle_core.signals import CrankState
from fes_cycle_safety.crank_track import CrankTrack
from fes_cycle_safety.habit import sector_of


@pytest.mark.parametrize("span_s", [3, 3.25, 30])
def test_the_means_of_a_crank_that_speeds_up_evenly(span_s):
    # It gains 2 rad/s in each second, so its angle is the time squared.
    track = CrankTrack(CrankState(0, "ride", 0.0, 0.0, True))
    for time_s in (it / 4 for it in range(1, round(4 * span_s) + 1)):
        track.add(CrankState(round(time_s * 1e9), "ride", time_s**2, 2 * time_s, True))
    assert track.cadence_over_time_rad_s(2, ago_s=0.5) == pytest.approx(2 * (span_s - 1.5))
    turn_began_s = math.floor(4 * math.sqrt(span_s**2 - math.tau)) / 4
    assert track.cadence_over_turns_rad_s(1) == pytest.approx(turn_began_s + span_s)


@pytest.mark.parametrize("turns", [-1, 0, 700])
def test_an_angle_has_the_same_sector_in_every_turn(turns):
    sectors = [sector_of(math.radians(it + 360 * turns)) for it in (1, 22, 23, 181, 359)]
    assert sectors == [0, 0, 1, 8, 15]
