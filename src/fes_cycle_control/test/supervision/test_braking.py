"""On a light flywheel a deep dip can come at another angle in each turn."""

import math

import pytest

from fes_cycle_control.supervision.braking import _has_collapsed
from fes_cycle_control.supervision.turn_profile import Moment, TurnProfile
from fes_cycle_core.units import RPM


@pytest.mark.parametrize(("dip_rpm", "collapsed"), [(8, False), (12, True)])
def test_a_dip_is_a_collapse_only_if_the_last_turn_had_none_as_deep(dip_rpm, collapsed):
    turn = TurnProfile()
    for angle_deg in range(360):
        cadence_rpm = dip_rpm if 30 < angle_deg < 60 else 40
        turn.add(math.radians(angle_deg), Moment(0.0, cadence_rpm * RPM, 100.0))
    assert _has_collapsed(turn, math.radians(200), Moment(2.0, 10 * RPM, 100.0)) == collapsed
