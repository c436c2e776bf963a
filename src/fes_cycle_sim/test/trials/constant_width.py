"""The yardstick of a motorised cycle: a steady cadence, and one width in the paper's regions."""

from fes_cycle_core.scoring import charge_mc
from fes_cycle_core.units import RPM
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.regions import regions
from fes_cycle_sim.plant.plant import Plant


def constant_width_work_j(true_rider: Config, total_mc: float, duration_s: float) -> float:
    """What the muscles give for this much charge. The rider's configuration must have a motor."""
    plant, arcs, muscles = Plant(true_rider), regions(true_rider), true_rider.stimulated
    plant.forced_rad_s = cadence_rad_s = true_rider.trajectory.cadence_rpm * RPM
    rate_hz = true_rider.stimulation.frequency_hz
    pulses = [
        (time_s, name)
        for time_s in (index / rate_hz for index in range(round(duration_s * rate_hz)))
        for name, arc in arcs.items()
        if arc.holds(plant.angle_rad + cadence_rad_s * time_s)
    ]
    width_us = total_mc / sum(charge_mc(1.0, muscles[name].current_ma) for _, name in pulses)
    for time_s, name in pulses:
        plant.advance(time_s)
        plant.pulse(name, time_s, width_us, muscles[name].current_ma)
    plant.advance(duration_s)
    return sum(plant.work_j.values())
