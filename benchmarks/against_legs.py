"""Puts the simulated rider through the trials of real legs in docs/developer/simulator.md."""

import math

import numpy as np

from fes_cycle_bringup.load_config import given_settings
from fes_cycle_core.units import RPM
from fes_cycle_description.config.resolve import resolve
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.dynamics import leg_terms
from fes_cycle_description.model.muscles import REFERENCE_CURRENT_MA
from fes_cycle_sim.plant.muscles import RealisticMuscle

PERIOD_S, STEPS_IN_A_PERIOD = 0.02, 20
HOLD_S, RESTS_S = 5, (5, 15)


def passive_torques_nm(sides, cadence_rpm):
    """What the legs do to a crank that turns steadily: the mean, and the first two harmonics."""
    angles_rad, cadence = np.linspace(0, math.tau, 720, endpoint=False), cadence_rpm * RPM
    torque_nm = 0
    for side in sides:
        leg = leg_terms(Config(), angles_rad, side)
        moving_nm = (leg.joint_damping_nm_s_rad + leg.coriolis_kg_m2 * cadence) * cadence
        torque_nm += leg.elastic_nm - leg.gravity_nm - moving_nm
    mean, first, second = np.fft.rfft(torque_nm)[:3] / len(angles_rad)
    return f"mean {mean.real:+.2f}, harmonics {2 * abs(first):.1f} and {2 * abs(second):.2f} N·m"


def holds_nm(settings, count, rest_s):
    """The torque at each millisecond of each full contraction at 50 Hz, and of its rest."""
    muscle, torques_nm = RealisticMuscle(settings, PERIOD_S), []
    periods = round((HOLD_S + rest_s) / PERIOD_S)
    for period in range(count * periods):
        if period % periods < HOLD_S / PERIOD_S:
            muscle.pulse(period * PERIOD_S, settings.saturation_us, REFERENCE_CURRENT_MA)
        for step in range(1, STEPS_IN_A_PERIOD + 1):
            torques_nm.append(muscle.advance((period + step / STEPS_IN_A_PERIOD) * PERIOD_S))
    return np.reshape(torques_nm, (count, -1))


def edges_ms(torque_nm):
    """From 10 % to 90 % of the torque, and back."""
    rise = np.ptp([np.argmax(torque_nm > share * torque_nm.max()) for share in (0.1, 0.9)])
    falling_nm = torque_nm[1000 * HOLD_S :]
    return rise, np.ptp([np.argmax(falling_nm < share * falling_nm[0]) for share in (0.1, 0.9)])


if __name__ == "__main__":
    usual = Config().sim.muscles.right_quadriceps
    print(f"Threshold at 32 mA: {usual.threshold_us * REFERENCE_CURRENT_MA / 32:.0f} µs")
    print("Rise and fall: {} and {} ms".format(*edges_ms(holds_nm(usual, 1, 1)[0])))
    print("One passive leg at 27 rpm:", passive_torques_nm(["right"], 27))
    print("Both at 26 rpm:", passive_torques_nm(["right", "left"], 26))
    for preset in ("able_bodied", "sci"):
        settings = resolve(given_settings([preset])).sim.muscles.right_quadriceps
        for rest_s in RESTS_S:
            peaks_nm = holds_nm(settings, 6, rest_s).max(axis=1)
            print(f"Sixth hold, {preset}, rests of {rest_s} s: {peaks_nm[-1] / peaks_nm[0]:.2f}")
