"""Seeded riders whose legs are alive. A range with no source is an engineering choice."""

import random
from typing import Any

from fes_cycle_description.config.keys import keys
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.linkage import SIDE_PHASE_RAD
from fes_cycle_description.model.muscles import side_of
from fes_cycle_sim.studies.random_riders import STRENGTH_SHARES, evenly_in_logarithm, random_rider

Values = dict[str, Any]

_INERTIA_KG_M2 = (0.5, 4)
_WANDER = {"sim.strength_wander": (0.05, 0.15), "sim.delay_wander": (0.05, 0.2)}
# Each leg's strength and mass, as shares of the rider's.
_LEG_STRENGTH, _LEG_MASS = (0.85, 1.15), (0.97, 1.03)
# For each leg that the injury or the stroke has reached.
_SPASTIC = {"tone_nm": (0.25, 1), "spasms_per_hour": (0, 3), "spasm_nm": (4, 12)}
_TONE_HALF_LIFE_S = (120, 300)
_EFFORT = {"begins_s": (0, 60), "spell_s": (15, 120), "rest_s": (0, 30)}
# Ever fewer riders are as unsteady as the recorded one of docs/developer/simulator.md, at 0.7.
_UNSTEADINESS = {"low": 0.1, "high": 0.7, "mode": 0.1}
_OWN_CADENCE_SHARE = (0.9, 1.1)

_INJURED_PEAK_NM, _INJURED_FATIGUE_FLOOR = (8, 50), 0.15
# As fitted to ten series of holds, in github.com/lara-unb/Estimulema at 08c1b7e.
_INJURED_FATIGUE_TIME_S = (13, 61)
_INCOMPLETE_SHARE, _INCOMPLETE_EFFORT_NM = 0.25, (0, 3)

_WEAK_PEAK_NM, _SOUND_PEAK_NM = (15, 45), (45, 75)
# Below 0, the rider makes no effort.
_STROKE_EFFORT_NM = (-2, 16)
# Of the two legs' pushes: their difference over their sum. This beta distribution has the mean of
# 0.37 and the standard deviation of 0.29 that 18 people had in Linder 2018 (Top Stroke Rehabil).
_ASYMMETRY = (0.656, 1.116)
# What the weak leg takes back, as a share of both legs' effort.
_RESISTING_SHARE = (0, 0.3)

_SIGNS_OF_LIFE = ("sim.legs.", *_WANDER)


def injured_rider(config: Config, seed: int) -> Config:
    """`config` with a spinal cord injury, on another flywheel. One in four can push a little."""
    draw = random.Random(seed)
    quadriceps_nm = evenly_in_logarithm(draw, _INJURED_PEAK_NM)
    values: Values = {"cycle.inertia_kg_m2": evenly_in_logarithm(draw, _INERTIA_KG_M2)}
    fatigue_time_s = draw.uniform(*_INJURED_FATIGUE_TIME_S)
    for name in STRENGTH_SHARES:
        values[f"sim.muscles.{name}.fatigue_time_s"] = fatigue_time_s
        values[f"sim.muscles.{name}.fatigue_floor"] = _INJURED_FATIGUE_FLOOR
    effort_nm = draw.uniform(*_INCOMPLETE_EFFORT_NM) * (draw.random() < _INCOMPLETE_SHARE)
    for side in SIDE_PHASE_RAD:
        share = draw.uniform(*_LEG_STRENGTH)
        values |= _leg(draw, side, share * quadriceps_nm, share * effort_nm / 2)
        values |= _drawn(draw, f"sim.legs.{side}.", _SPASTIC)
    return with_values(config, values | _life(draw) | {"sim.seed": seed})


def stroke_rider(config: Config, seed: int) -> Config:
    """`config` with one weak leg, on another flywheel. The effort is from none to hard."""
    draw = random.Random(f"stroke {seed}")
    weak, sound = draw.sample(list(SIDE_PHASE_RAD), 2)
    effort_nm = max(0.0, draw.uniform(*_STROKE_EFFORT_NM))
    weak_share = (1 - draw.betavariate(*_ASYMMETRY)) / 2
    values = _leg(draw, weak, draw.uniform(*_WEAK_PEAK_NM), weak_share * effort_nm)
    values |= _leg(draw, sound, draw.uniform(*_SOUND_PEAK_NM), (1 - weak_share) * effort_nm)
    values |= _drawn(draw, f"sim.legs.{weak}.", _SPASTIC)
    values[f"sim.legs.{weak}.resistance_nm"] = effort_nm * draw.uniform(*_RESISTING_SHARE)
    values["cycle.inertia_kg_m2"] = evenly_in_logarithm(draw, _INERTIA_KG_M2)
    return with_values(config, values | _life(draw) | {"sim.seed": seed})


def quiet(rider: Config) -> Config:
    """The same muscles, in legs that weigh the same and do nothing by themselves."""
    usual = {key: value for key, _, value in keys(Config()) if key.startswith(_SIGNS_OF_LIFE)}
    return with_values(rider, usual)


def _leg(draw: random.Random, side: str, quadriceps_nm: float, effort_nm: float) -> Values:
    values = {
        f"sim.muscles.{name}.peak_torque_nm": share * quadriceps_nm
        for name, share in STRENGTH_SHARES.items()
        if side_of(name) == side
    }
    values[f"sim.legs.{side}.mass_scale"] = draw.uniform(*_LEG_MASS)
    return values | {f"sim.legs.{side}.effort_nm": effort_nm}


def _life(draw: random.Random) -> Values:
    values = _drawn(draw, "", _WANDER) | _drawn(draw, "sim.effort.", _EFFORT)
    values["sim.tone_half_life_s"] = draw.uniform(*_TONE_HALF_LIFE_S)
    values["sim.effort.unsteadiness"] = draw.triangular(**_UNSTEADINESS)
    values["sim.effort.cadence_share"] = draw.uniform(*_OWN_CADENCE_SHARE)
    return values


def _drawn(draw: random.Random, prefix: str, ranges: dict[str, Any]) -> Values:
    return {prefix + key: draw.uniform(*ends) for key, ends in ranges.items()}


POPULATIONS = {"varied": random_rider, "sci": injured_rider, "stroke": stroke_rider}
