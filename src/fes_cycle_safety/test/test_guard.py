"""What yields, what is a fault, and what each fault is called."""

import math
import random

import pytest

from fes_cycle_core.causes import Cause

RPM = math.tau / 60
MOTOMED = {"motor.kind": "motomed", "stimulator.kind": "rehastim2"}
WITH_AND_WITHOUT = pytest.mark.parametrize("motor", [True, False], ids=["motor", "no motor"])


def under_way(pedalled, motor, **options):
    ride = pedalled(motor, flywheel_kg_m2=4, **options)
    if motor:
        ride.exercise()
    else:
        ride.width_us, ride.load_nm = 300, 1.7
    ride.ride(10 if motor else 16)
    assert (ride.cause, ride.guard.motion) == ("", "steady")
    ride.motions.clear()
    return ride


def test_quiet_legs_are_ridden_with_a_turn_of_rest_now_and_then(pedalled):
    ride = pedalled().exercise()
    assert ride.until("resting", 60) == pytest.approx(15 * 60 / 35, abs=60 / 35)
    assert ride.until("steady") == pytest.approx(60 / 35, abs=0.1)
    assert ride.motions == ["passive", "steady", "resting", "steady"]


@WITH_AND_WITHOUT
@pytest.mark.parametrize(
    ("torque_nm", "motion", "cause"), [(-8, "braked", "spasm"), (8, "carried", "legs_race")]
)
def test_a_lasting_spasm_yields_at_once_and_is_a_fault_later(
    pedalled, motor, torque_nm, motion, cause
):
    ride = under_way(pedalled, motor)
    began_s = ride.time_s
    ride.own_nm = lambda: torque_nm * (ride.cadence > 0)
    assert ride.until(motion) < 0.4
    assert (1 if torque_nm < 0 and not motor else 2.3) < ride.ride(5) < 2.6
    assert (ride.cause, ride.pulsed_s - began_s < 0.4) == (cause, True)


@WITH_AND_WITHOUT
@pytest.mark.parametrize("torque_nm", [-8, 8])
def test_a_brief_spasm_ends_nothing(pedalled, motor, torque_nm):
    ride = under_way(pedalled, motor)
    ride.own_nm = lambda: torque_nm
    ride.ride(0.4)
    ride.own_nm = lambda: 0
    assert ride.until("guided") < 3
    assert ride.until("steady") < 15 and not ride.cause


@pytest.mark.parametrize("torque_nm", [-2, 2])
def test_a_small_change_is_no_spasm(pedalled, torque_nm):
    ride = under_way(pedalled, True)
    ride.own_nm = lambda: torque_nm
    ride.ride(10)
    ride.own_nm = lambda: 0
    ride.ride(6)
    assert not {"braked", "carried"} & set(ride.motions)


def test_help_that_was_learned_as_a_lighter_brake_may_stop(pedalled):
    ride = under_way(pedalled, True)
    for step in range(1, 11):
        ride.own_nm = lambda step=step: 0.4 * step
        ride.ride(3)
    assert ride.observer.shift_nm < -2
    ride.own_nm = lambda: 0
    ride.ride(10)
    assert (ride.cause, "braked" in ride.motions) == ("", False)


def test_one_legs_spasm_gets_no_pulses_in_its_pushing_half_either(pedalled):
    ride = under_way(pedalled, True)
    ride.own_nm = lambda: 10 * math.sin(ride.angle_rad)
    ride.until("braked")
    began_s = ride.time_s
    assert ride.ride(6) < 3.5
    assert (ride.cause, ride.pulsed_s <= began_s) == ("spasm", True)


@WITH_AND_WITHOUT
@pytest.mark.parametrize("frequency_hz", [4, 8])
def test_clonus(pedalled, motor, frequency_hz):
    ride = under_way(pedalled, motor)
    ride.own_nm = lambda: 8 * math.sin(math.tau * frequency_hz * ride.time_s)
    assert ride.until("braked") < 2
    assert ride.ride(5) < 3 and ride.cause == "clonus"


def test_a_spasm_that_builds_slowly_is_not_learned_for_ever(pedalled):
    ride = under_way(pedalled, True, **{"motor.max_torque_nm": 30})
    began_s = ride.time_s
    ride.own_nm = lambda: -0.3 * (ride.time_s - began_s) * (ride.cadence > 0)
    assert ride.ride(40) < 30 and "for a spasm" in ride.guard.fault.remedy


def test_a_leg_that_resists_at_one_angle_becomes_a_habit_and_hides_no_spasm(pedalled):
    ride = pedalled(flywheel_kg_m2=4).exercise(0)
    began_s = ride.time_s

    def habit_nm():
        return min(5, (ride.time_s - began_s) / 2) * math.sin(ride.angle_rad)

    ride.own_nm = habit_nm
    ride.ride(20)
    ride.motions.clear()
    ride.ride(5)
    assert ride.motions == ["guided"]
    ride.own_nm = lambda: habit_nm() - 8
    assert ride.until("braked") < 1


def test_yields_that_keep_coming_back_are_a_fault(pedalled):
    ride = under_way(pedalled, True)
    ride.own_nm = lambda: -12 * (ride.time_s % 1.5 < 0.3) * (ride.cadence > 0)
    assert 5 < ride.ride(30) < 25
    assert (ride.cause, ride.motions.count("braked") > 3) == ("spasm", True)


def test_a_torque_that_is_no_number_stops_the_pulses(pedalled):
    ride = under_way(pedalled, True)
    ride.guard.observer._late_motor_nm = math.nan
    assert ride.until("braked") < 0.05


def test_a_drive_that_takes_a_speed_cannot_yield(pedalled):
    ride = under_way(pedalled, True, **MOTOMED)
    ride.own_nm = lambda: -8
    assert ride.ride(1) < 0.4 and ride.cause == "spasm"


def test_a_motor_at_its_limit(pedalled):
    ride = pedalled(**{"motor.max_torque_nm": 4})
    ride.load_nm = 2
    assert ride.ride(30) < 30 and ride.cause == "motor_at_limit"


def test_legs_that_are_stiff_from_the_start(pedalled):
    ride = pedalled()
    ride.load_nm, ride.forced_rad_s = 9, 0.0
    assert ride.ride(5) < 1 and ride.cause == "legs_too_stiff"


@pytest.mark.parametrize("spasm_nm", [0, -20])
def test_a_reversed_motor_is_named_whatever_else_it_causes(pedalled, spasm_nm):
    ride = pedalled()
    ride.motor_sign, ride.forced_rad_s, ride.load_nm = -1, 0.1 if spasm_nm else None, 1 - spasm_nm
    assert ride.ride(5) < 2 and ride.cause == "motor_reversed"


def test_a_motor_that_gives_the_angle_too_has_nothing_to_disagree_with(pedalled):
    ride = pedalled(**{"encoder.kind": "motor"})
    ride.motor_sign = -1
    assert ride.ride(3) >= 3


@pytest.mark.parametrize(
    ("limited", "width_us", "after_s"), [(True, 200, 1.45), (False, 200, 2.8), (False, 0, 5)]
)
def test_a_crank_that_does_not_move(pedalled, limited, width_us, after_s):
    ride = pedalled(motor=False)
    ride.forced_rad_s, ride.limited, ride.width_us = 0.0, limited, width_us
    assert ride.ride(9) == pytest.approx(after_s, abs=0.05)
    assert (ride.cause, ride.motions) == ("did_not_move", ["unmoved"])


@pytest.mark.parametrize(("turns", "cause"), [(0.5, "did_not_get_going"), (3, "spasm")])
def test_a_jam_is_a_failed_start_only_within_the_first_turn(pedalled, turns, cause):
    ride = pedalled(motor=False)
    ride.width_us = 300
    ride.ride(20, lambda: ride.guard.track.turns > turns)
    ride.forced_rad_s = 0.0
    assert ride.ride(2) < 0.4 and ride.cause == cause


def test_a_start_that_goes_backward_suggests_swapped_leads(pedalled):
    ride = pedalled(motor=False)
    ride.strengths_nm = [-30, -30]
    assert ride.ride(5) < 2
    assert (ride.cause, ride.guard.fault.remedy) == (
        "turned_backward",
        "Check the zero, and then for swapped leads.",
    )


@pytest.mark.parametrize(
    ("strengths_nm", "zero_deg", "leg", "first_words"),
    [
        ([0.01, 30], 0, "right", "If nobody held it, check the zero, those electrodes"),
        ([30, 0.01], 0, "left", "Check the legs and those electrodes"),
        ([30, 30], 70, "right", "Check the legs, the zero and those electrodes"),
    ],
)
def test_a_failed_first_start_names_the_leg_and_what_is_not_yet_shown_to_be_right(
    pedalled, strengths_nm, zero_deg, leg, first_words
):
    ride = pedalled(motor=False, zero_deg=zero_deg)
    ride.angle_rad += ride.zero_rad
    ride.start()
    ride.strengths_nm, ride.width_us = strengths_nm, 170
    ride.ride(9)
    assert ride.guard.fault.sentence.endswith(f"The last pulses were for the {leg} quadriceps.")
    assert ride.guard.fault.remedy.startswith(first_words)


def test_a_failed_start_after_a_pause_suggests_tired_muscles(pedalled):
    ride = under_way(pedalled, False)
    ride.angle_rad, ride.cadence, ride.strengths_nm = math.radians(262), 0.0, [0.01, 0.01]
    ride.start()
    ride.ride(9)
    assert (ride.cause, "tired" in ride.guard.fault.sentence) == ("did_not_move", True)


def test_a_spasm_that_stops_the_first_push_gets_no_second_one(pedalled):
    ride = pedalled(motor=False, flywheel_kg_m2=1)
    ride.ride(5, lambda: ride.guard.track.turns > 0.03)
    began_s, ride.load_nm = ride.time_s, 14
    assert ride.ride(5) < 1
    assert (ride.cause, ride.pulsed_s - began_s < 0.4) == ("did_not_get_going", True)


def test_another_nodes_trouble_keeps_its_name(pedalled):
    silent = Cause.NODE_SILENT.reason(node="controller")
    assert pedalled(motor=False).guard.explain(silent) == silent


def test_a_crank_that_runs_down_has_stalled(pedalled):
    ride = pedalled(motor=False, rpm=35)
    ride.width_us, ride.load_nm = 0, 1.7
    assert ride.ride(10) < 10 and ride.cause == "stalled"


def test_a_load_that_the_pulses_cannot_meet_is_named(pedalled):
    ride = under_way(pedalled, False)
    ride.load_nm += 2
    ride.until("held_back")
    ride.width_us = 100
    assert ride.ride(20) < 20 and ride.cause == "load_grew"


def test_a_helper_above_the_target_gets_no_pulses_and_they_resume_in_time(pedalled):
    ride = under_way(pedalled, False)
    ride.own_nm = lambda: 3.4 + 10 * (42 * RPM - ride.cadence)
    ride.ride(8)
    assert (ride.guard.motion, ride.cause) == ("carried", "")
    ride.own_nm = lambda: 0
    ride.until("guided")
    assert ride.cadence > 35 * RPM


@pytest.mark.parametrize("target_rpm", [28, 42])
def test_a_new_target_is_set_off_for(pedalled, target_rpm):
    ride = under_way(pedalled, True)
    ride.guard.target_rad_s = target_rpm * RPM
    assert ride.until("setting_off") < 0.1
    ride.ride(10, lambda: ride.guard.motion != "setting_off")
    assert ride.cadence == pytest.approx(target_rpm * RPM, rel=0.09)


def test_a_fading_electrode_is_named_with_its_leg_and_then_ends_the_ride(pedalled):
    ride = under_way(pedalled, True)
    for share in (0.8, 0.6, 0.4, 0.2, 0.001, 0.001):
        ride.strengths_nm[1] = 30 * share
        ride.ride(1.7)
    assert "the left quadriceps is gone" in ride.guard.muscle_trouble(2).sentence
    assert ride.guard.muscles.weakened["right_quadriceps"] == 0
    assert ride.ride(20) < 10 and ride.cause == "push_lost"


def test_a_rising_dose_does_not_hide_a_fading_electrode(pedalled):
    ride = under_way(pedalled, True)
    for width_us in (290, 340, 400, 400):
        # The left leg pushes nearly as hard as before, for ever more pulses.
        ride.width_us, ride.strengths_nm[1] = width_us, 30 * (250 - 60) / (width_us - 60) * 0.9
        ride.ride(1.72)
    assert "the left quadriceps is gone" in ride.guard.muscle_trouble(1).sentence


def test_a_long_rest_is_not_taken_for_the_riders_help(pedalled):
    ride = under_way(pedalled, True)
    ride.until("resting")
    ride.own_nm = lambda: 3 * math.sin(ride.angle_rad)
    assert ride.ride(9, lambda: ride.guard.motion != "resting") > 2.5 * 60 / 35
    ride.own_nm, ride.strengths_nm = lambda: 0, [30, 0.01]
    ride.ride(4)
    assert "left quadriceps is gone" in ride.guard.muscle_trouble(2).sentence
    # That rest could not show quiet legs, so the fault waits for the next.
    assert 13 * 60 / 35 < ride.ride(40) + 4 < 18 * 60 / 35 and ride.cause == "push_lost"


def test_a_dead_muscle_is_named_though_its_law_all_but_drops_it(pedalled):
    ride = under_way(pedalled, True)
    ride.strengths_nm = [30, 0.01]
    ride.until("resting")
    ride.until("steady", 3)
    ride.width_shares[1] = 0.25
    ride.ride(8)
    assert "left quadriceps" in ride.guard.muscle_trouble(1).sentence


def test_legs_that_tire_alike_have_lost_nothing(pedalled):
    ride = under_way(pedalled, True)
    for _ in range(16):
        ride.strengths_nm = [0.92 * it for it in ride.strengths_nm]
        ride.ride(1.7)
        assert not ride.guard.muscle_trouble(1)


@pytest.mark.parametrize(
    ("strengths_nm", "width_us", "named"),
    [
        ([30, 0.01], 150, "left quadriceps"),
        ([0.01, 0.01], 250, "right quadriceps and the left quadriceps"),
    ],
)
def test_a_muscle_that_never_pushes(pedalled, strengths_nm, width_us, named):
    ride = pedalled()
    ride.strengths_nm = strengths_nm
    ride.exercise(width_us).ride(8)
    assert ride.guard.muscle_trouble(2).sentence == f"No push of the {named} can be measured."


def test_a_dose_under_the_thresholds_is_no_trouble(pedalled):
    ride = pedalled().exercise(55)
    ride.ride(8)
    assert not ride.guard.muscle_trouble(1)


def test_swapped_leads_are_a_fault_once_a_rest_has_shown_quiet_legs(pedalled):
    ride = pedalled()
    ride.strengths_nm = [-30, -30]
    assert ride.exercise(130).ride(30) < 10
    assert (ride.cause, "resting" in ride.motions) == ("legs_resist", True)


@pytest.mark.parametrize("zero_deg", [45, -45, 70])
def test_a_wrong_zero(pedalled, zero_deg):
    ride = pedalled(zero_deg=zero_deg).exercise(200)
    assert ride.ride(30) < 17 and ride.cause == "wrong_zero"


def test_a_zero_that_is_a_little_off_is_ridden_with(pedalled):
    assert pedalled(zero_deg=10).exercise(200).ride(17) >= 17


def test_a_rider_who_stops_helping_has_not_lost_a_muscle(pedalled):
    ride = under_way(pedalled, True)
    ride.width_us, ride.strengths_nm = 110, [30, 90]
    ride.ride(14)
    ride.strengths_nm = [30, 30]
    ride.ride(8, lambda: ride.guard.muscle_trouble(1))
    assert not ride.guard.muscle_trouble(1)


def test_legs_that_resist_every_burst_are_a_fault_though_they_were_never_quiet(pedalled):
    ride = pedalled(flywheel_kg_m2=5)
    ride.own_nm = lambda: 2.5 * math.sin(3 * ride.angle_rad) * (ride.time_s > 12)
    ride.strengths_nm = [-12, -12]
    assert ride.exercise(220).ride(40) < 25 and ride.cause == "legs_resist"


def test_fast_samples_are_judged_together(pedalled):
    guard = pedalled(motor=False).guard
    assert guard.hear_crank(guard.track.first._replace(stamp_ns=1_000_000)) == 0
    assert guard.track.cadence_over_time_rad_s(1, ago_s=1) == guard.track.first.cadence_rad_s


@WITH_AND_WITHOUT
@pytest.mark.parametrize("jitter_s", [0.0005, 0.003])
def test_uneven_stamps_are_no_clonus_and_hide_no_strong_spasm(pedalled, motor, jitter_s):
    ride, draw = pedalled(motor, flywheel_kg_m2=2), random.Random(1)
    ride.late_s = lambda: draw.gauss(0, jitter_s)
    if motor:
        ride.exercise()
    else:
        ride.width_us, ride.load_nm = 300, 1.7
    ride.ride(5)
    ride.motions.clear()
    ride.ride(15)
    assert (ride.cause, "braked" in ride.motions) == ("", False)
    ride.own_nm = lambda: -15
    assert ride.until("braked") < 0.4


def test_a_heavier_brake_that_hides_weak_pushes_is_checked_and_not_blamed_on_electrodes(pedalled):
    ride, said = pedalled(), set()
    ride.strengths_nm = [12, 12]
    ride.exercise().ride(20)
    ride.load_nm += 2.5
    assert ride.until("resting") < 3 * 60 / 35
    ride.ride(12, lambda: said.add(ride.guard.muscle_trouble(2)))
    assert (said, ride.cause) == ({None}, "")


def test_a_rider_who_resists_a_weak_muscle_late_in_a_ride_has_no_swapped_leads(pedalled):
    ride = pedalled(flywheel_kg_m2=5)
    ride.strengths_nm = [3, 3]
    ride.exercise().ride(65)
    ride.strengths_nm = [-10, 3]
    assert ride.ride(20) >= 20


def test_a_rest_waits_three_turns_for_legs_that_are_not_quiet_and_no_longer(pedalled):
    ride = pedalled().exercise()
    ride.until("resting", 60)
    began_rad = ride.angle_rad
    ride.own_nm = lambda: 2.5 * math.sin(ride.angle_rad)
    ride.ride(20, lambda: ride.guard.motion != "resting")
    assert (ride.angle_rad - began_rad) / math.tau == pytest.approx(3, abs=0.1)


def test_a_rider_who_adds_to_the_pulses_above_the_target_carries_the_crank(pedalled):
    ride = under_way(pedalled, False)
    # So the pulses never stop by themselves.
    ride.eagerness, ride.own_nm = 2, lambda: 2.3
    ride.width_us = 230
    assert ride.until("carried") < 4
    assert ride.cadence > 35 * RPM


def test_a_crank_that_stalls_for_a_dead_leg_names_it(pedalled):
    ride = under_way(pedalled, False)
    ride.strengths_nm[1] = 0.001
    ride.ride(10, lambda: ride.guard.muscle_trouble(1))
    assert not ride.cause
    ride.load_nm = 3.5
    assert ride.ride(20) < 20
    assert (ride.cause, "left quadriceps" in ride.guard.fault.sentence) == ("push_lost", True)


@pytest.mark.parametrize(("back_deg", "cause"), [(2, "stalled"), (10, "turned_backward")])
def test_a_crank_that_settles_a_little_as_it_stalls_has_not_turned_backward(
    pedalled, back_deg, cause
):
    ride = pedalled(motor=False, rpm=35)
    ride.width_us, ride.load_nm = 0, 1.7
    ride.ride(10, lambda: ride.cadence == 0)
    ride.angle_rad -= math.radians(back_deg)
    ride.guard.track.add(ride.guard.track.newest._replace(angle_rad=ride.angle_rad))
    assert ride.ride(1) < 0.4 and ride.cause == cause


def test_a_rolling_start_sets_off_for_a_whole_turn(pedalled):
    ride = pedalled(motor=False, rpm=35, flywheel_kg_m2=5)
    ride.width_us = 250
    ride.until("setting_off")
    ride.ride(5, lambda: not ride.guard.progress.is_setting_off)
    assert ride.guard.track.turns == pytest.approx(1, abs=0.02)


def test_a_coarse_encoder_is_given_longer_to_show_a_start(pedalled):
    # Its step is four times the half degree that must show, which takes twice as long.
    ride = pedalled(motor=False, **{"encoder.counts_per_revolution": 180})
    ride.forced_rad_s, ride.limited = 0.0, True
    assert ride.ride(9) == pytest.approx(1 + 2 * 0.45, abs=0.05)


@pytest.mark.parametrize("target_rpm", [30, 50])
def test_a_yield_outlasts_a_spasm_by_one_turns_time_at_most(pedalled, target_rpm):
    ride = under_way(pedalled, True)
    ride.guard.target_rad_s = target_rpm * RPM
    ride.ride(12)
    ride.own_nm = lambda: -8
    ride.ride(1.5)
    ride.own_nm = lambda: 0
    span_s = ride.ride(9, lambda: ride.guard.motion != "braked")
    assert (span_s, ride.cause) == (pytest.approx(60 / target_rpm + 0.15, abs=0.15), "")


def test_a_baseline_that_is_sure_needs_no_rest(pedalled):
    ride = pedalled().exercise(0)
    assert ride.until("resting", 40) >= 40
