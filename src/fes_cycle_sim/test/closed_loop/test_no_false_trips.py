"""The guards and the default endings stay quiet on healthy rides."""

import pytest

from fes_cycle_description.config.schema import Config
from fes_cycle_sim.fast_ride import FastRide
from trials.false_trips import USUAL_NM, varied_ride, verdict
from trials.watched_ride import WatchedRide


@pytest.mark.slow
def test_a_few_of_the_benchmarks_varied_rides():
    """These have every law in both windows, and with a calibration and without."""
    verdicts = {seed: verdict(seed) for seed in range(60_003, 60_009)}
    assert {seed: it for seed, it in verdicts.items() if it.is_false_trip} == {}
    assert sum(it.cause == "duration_completed" for it in verdicts.values()) >= 5


@pytest.mark.slow
def test_a_guard_that_trips_without_need_is_counted(monkeypatch):
    monkeypatch.setattr("fes_cycle_safety.limits.HALT_RAD", 10.0)
    assert verdict(0).is_false_trip


@pytest.mark.parametrize("law", ["sliding_mode", "pi", "learning"])
@pytest.mark.slow
def test_changes_of_cadence(law):
    # With no lead, the default rider's muscles are too late and weak for 55 rpm.
    muscle = {"peak_torque_nm": 80 if law == "sliding_mode" else 60}
    sim = {"muscles": {"right_quadriceps": muscle, "left_quadriceps": muscle}}
    ride = FastRide(Config(controller={"law": law}, ride={"duration_s": 75}, sim=sim))
    for until_s, cadence_rpm in ((15, 55), (30, 30), (45, 50), (60, 25)):
        while ride.status.elapsed_s < until_s and ride.status.state != "finished":
            ride.step()
        assert ride.supervisor.set_cadence(cadence_rpm).success
    assert ride.run().cause == "duration_completed"


@pytest.mark.slow
def test_a_law_that_eases_off_for_a_lower_target_is_not_braked():
    ride = WatchedRide(*varied_ride(4009, USUAL_NM))
    for at_s, cadence_rpm in ((12.1, 55), (24, 50), (33.2, 35)):
        ride.ride(at_s - ride.time_s)
        assert ride.fast.supervisor.set_cadence(cadence_rpm).success
    ride.ride()
    assert ride.fast.status.cause == "duration_completed"
