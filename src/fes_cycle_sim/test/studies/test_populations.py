import numpy as np
import pytest

from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.studies.populations import injured_rider, quiet, stroke_rider
from fes_cycle_sim.studies.scored_ride import ScoredRide, score


def test_injured_riders_fill_their_ranges():
    riders = [injured_rider(Config(), seed) for seed in range(200)]
    right = [it.sim.muscles.right_quadriceps for it in riders]
    for values, low, median, high in (
        ([it.peak_torque_nm for it in right], 0.85 * 8, 20, 1.15 * 50),
        ([it.cycle.inertia_kg_m2 for it in riders], 0.5, 2**0.5, 4),
        ([it.fatigue_time_s for it in right], 13, 37, 61),
        ([it.sim.legs.left.tone_nm for it in riders], 0.25, 0.625, 1),
    ):
        assert low <= min(values) < 1.1 * low
        assert 0.9 * high < max(values) <= high
        assert np.median(values) == pytest.approx(median, rel=0.15)
    assert np.mean([it.sim.legs.left.effort_nm > 0 for it in riders]) == pytest.approx(
        0.25, abs=0.08
    )


def test_a_stroke_weakens_either_leg_and_leaves_any_effort():
    sides, efforts_nm, asymmetries = [], [], []
    for sim in (stroke_rider(Config(), seed).sim for seed in range(200)):
        (weak_side, weak), (sound_side, sound) = sorted(sim.legs, key=lambda it: -it[1].tone_nm)
        weak_nm, sound_nm = (
            getattr(sim.muscles, f"{it}_quadriceps").peak_torque_nm
            for it in (weak_side, sound_side)
        )
        assert weak_nm < sound_nm and weak.tone_nm and not sound.tone_nm
        sides.append(weak_side)
        efforts_nm.append(effort_nm := weak.effort_nm + sound.effort_nm)
        if effort_nm:
            asymmetries.append((sound.effort_nm - weak.effort_nm) / effort_nm)
    assert sides.count("left") == pytest.approx(100, abs=20)
    assert efforts_nm.count(0) > 10 and max(efforts_nm) > 15
    assert (np.mean(asymmetries), np.std(asymmetries)) == pytest.approx((0.37, 0.29), abs=0.05)


@pytest.mark.parametrize("draw", [injured_rider, stroke_rider])
def test_a_population_keeps_the_given_body(draw):
    assert draw(with_values(Config(), {"rider.mass_kg": 90}), 0).rider.mass_kg == 90


def works_j(rider, wait_s=0):
    """In each of ten turns at a steady cadence, with one burst in each."""
    trial = ScoredRide(with_values(rider, {"motor.kind": "odrive"}))
    plant, totals_j = trial.ride.devices.plant, []
    plant.advance(wait_s)
    plant.forced_rad_s = np.pi
    for turn_s in range(wait_s, wait_s + 20, 2):
        for pulse in range(12):
            plant.advance(turn_s + pulse / 32)
            plant.pulse("right_quadriceps", plant.time_s, 200, 100)
        plant.advance(turn_s + 2)
        totals_j.append(sum([*plant.work_j.values(), *plant.own_work_j.values()]))
    return np.diff(totals_j)


@pytest.mark.parametrize("draw", [injured_rider, stroke_rider])
def test_no_two_turns_are_alike_but_a_seed_repeats_them_after_any_wait(draw):
    rider = with_values(draw(Config(), 0), {"sim.muscles.right_quadriceps.fatigue_floor": 1})
    assert works_j(rider).std() > 0.1 > 100 * works_j(quiet(rider)).std()
    assert works_j(rider, wait_s=7) == pytest.approx(works_j(rider), rel=1e-6)


@pytest.mark.parametrize(
    ("values", "cause", "is_false"),
    [
        ({"sim.events": "spasm 15 Nm for 1 s at 10 s"}, "spasm", False),
        ({"cycle.load_nm": 12}, "did_not_get_going", False),
        ({"safety.max_cadence_rpm": 38}, "overspeed", True),
        ({"safety.max_cadence_rpm": 38, "sim.events": "effort 0 Nm"}, "overspeed", False),
    ],
)
def test_a_fault_is_false_without_an_event_unless_the_rider_was_too_weak(values, cause, is_false):
    result = score(with_values(Config(), values | {"ride.duration_s": 15}))
    assert (result.cause, result.ended_falsely) == (cause, is_false)
