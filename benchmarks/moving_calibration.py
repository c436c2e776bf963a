"""Calibrates random riders while the motor turns their legs, against their true values."""

from collections import Counter

import numpy as np
from sizes import given_size, resolution

from fes_cycle_description.config.keys import values_of
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.rider_schema import LENGTH_KEYS
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.studies.populations import injured_rider
from fes_cycle_sim.studies.random_riders import random_rider
from trials.moving_calibration import MovingCalibration, true_threshold_us

ABOVE_THRESHOLD_US = 100
DRIVES = {
    "an ODrive": {"motor.kind": "odrive"},
    "a MOTOmed": {"motor.kind": "motomed", "stimulator.kind": "rehastim2", "encoder.kind": "motor"},
}


def calibrate(draw, seed, values):
    """Each muscle's error in µs and in ms, or else why it has none; and the time that it took."""
    config = with_values(Config(), values)
    rider = draw(config, seed)
    told = with_values(config, {key: values_of(rider)[key] for key in LENGTH_KEYS})
    trial, rows = MovingCalibration(told, rider), []
    for name in told.stimulated:
        true_us = true_threshold_us(rider, name)
        cause = trial.rise_to(name, min(400, round(true_us) + ABOVE_THRESHOLD_US))
        found_us, found_s = trial.probe.fits[name].threshold_us(), trial.probe.fits[name].delay_s()
        true_s = getattr(rider.sim.muscles, name).delay_s
        rows.append(
            (
                cause or ("" if found_us else "no threshold"),
                abs(found_us - true_us) if found_us else np.nan,
                np.nan if found_s is None else 1000 * abs(found_s - true_s),
                trial.status.elapsed_s,
            )
        )
    return rows


if __name__ == "__main__":
    count = given_size(__doc__, "riders", 30)
    for draw in (random_rider, injured_rider):
        for drive, values in DRIVES.items():
            rows = [row for seed in range(count) for row in calibrate(draw, seed, values)]
            causes, errors_us, errors_ms, times_s = zip(*rows, strict=True)
            troubles = dict(Counter(filter(None, causes)))
            print(f"{draw.__name__} on {drive}: {len(rows)} muscles, {troubles}")
            for what, errors in (("threshold, µs", errors_us), ("delay, ms", errors_ms)):
                if np.isnan(errors).all():
                    continue
                median, most, worst = np.nanpercentile(errors, (50, 95, 100))
                print(
                    f"  {what}: median {median:.0f}, 95 % {most:.0f}, worst {worst:.0f}; "
                    f"{np.isnan(errors).sum()} not found"
                )
            print(f"  Both muscles take {np.median(times_s[1::2]):.0f} s at the median.")
    print(resolution(count))
