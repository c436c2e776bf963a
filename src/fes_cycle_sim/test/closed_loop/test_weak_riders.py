"""A weak rider, unknown to the software, rides on slowly or is told that they cannot start."""

import pytest

from fes_cycle_core import topics
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.fast_ride import FastRide
from fes_cycle_sim.studies.scored_ride import ScoredRide
from trials.cases import pairwise

LAWS = ["sliding_mode", "pi", "learning"]


def rider(inertia_kg_m2=1.0, **quadriceps):
    muscles = {"right_quadriceps": quadriceps, "left_quadriceps": quadriceps}
    return Config(cycle={"inertia_kg_m2": inertia_kg_m2}, sim={"muscles": muscles})


def learning(true_rider, duration_s, **ride):
    told = Config(controller={"law": "learning"}, ride={"duration_s": duration_s, **ride})
    return ScoredRide(told, true_rider)


@pytest.mark.parametrize(
    ("law", "peak_torque_nm", "others"),
    pairwise(LAWS, [0, 4, 6], [(0.3, True), (4, False), (4, True)])
    + pairwise(LAWS, [6], [(0.3, False)]),
    ids=str,
)
def test_a_rider_who_cannot_get_going_is_told_so(law, peak_torque_nm, others):
    inertia_kg_m2, stop_on_saturation = others
    told = Config(controller={"law": law}, ride={"stop_on_saturation": stop_on_saturation})
    status = FastRide(told, true_rider=rider(inertia_kg_m2, peak_torque_nm=peak_torque_nm)).run()
    # With so little, only the lightest crank moves, and not under the paper's law.
    moves = (peak_torque_nm, inertia_kg_m2) == (6, 0.3) and law != "sliding_mode"
    assert status.cause == ("did_not_get_going" if moves else "did_not_move")
    assert status.elapsed_s < 6


def test_a_failed_start_never_outlasts_the_longest_burst():
    fired_s = []

    def hear(topic, signal):
        if topic is topics.APPLIED and any(signal.pulse_width_us):
            fired_s.append(signal.stamp_ns / 1e9)

    told = Config(controller={"law": "learning"}, safety={"longest_burst_s": 1})
    status = FastRide(told, hear, true_rider=rider(peak_torque_nm=1)).run()
    assert (status.end_reason, status.cause) == ("fault", "did_not_move")
    assert 0.7 < fired_s[-1] - fired_s[0] <= 1


@pytest.mark.slow
def test_a_weak_rider_settles_at_a_lower_cadence_and_the_operator_is_told():
    trial = learning(rider(0.7, peak_torque_nm=14, fatigue_floor=1), 60)
    result = trial.run()
    assert result.completed
    assert result.slowed
    assert 20 <= result.final_cadence_rpm < 30
    assert "20 rpm" in trial.ride.state.notice


@pytest.mark.parametrize("least_rpm", [20, 35])
@pytest.mark.slow
def test_a_tiring_rider_slows_to_the_least_cadence_before_the_ride_ends(least_rpm):
    tiring = rider(2, peak_torque_nm=30, fatigue_time_s=12, fatigue_floor=0)
    trial = learning(tiring, 200, least_cadence_rpm=least_rpm)
    result = trial.run()
    time_s, _, cadence_rpm, _ = trial.track()
    assert result.cause == "fatigue"
    assert cadence_rpm[(time_s > 7) & (time_s < 11)].mean() > 33
    assert 0.6 * least_rpm < cadence_rpm[time_s > time_s[-1] - 8].mean() < 0.95 * least_rpm


@pytest.mark.slow
def test_the_target_is_regained_when_the_brake_is_eased():
    """A load that grows by much more is not met, since no turn gets 1.3 times its charge."""
    trial = learning(rider(2, peak_torque_nm=20, fatigue_floor=1), 90)
    plant = trial.ride.devices.plant
    trial.run(12)
    plant.load_nm = 1.8
    assert trial.run(50).slowed
    plant.load_nm = 1.0
    result = trial.run()
    assert result.final_cadence_rpm == pytest.approx(35, abs=0.5)
    assert trial.ride.state.notice == ""
    assert trial.track()[2].max() < 42
