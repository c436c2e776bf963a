"""A start that the supervisor accepts gets quiet legs going."""

import math
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from fes_cycle_control.supervision.start_windows import StartWindows
from fes_cycle_description.config.resolve import merge, read_settings, resolve
from fes_cycle_description.config.yaml_reader import parse_pairs
from fes_cycle_sim.fast_ride import FastRide
from fes_cycle_sim.studies.populations import quiet
from trials.cases import in_turn

RPM = math.tau / 60
PRESETS = Path(__file__).parents[4] / "config"
RIDERS = {
    "able_bodied": ["able_bodied"],
    "injured": ["sci"],
    "light_flywheel": ["able_bodied", "cycle.inertia_kg_m2=0.3"],
    "heavy_load": ["able_bodied", "cycle.load_nm=3"],
}


def configured(preset, *pairs):
    preset_settings = read_settings(PRESETS / f"{preset}.yaml")
    return quiet(resolve(merge([preset_settings, parse_pairs(["ride.revolutions=2", *pairs])])))


def waiting(config):
    """Its start is never refused."""
    ride = FastRide(config, operator=lambda _: None)
    ride.supervisor._start_windows.objection = lambda *_: None
    ride.devices.plant.let_go()
    ride.devices.plant.take_hold = lambda: None
    return ride


def ride_from(ride, angle_rad, cadence_rad_s):
    """A hand brings the crank to this angle and cadence, and lets go."""
    plant = ride.devices.plant
    for sample in range(-12, 0):
        plant.angle_rad = angle_rad + cadence_rad_s * sample / 128
        plant.cadence_rad_s = cadence_rad_s
        ride.step()
    assert ride.supervisor.start(ride.now_ns).success
    while ride.status.state in ("idle", "running"):
        ride.step()
    return ride.status


def failures(config, starts):
    endings = {
        (round(math.degrees(angle)), round(cadence / RPM)): ride_from(
            waiting(config), angle, cadence
        )
        for angle, cadence in starts
    }
    return {start: end.cause for start, end in endings.items() if end.end_reason != "revolutions"}


def slowest_rolls(config, first_deg):
    windows = StartWindows(config)
    slowest = next(rpm * RPM for rpm in range(100) if not windows.objection(0.0, rpm * RPM))
    # The legs are alike, so half a turn covers every case.
    return [(angle_rad, slowest) for angle_rad in np.radians(range(first_deg, 180, 60))]


@pytest.mark.parametrize("rider", RIDERS)
@pytest.mark.parametrize("law", ["sliding_mode", "learning"])
@pytest.mark.slow
def test_every_corner_of_a_window_gets_going(law, rider):
    config = configured(*RIDERS[rider], f"controller.law={law}")
    windows = StartWindows(config)
    right, left = windows.windows
    crawls = np.arange(-24, 25) * RPM
    still = [cadence for cadence in crawls if not windows.objection(windows.best_rad[0], cadence)]
    # The legs are alike. The riders take turns at the ways to crawl.
    way = 1 if list(RIDERS).index(rider) % 2 else -1
    starts = zip((right.on_rad, left.off_rad), (still[0], still[-1])[::way], strict=True)
    assert failures(config, starts) == {}


@pytest.mark.parametrize(
    ("case", "first_deg"),
    in_turn(
        [
            ("sliding_mode", "able_bodied"),
            ("sliding_mode", "injured"),
            *product(["pi", "learning"], RIDERS),
        ],
        [0, 20, 40],
    ),
    ids=str,
)
@pytest.mark.slow
def test_the_slowest_accepted_roll_gets_going_from_any_angle(case, first_deg):
    law, rider = case
    config = configured(*RIDERS[rider], f"controller.law={law}")
    assert failures(config, slowest_rolls(config, first_deg)) == {}


@pytest.mark.xfail(strict=True, reason="The start allows for neither tone nor legs that differ.")
def test_the_slowest_accepted_roll_gets_living_legs_going():
    config = resolve(
        merge([read_settings(PRESETS / "sci.yaml"), parse_pairs(["ride.revolutions=2"])])
    )
    assert failures(config, slowest_rolls(config, 0)) == {}


@pytest.mark.parametrize("rider", ["light_flywheel", "heavy_load"])
def test_the_papers_law_is_refused_a_roll_that_would_die_away_first(rider):
    config = configured(*RIDERS[rider])
    assert StartWindows(config).objection(0.0, 50 * RPM).cause == "not_at_rest"
    assert any(failures(config, [(it, 50 * RPM)]) for it in np.radians(range(0, 180, 20)))


def test_from_before_the_window_the_legs_fall_back_under_the_papers_law():
    assert (
        ride_from(waiting(configured("able_bodied")), math.radians(236), 0.0).cause
        == "turned_backward"
    )


@pytest.mark.parametrize("angle_deg", [320, 340])
def test_a_late_start_stalls_as_it_did_in_an_independent_model(angle_deg):
    assert (
        ride_from(waiting(configured("able_bodied")), math.radians(angle_deg), 0.0).state == "fault"
    )
