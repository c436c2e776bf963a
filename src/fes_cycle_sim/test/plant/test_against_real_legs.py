"""The measured figures that docs/developer/simulator.md says the simulator meets."""

from pathlib import Path

import numpy as np
import pytest

from fes_cycle_description.config.resolve import merge, read_settings, resolve, with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.plant.drivetrain import Drivetrain
from trials import real_muscles, real_rider

PRESETS = Path(__file__).parents[4] / "config"


def preset(*names):
    return resolve(merge(read_settings(PRESETS / f"{name}.yaml") for name in names))


def test_force_against_frequency():
    forces_nm = np.array([real_muscles.fused_nm(Config(), it) for it in (20, 30, 40, 60, 100)])
    assert forces_nm[:-1] / forces_nm[-1] == pytest.approx([0.64, 0.77, 0.84, 0.92], abs=0.015)


@pytest.mark.parametrize(("rate_hz", "lost"), [(11.5, 0.31), (60, 0.51)])
def test_a_lower_frequency_tires_less_from_the_same_force(rate_hz, lost):
    assert real_muscles.loss_from_the_same_force(Config(), rate_hz) == pytest.approx(lost, abs=0.05)


@pytest.mark.parametrize(("rider", "lost"), [("able_bodied", 0.44), ("sci", 0.67)])
def test_the_loss_in_180_contractions(rider, lost):
    assert real_muscles.loss_in_180_contractions(preset(rider)) == pytest.approx(lost, abs=0.05)


@pytest.mark.parametrize("rest_s", [5, 15])
def test_the_loss_in_repeated_holds(rest_s):
    assert real_muscles.sixth_hold(Config(), rest_s) == pytest.approx(0.57, abs=0.05)
    assert 0.16 < real_muscles.sixth_hold(preset("sci"), rest_s) < 0.57


def test_an_opening_doublet_gives_more_early_on():
    assert 0.06 < real_muscles.doublets_gain(Config(), 0.3) < 0.18


def test_four_electrodes_that_take_turns_give_more_and_tire_less():
    one, four = (real_muscles.extensions_nm_s(Config(), it) for it in (1, 4))
    kept = [it[-20:].mean() / it[:10].mean() for it in (one, four)]
    assert kept == pytest.approx([7.4 / 14.6, 9.9 / 14.9], abs=0.05)
    assert 1.18 < four.sum() / one.sum() < 2.32


@pytest.mark.slow
def test_the_power_dips_at_about_6_minutes_and_recovers():
    powers_w = real_muscles.powers_w(preset("motor", "sci"), 50, 40)
    shares = powers_w[[11, 38, 79]] / powers_w[3]
    assert shares == pytest.approx(np.array([5.3, 8.2, 6.1]) / 10.7, abs=0.1)
    assert 4 <= (powers_w[4:40].argmin() + 5) / 2 <= 8


@pytest.mark.slow
def test_a_hard_and_one_sided_effort_is_like_the_recorded_one():
    found = real_rider.Stretch(
        *np.mean([real_rider.stretch(real_rider.HARD, 240, seed) for seed in range(3)], axis=0)
    )
    assert found[:4] == pytest.approx((0.6 + 0.7, 3.9, 2.3, 3.5), abs=1)
    assert found.turns_correlation == pytest.approx(0.7, abs=0.1)
    assert (found.resisted, found.resisted_hard) == pytest.approx((59, 23), rel=0.4)


def test_legs_that_differ_give_the_recorded_first_harmonic():
    mean_nm, first_nm, _ = real_rider.passive_nm(preset("sci"), ["right", "left"], 26)
    assert (mean_nm, first_nm) == pytest.approx((-0.7, 0.4), abs=0.1)


def test_one_passive_leg_has_the_recorded_shape():
    _, first_nm, second_nm = real_rider.passive_nm(Config(), ["right"], 27)
    assert second_nm / first_nm == pytest.approx(0.77 / 10.6, rel=0.1)


@pytest.mark.parametrize("gear_ratio", [5, 20])
@pytest.mark.parametrize(("cadence_rpm", "noise_nm"), [(5, 0.75), (35, 2.2), (50, 5.6)])
def test_the_noisy_drive_is_as_noisy_as_the_logged_one(gear_ratio, cadence_rpm, noise_nm):
    config = with_values(preset("motor", "noisy_drive"), {"motor.gear_ratio": gear_ratio})
    drivetrain = Drivetrain(config)
    drivetrain.follow(0, cadence_rpm * np.pi / 30)
    found_nm = gear_ratio * np.std([drivetrain.measured_shaft_nm() for _ in range(5000)])
    assert found_nm == pytest.approx(noise_nm, rel=0.16)
