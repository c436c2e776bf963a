"""What the legs do with no pulses: tone, spasms and the rider's own effort."""

import itertools
import math

import numpy as np
import pytest

from fes_cycle_core.signals import RideStatus
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_description.config.sim_schema import SimConfig
from fes_cycle_description.model.dynamics import leg_terms
from fes_cycle_sim.plant.plant import Plant
from fes_cycle_sim.plant.spasms import own_spasms
from fes_cycle_sim.plant.wander import Wander
from fes_cycle_sim.studies.populations import injured_rider, stroke_rider

RPM, RATE_HZ = math.tau / 60, 100
STEADY = {"effort.rest_s": 0, "effort.unsteadiness": 0}
# With the default lengths, the right knee extends and flexes fastest near these angles.
EXTENDING_DEG, FLEXING_DEG = 295, 85


def forced(cadence_rpm, values):
    plant = Plant(with_values(Config(), {f"sim.{key}": it for key, it in values.items()}))
    plant.forced_rad_s = cadence_rpm * RPM
    return plant


def track(plant, span_s, side="right"):
    """The crank's angle in degrees, and that leg's own torque."""
    rows = []
    for _ in range(round(span_s * RATE_HZ)):
        plant.advance(plant.time_s + 1 / RATE_HZ)
        rows.append((math.degrees(plant.angle_rad) % 360, plant.own_nm.get(side, 0)))
    return np.transpose(rows)


def mean_nm(plant, span_s, side="right"):
    return track(plant, span_s, side)[1].mean()


def test_a_wander_has_its_spread_and_its_memory_however_often_it_is_read():
    often, seldom = Wander("seed", 0.1, 2), Wander("seed", 0.1, 2)
    values = np.array([often.at(it / 4) for it in range(40_000)])
    assert (values.mean(), values.std()) == pytest.approx((1, 0.1), abs=0.005)
    assert np.corrcoef(values[:-8], values[8:])[0, 1] == pytest.approx(1 / math.e, abs=0.05)
    assert [seldom.at(it) for it in range(0, 10_000, 1000)] == list(values[::4000])


def test_the_default_riders_legs_do_nothing_by_themselves():
    assert not track(forced(35, {}), 5)[1].any()


@pytest.mark.parametrize("cadence_rpm", [-35, 17.5, 35, 70])
def test_tone_only_brakes_and_grows_with_the_speed(cadence_rpm):
    tone = {"legs.right.tone_nm": 2, "tone_half_life_s": 1e6}
    torques_nm = track(forced(cadence_rpm, tone), 240)[1]
    assert (torques_nm * cadence_rpm <= 0).all()
    assert torques_nm.mean() == pytest.approx(-2 * cadence_rpm / 35, rel=0.12)


def test_tone_halves_in_its_half_life_of_riding_and_not_while_the_ride_waits():
    lasting, easing = (
        forced(35, {"legs.right.tone_nm": 2, "tone_half_life_s": it}) for it in (1e6, 20)
    )
    easing.forced_rad_s = None
    easing.advance(40)
    easing.forced_rad_s = lasting.forced_rad_s
    shares = track(easing, 41)[1] / track(lasting, 41)[1]
    assert shares[[0, 1999, 3999]] == pytest.approx([1, 0.5, 0.25], rel=0.02)


@pytest.mark.parametrize(("side", "shift_deg"), [("right", 0), ("left", 180)])
@pytest.mark.parametrize(("kind", "way"), [("extensor", 1), ("flexor", -1)])
@pytest.mark.parametrize(("angle_deg", "sign"), [(EXTENDING_DEG, 1), (FLEXING_DEG, -1)])
def test_a_spasm_drives_or_brakes_by_the_angle(side, shift_deg, kind, way, angle_deg, sign):
    values = {
        "events": f"{kind} spasm {side} 10 Nm",
        "start_angle_deg": (angle_deg + shift_deg) % 360,
    }
    assert track(forced(0, values), 1, side)[1, -1] == pytest.approx(10 * way * sign, rel=0.03)


@pytest.mark.parametrize("kind", ["extensor", "flexor"])
def test_a_spasm_through_a_whole_turn_takes_more_than_it_gives(kind):
    plant = forced(30, {"events": f"{kind} spasm right 10 Nm"})
    plant.advance(1)
    torques_nm = track(plant, 2)[1]
    assert torques_nm.max() > 5 and torques_nm.min() < -12 and torques_nm.mean() < -1


@pytest.mark.parametrize(
    ("words", "shares"),
    [
        ("for 2 s", {0.15: 0.5, 1: 1, 2: 1, 2.5: 0.5, 3.1: 0}),
        ("over 4 s for 2 s", {1: 0.25, 2: 0.5, 2.5: 0.25, 3.1: 0}),
    ],
)
def test_a_spasm_builds_and_fades(words, shares):
    values = {"events": f"extensor spasm right 10 Nm {words}", "start_angle_deg": EXTENDING_DEG}
    torques_nm = track(forced(0, values), 3.2)[1]
    found = [torques_nm[round(RATE_HZ * it)] / 10 for it in shares]
    assert found == pytest.approx(list(shares.values()), abs=0.03)


@pytest.mark.parametrize("rate_hz", [5, 8])
def test_clonus_shakes_both_ways_at_its_rate(rate_hz):
    values = {
        "events": "clonus right 10 Nm",
        "start_angle_deg": EXTENDING_DEG,
        "clonus_hz": rate_hz,
    }
    sizes_nm = abs(np.fft.rfft(track(forced(0, values), 2)[1, RATE_HZ:])) * 2 / RATE_HZ
    assert (sizes_nm.argmax(), sizes_nm.max()) == pytest.approx((rate_hz, 10), rel=0.03)


def test_a_leg_has_spasms_of_every_kind_as_often_as_stated():
    settings = SimConfig(legs={"left": {"spasms_per_hour": 6, "spasm_nm": 10}})
    assert not list(own_spasms(settings, "right"))
    spasms = list(itertools.islice(own_spasms(settings, "left"), 1000))
    assert spasms[-1].at_s == pytest.approx(1000 * 600, rel=0.1)
    assert np.mean([it.size for it in spasms]) == pytest.approx(10, rel=0.05)
    assert {it.kind for it in spasms} == {"extensor spasm", "flexor spasm", "clonus"}
    plant = forced(35, {"legs.left.spasms_per_hour": 600})
    assert abs(track(plant, 30, "left")[1]).max() > 3 and not plant.own_work_j["right"]


@pytest.mark.parametrize(("cadence_rpm", "share"), [(20, 1), (35, 0.5), (50, 0)])
def test_a_rider_pushes_by_their_own_sense_of_the_cadence(cadence_rpm, share):
    plant = forced(cadence_rpm, STEADY | {"legs.right.effort_nm": 4})
    plant.advance(6)
    assert mean_nm(plant, 240 if share == 0.5 else 6) == pytest.approx(4 * share, abs=0.15)


def test_a_rider_aims_at_the_target_that_they_are_told():
    plant = forced(50, STEADY | {"legs.right.effort_nm": 4, "effort.cadence_share": 1.1})
    plant.hear_status(RideStatus(0, "ride", "running", target_cadence_rpm=65), is_running=True)
    plant.advance(6)
    assert mean_nm(plant, 6) == pytest.approx(4, abs=0.15)


def test_a_leg_pushes_as_it_extends_and_resists_as_its_pedal_returns():
    plant = forced(20, STEADY | {"legs.right.effort_nm": 4, "legs.right.resistance_nm": 1.5})
    plant.advance(6)
    angles_deg, torques_nm = track(plant, 6)
    assert angles_deg[torques_nm.argmax()] == pytest.approx(EXTENDING_DEG, abs=15)
    assert angles_deg[torques_nm.argmin()] == pytest.approx(FLEXING_DEG, abs=15)
    assert torques_nm.clip(max=0).mean() == pytest.approx(-1.5, rel=0.03)
    assert not plant.own_work_j["left"]


def test_effort_begins_when_stated_and_comes_in_spells():
    spells = {"effort.begins_s": 9, "effort.spell_s": 20, "effort.rest_s": 10}
    plant = forced(20, STEADY | spells | {"legs.right.effort_nm": 4})
    turns_nm = np.array([mean_nm(plant, 3) for _ in range(123)])
    assert not turns_nm[:3].round(2).any() and turns_nm[3] > 2
    is_trying = turns_nm[3:] > 2
    assert is_trying.mean() == pytest.approx(2 / 3, abs=0.08)
    assert np.count_nonzero(np.diff(is_trying)) / 2 == pytest.approx(360 / 30, abs=2)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("draw", [injured_rider, stroke_rider])
@pytest.mark.parametrize("alive", [True, False], ids=["alive", "relaxed"])
def test_the_energy_changes_by_the_legs_own_work_and_by_nothing_else(draw, seed, alive):
    lossless = {"cycle.load_nm": 0, "cycle.damping_nm_s_rad": 0, "rider.joint_damping_nm_s_rad": 0}
    values = lossless | {"sim.disturbance_nm": 0, "sim.effort.begins_s": 0 if alive else 60}
    if alive:
        values["sim.events"] = "extensor spasm left 6 Nm for 1 s at 1 s, clonus right 8 Nm at 3 s"
    else:
        values |= {f"sim.legs.{side}.tone_nm": 0 for side in ("right", "left")}
    config = with_values(draw(Config(), seed), values)
    plant = Plant(config)
    plant.let_go()
    plant.cadence_rad_s = 6.0

    def energy_j():
        total_j = config.cycle.inertia_kg_m2 * plant.cadence_rad_s**2 / 2
        for side, leg in config.sim.legs:
            body = {"rider.mass_kg": 78 * leg.mass_scale, "rider.boot_mass_kg": leg.mass_scale}
            it = leg_terms(with_values(config, body), plant.angle_rad, side)
            total_j += it.inertia_kg_m2 * plant.cadence_rad_s**2 / 2 + it.potential_energy_j
        return total_j

    first_j = energy_j()
    for second in (2, 4, 6):
        plant.advance(second)
        assert energy_j() - first_j == pytest.approx(sum(plant.own_work_j.values()), abs=0.005)
    assert (sum(map(abs, plant.own_work_j.values())) > 1) == alive
