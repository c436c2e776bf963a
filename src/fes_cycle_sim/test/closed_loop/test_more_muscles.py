"""Gluteals and hamstrings, and the PI baseline."""

import math

import numpy as np
import pytest

from fes_cycle_core import topics
from fes_cycle_core.signals import RideStatus
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.regions import regions, uncontrolled_fraction
from fes_cycle_drivers.stimulators.driver import StimulatorDriver
from fes_cycle_sim.emulated_devices import EmulatedDevices
from fes_cycle_sim.fast_ride import FastRide
from fes_cycle_sim.studies.scored_ride import score

FURTHER = ("right_gluteals", "left_gluteals", "right_hamstrings", "left_hamstrings")
SIX = with_values(Config(), {f"muscles.{name}.channel": 3 + n for n, name in enumerate(FURTHER)})
MS = 1_000_000


def joint_angles_rad(crank_rad):
    """The default rider's right thigh and knee, by the law of cosines."""
    x, y = 0.7632 + 0.17 * np.cos(crank_rad), -0.1346 - 0.17 * np.sin(crank_rad)
    squared = x**2 + y**2
    knee = np.arccos((squared - 0.456**2 - 0.55**2) / (2 * 0.456 * 0.55))
    thigh = np.arctan2(y, x) + np.arccos(
        (squared + 0.456**2 - 0.55**2) / (2 * 0.456 * squared**0.5)
    )
    return thigh, knee


def test_each_region_is_where_the_muscles_ratio_passes_half_its_peak():
    crank_rad = np.linspace(0, math.tau, 3600, endpoint=False)
    covered = np.zeros(3600, bool)
    for name, region in regions(SIX).items():
        own_rad = crank_rad + math.pi * name.startswith("left")
        hip, knee = np.subtract(joint_angles_rad(own_rad + 1e-6), joint_angles_rad(own_rad))
        # The hamstrings' moment arms are 34 mm at the knee and 72 mm at the hip.
        ratios = {"quadriceps": -knee, "gluteals": -hip, "hamstrings": 34 * knee - 72 * hip}
        halves = {group: ratio > ratio.max() / 2 for group, ratio in ratios.items()}
        halves["hamstrings"] &= ~halves["quadriceps"]
        inside = halves[name.split("_")[1]]
        assert np.count_nonzero(inside != [region.holds(it) for it in crank_rad]) <= 2
        covered |= inside
    assert uncontrolled_fraction(regions(SIX).values()) == pytest.approx(
        1 - covered.mean(), abs=2e-3
    )


@pytest.mark.parametrize("law", ["sliding_mode", "pi", "learning"])
@pytest.mark.slow
def test_every_law_uses_all_six_and_never_two_that_would_fight(law):
    values = {"controller.law": law, "ride.duration_s": 12, "cycle.load_nm": 3}
    heard = []
    status = FastRide(with_values(SIX, values), lambda *sent: heard.append(sent)).run()
    widths_us = np.array([it.pulse_width_us for topic, it in heard if topic is topics.APPLIED])
    assert status.end_reason == "duration"
    assert widths_us.any(axis=0).tolist() == [True] * 6
    for rivals in ([0, 1], [0, 4], [1, 5]):
        assert not widths_us[:, rivals].all(axis=1).any()


@pytest.mark.slow
def test_six_muscles_outlast_two():
    tiring = {"controller.law": "learning", "ride.duration_s": 45, "cycle.load_nm": 4}
    for name in SIX.stimulated:
        tiring |= {
            f"sim.muscles.{name}.fatigue_time_s": 6,
            f"sim.muscles.{name}.fatigue_floor": 0.15,
        }
    two, six = (score(with_values(config, tiring)) for config in (Config(), SIX))
    assert six.completed
    assert two.duration_s < six.duration_s / 2


@pytest.mark.slow
@pytest.mark.xfail(strict=True, reason="It is 2.23 rpm. That model's muscles let go sooner.")
def test_the_pi_baseline_is_near_the_independent_models():
    result = score(Config(controller={"law": "pi"}, ride={"duration_s": 60}))
    assert result.cadence_error_rms_rpm == pytest.approx(2.02, rel=0.1)


@pytest.mark.parametrize(("late_ms", "waits_ms", "sent"), [(0, [2, 4], 3), (30, [2], 1)])
def test_a_rehastim_1_gets_its_pulses_2_ms_apart_or_not_at_all(tmp_path, late_ms, waits_ms, sent):
    config = with_values(SIX, {"stimulator.port": str(tmp_path / "stimulator")})
    emulated, stimulator = EmulatedDevices(config, tmp_path, 0), StimulatorDriver(config, "ride")
    for now_ns in range(0, 1000 * MS, 25 * MS):
        emulated.serve(now_ns)
        idle = stimulator.period(now_ns)
        emulated.serve(now_ns + 10 * MS)
    allowed = idle._replace(pulse_width_us=(90.0, 0.0) * 3, current_ma=(40.0, 0.0) * 3)
    stimulator.gate.hear_status(RideStatus(1000 * MS, "ride", "running"), 1000 * MS)
    stimulator.gate.release = lambda _: allowed
    asked_ms = []

    def wait_until(time_ns):
        asked_ms.append(time_ns / MS - 1000)
        return time_ns + late_ms * MS

    applied = stimulator.period(1000 * MS, wait_until)
    pulses = emulated.serve(1040 * MS) + emulated.serve(1060 * MS)
    emulated.close()
    assert asked_ms == waits_ms
    assert [pulse.channel for pulse in pulses] == [1, 3, 5][:sent]
    assert np.count_nonzero(applied.pulse_width_us) == sent
