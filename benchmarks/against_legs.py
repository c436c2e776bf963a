"""Puts the simulated rider through the trials of real legs in docs/developer/simulator.md."""

import math

import numpy as np
from sizes import given_size

from fes_cycle_bringup.load_config import given_settings
from fes_cycle_core.units import RPM
from fes_cycle_description.config.resolve import resolve, with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import REFERENCE_CURRENT_MA
from fes_cycle_sim.plant.drivetrain import Drivetrain
from fes_cycle_sim.studies.populations import injured_rider, stroke_rider
from fes_cycle_sim.studies.unguarded_ride import UnguardedRide
from trials import real_muscles, real_rider

ABLE = Config()
INJURED = resolve(given_settings(["sci"]))
# The injured rider, with the three muscles of each leg that the trials of power stimulated.
ON_AN_ERGOMETER = resolve(given_settings(["motor", "sci", "six_muscles"]))
# The default rider's proportions and joint angles at 1.5 m, on a child's cranks.
SMALL = {
    "rider.mass_kg": 45,
    "rider.thigh_length_m": 0.37,
    "rider.shank_length_m": 0.445,
    "cycle.seat_x_m": 0.615,
    "cycle.seat_y_m": 0.11,
    "cycle.crank_length_m": 0.11,
}
BAND_RPM, UNAIDED_S = 52.5, 120
# The default cycle and legs take about this much at that cadence, with some tone.
LOAD_NM = 5.0


def say(what, *figures):
    print(f"  {what:<62}", ", ".join(f"{it:.2f}" for it in figures), flush=True)


def muscles():
    print("A quadriceps")
    usual = ABLE.sim.muscles.right_quadriceps
    say("Threshold at 32 mA, in µs", usual.threshold_us * REFERENCE_CURRENT_MA / 32)
    say("Rise and fall, in ms", *(1000 * it for it in real_muscles.edges_s(ABLE)))
    forces_nm = np.array([real_muscles.fused_nm(ABLE, it) for it in (10, 20, 30, 40, 60, 100)])
    say("Force at 10, 20, 30, 40 and 60 Hz, against 100", *forces_nm[:-1] / forces_nm[-1])
    losses = (real_muscles.loss_from_the_same_force(ABLE, it) for it in (11.5, 60))
    say("Lost in 176 trains at 11.5 and 60 Hz", *losses)
    for name, rider in (("Able-bodied", ABLE), ("Injured", INJURED)):
        print(name)
        say("Lost in 180 contractions", real_muscles.loss_in_180_contractions(rider))
        holds = (real_muscles.sixth_hold(rider, it) for it in (5, 15))
        say("Left in the sixth hold, with rests of 5 and 15 s", *holds)
        gains = (real_muscles.doublets_gain(rider, it) for it in (0.3, 1.5))
        say("A doublet's gain, in the first 0.3 s and in all", *gains)
        one, four = (real_muscles.extensions_nm_s(rider, it) for it in (1, 4))
        kept = (it[-20:].mean() / it[:10].mean() for it in (one, four))
        say("Left after 6 minutes, with one electrode and with four", *kept)
        gains = four[:10].sum() / one[:10].sum() - 1, four.sum() / one.sum() - 1
        say("The gain with four, at first and in all", *gains)


def power():
    print("The injured rider's power, in W")
    at_50_w = real_muscles.powers_w(ON_AN_ERGOMETER, 50, 40)
    say("At 2, 6, 19.5 and 40 minutes", *at_50_w[[3, 11, 38, 79]])
    say("Minutes until the dip", (4 + at_50_w[4:40].argmin() + 1) / 2)
    slower_w = (real_muscles.powers_w(ON_AN_ERGOMETER, it, 20).mean() for it in (15, 30))
    say("At 15, 30 and 50 rpm, over 20 minutes", *slower_w, at_50_w[:40].mean())


def passive_legs():
    print("Relaxed legs: the mean, and the first and second harmonics, in N·m")
    both = ["right", "left"]
    say("One at 27 rpm", *real_rider.passive_nm(ABLE, ["right"], 27))
    say("Both at 26 rpm", *real_rider.passive_nm(ABLE, both, 26))
    say("Both of the injured rider", *real_rider.passive_nm(INJURED, both, 26))
    nearer = with_values(ABLE, {"cycle.seat_x_m": ABLE.cycle.seat_x_m - 0.1})
    say("Both, with the seat 10 cm nearer", *real_rider.passive_nm(nearer, both, 26))
    say("Both of a small rider", *real_rider.passive_nm(with_values(ABLE, SMALL), both, 26))


def recorded_effort(seeds):
    for name, values, span_s in (("Light", real_rider.LIGHT, 130), ("Hard", real_rider.HARD, 240)):
        print(f"{name} effort: the mean and the standard deviation of {len(seeds)} seeds")
        rows = [real_rider.stretch(values, span_s, seed) for seed in seeds]
        for field, column in zip(real_rider.Stretch._fields, np.transpose(rows), strict=True):
            say(field, column.mean(), column.std())


def stroke(seeds):
    print(f"Stroke riders by their own effort, at {BAND_RPM} rpm")
    riders = [stroke_rider(ABLE, seed) for seed in seeds]
    efforts_nm = [sum(leg.effort_nm - leg.resistance_nm for _, leg in it.sim.legs) for it in riders]
    trying = [it for it, effort_nm in zip(riders, efforts_nm, strict=True) if effort_nm]
    strong = [it for it, effort_nm in zip(riders, efforts_nm, strict=True) if effort_nm > LOAD_NM]
    asymmetries = [real_rider.asymmetry(it, BAND_RPM, UNAIDED_S) for it in trying]
    rides = [real_rider.unaided_rpm(it, BAND_RPM, UNAIDED_S) for it in strong]
    say(
        f"Asymmetry of {len(trying)}: mean and deviation", np.mean(asymmetries), np.std(asymmetries)
    )
    errors_rpm = [math.sqrt(np.mean((it - BAND_RPM) ** 2)) for it in rides]
    say(f"RMS error of {len(errors_rpm)} who can meet the load: median", np.median(errors_rpm))
    healthy = {f"sim.legs.{side}.effort_nm": 4 for side in ("right", "left")}
    steady = with_values(ABLE, healthy | {"sim.effort.unsteadiness": 0.1})
    say("A healthy rider's deviation", real_rider.unaided_rpm(steady, 50, UNAIDED_S).std())


def turns(seeds):
    print("Injured riders with no motor or guard: the deviation between 6 turns' cadences, in rpm")
    deviations_rpm = []
    for seed in seeds:
        ride, times_s = UnguardedRide(ABLE, injured_rider(ABLE, seed)), []
        plant = ride.devices.plant
        while len(times_s) < 12 and not ride.has_failed:
            ride.step()
            if plant.angle_rad > (len(times_s) + 1) * math.tau:
                times_s.append(plant.time_s)
        if len(times_s) == 12:
            deviations_rpm.append((60 / np.diff(times_s[-7:])).std(ddof=1))
    say(f"Of {len(deviations_rpm)}: median, most", np.median(deviations_rpm), max(deviations_rpm))


def drive():
    config = resolve(given_settings(["motor", "noisy_drive"]))
    drivetrain, deviations_nm = Drivetrain(config), []
    for cadence_rpm in (5, 35, 50):
        drivetrain.follow(0, cadence_rpm * RPM)
        shaft_nm = [drivetrain.measured_shaft_nm() for _ in range(10_000)]
        deviations_nm.append(np.std(shaft_nm) * config.motor.gear_ratio)
    print("The noisy drive")
    say("Its noise at 5, 35 and 50 rpm, in N·m", *deviations_nm)


if __name__ == "__main__":
    drawn = range(given_size(__doc__, "seeds", 40))
    muscles()
    power()
    passive_legs()
    recorded_effort(drawn)
    stroke(drawn)
    turns(drawn)
    drive()
