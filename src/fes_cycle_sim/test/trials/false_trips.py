"""Varied rides with no mishap and the default endings, and whether any ends without need."""

import math
import random
from typing import NamedTuple

from fes_cycle_control.supervision.start_windows import StartWindows
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.fast_ride import FastRide
from fes_cycle_sim.studies.random_riders import similar_rider
from fes_cycle_sim.studies.unguarded_ride import UnguardedRide
from trials.true_calibration import calibrated

LAWS = ("sliding_mode", "pi", "learning")
_DURATION_S = 40.0
# Unguarded, a rider who needs a ceiling needs it in this last part of the ride too.
_FINAL_S = 10.0
# The quadriceps' peak torque. Many of the weak need their ceilings from the first turn.
USUAL_NM, WEAK_NM = (30, 100), (18, 30)
_EACH_MUSCLE = {
    "threshold_us": (20, 120),
    "saturation_us": (300, 500),
    "delay_s": (0.025, 0.12),
    "activation_time_s": (0.04, 0.1),
}


class Verdict(NamedTuple):
    """How a ride ended, and for one that ended early, what its rider does with no guard."""

    cause: str
    unguarded: str = ""  # stalls, falls back, needs a ceiling, or goes on

    @property
    def is_false_trip(self) -> bool:
        return self.unguarded == "goes on"


def on_another_flywheel(config: Config, seed: int, inertia_kg_m2: float) -> Config:
    """A similar rider, off by up to a quarter, on a flywheel that `config` does not state."""
    return with_values(similar_rider(config, seed, 0.25), {"cycle.inertia_kg_m2": inertia_kg_m2})


def varied_ride(seed: int, peaks_nm: tuple[float, float]) -> tuple[Config, Config]:
    """What the software is told, and the true rider.

    It is told no mass, load or strength. Half of the riders have had a calibration.
    """
    pick = random.Random(seed).uniform
    size = pick(0.9, 1.1)
    told_values = {
        "rider.thigh_length_m": 0.456 * size,
        "rider.shank_length_m": 0.55 * size,
        "cycle.seat_x_m": pick(0.7, 0.7632) * size,
        "stimulation.lead_time_s": max(0, pick(-0.12, 0.12)),
        "trajectory.cadence_rpm": pick(25, 55),
        "encoder.counts_per_revolution": 2 ** round(pick(11, 14)),
        "controller.law": LAWS[seed % len(LAWS)],
        "ride.duration_s": _DURATION_S,
    }
    told = with_values(Config(), told_values)
    window = StartWindows(told).windows[seed % 2]
    values = {
        "rider.mass_kg": pick(50, 110),
        "cycle.inertia_kg_m2": math.exp(pick(math.log(0.3), math.log(5))),
        "cycle.load_nm": pick(0.5, 2),
        "cycle.damping_nm_s_rad": pick(0.05, 0.5),
        "sim.seed": seed,
        "sim.disturbance_nm": pick(0, 1),
        "sim.start_angle_deg": math.degrees(window.angle_at_rad(pick(0.02, 0.98))),
    }
    ranges = {"peak_torque_nm": peaks_nm} | _EACH_MUSCLE
    for name in told.stimulated:
        values |= {f"sim.muscles.{name}.{key}": pick(*ends) for key, ends in ranges.items()}
    true_rider = with_values(told, values)
    # Each six seeds in a row have every law in both windows.
    return calibrated(told, true_rider) if seed // 6 % 2 else told, true_rider


def verdict(seed: int, peaks_nm: tuple[float, float] = USUAL_NM) -> Verdict:
    told, true_rider = varied_ride(seed, peaks_nm)
    ride = FastRide(told, true_rider=true_rider)
    while ride.status.state in ("idle", "running"):
        ride.step()
    if ride.status.end_reason == "duration":
        return Verdict(ride.status.cause)
    fate = unguarded_fate(told, true_rider)
    # A ceiling excuses the law's own ending, but no fault.
    if fate == "needs a ceiling" and ride.status.end_reason not in ("saturation", "fatigue"):
        fate = "goes on"
    return Verdict(ride.status.cause, fate)


def unguarded_fate(told: Config, true_rider: Config) -> str:
    ride, fate = UnguardedRide(told, true_rider), "goes on"
    while (time_s := ride.devices.plant.time_s) < _DURATION_S:
        ride.step()
        if ride.has_failed:
            return "falls back" if ride.has_fallen_back else "stalls"
        if ride.state.ending and time_s > _DURATION_S - _FINAL_S:
            fate = "needs a ceiling"
    return fate
