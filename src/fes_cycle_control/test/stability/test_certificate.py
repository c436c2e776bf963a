"""The certificate's bounds, held against the equation of motion itself."""

import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from fes_cycle_control.stability.certificate import Certificate
from fes_cycle_description.config.resolve import read_settings, resolve, with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.dynamics import terms
from fes_cycle_description.model.regions import regions

RPM = math.tau / 60
UNCERTAIN = (
    "rider.mass_kg",
    "rider.boot_mass_kg",
    "rider.joint_stiffness_scale",
    "rider.joint_damping_nm_s_rad",
    "cycle.inertia_kg_m2",
    "cycle.damping_nm_s_rad",
    "cycle.load_nm",
)


def true_rider(config, signs):
    """One within the stated uncertainty. Each sign is from -1 to 1."""
    values = {}
    for key, sign in zip(UNCERTAIN, signs, strict=True):
        section, name = key.split(".")
        nominal = getattr(getattr(config, section), name)
        values[key] = nominal * (1 + sign * config.certificate.uncertainty)
    return with_values(config, values)


def opposing_nm(rider, body, cadence, disturbance_nm):
    """G + τ_d − τ_b − P, with the friction load."""
    damping = body.joint_damping_nm_s_rad + rider.cycle.damping_nm_s_rad
    friction_nm = rider.cycle.load_nm * np.sign(cadence)
    return body.gravity_nm - body.elastic_nm + damping * cadence + friction_nm + disturbance_nm


@st.composite
def configs(draw):
    def between(low, high):
        return draw(st.floats(low, high))

    size = between(0.85, 1.15)
    return Config(
        rider={
            "mass_kg": between(40, 120),
            "thigh_length_m": 0.456 * size,
            "shank_length_m": 0.55 * size,
        },
        cycle={
            "seat_x_m": between(0.62, 0.76) * size,
            "seat_y_m": between(-0.1, 0.15),
            "inertia_kg_m2": between(0.2, 6),
            "load_nm": between(0, 4),
            "damping_nm_s_rad": between(0, 1),
        },
        stimulation={"region_fraction": between(0.05, 0.8)},
        trajectory={"cadence_rpm": between(15, 80), "time_constant_s": between(0.3, 5)},
        controller={"alpha": between(0.1, 10)},
        certificate={"uncertainty": between(0, 0.4)},
    )


signs = st.lists(st.sampled_from([-1, 1]) | st.floats(-1, 1), min_size=7, max_size=7)
quick = settings(derandomize=True, max_examples=12, deadline=None, database=None)


@quick
@given(config=configs(), signs=signs)
@pytest.mark.slow
def test_no_state_takes_chi_or_a_property_past_its_bound(config, signs):
    proof, rider, pick = Certificate(config), true_rider(config, signs), np.random.default_rng(0)
    count, alpha, target = 20_000, config.controller.alpha, config.trajectory.cadence_rpm * RPM
    body = terms(rider, pick.uniform(0, math.tau, count))
    desired = target * pick.uniform(-0.2, 1.2, count).clip(0, 1)
    norm, direction = 10 ** pick.uniform(-4, 3, count), pick.uniform(0, math.tau, count)
    e1, e2 = norm * np.cos(direction), norm * np.sin(direction)
    cadence = desired - (e2 - alpha * e1)
    acceleration = (target - desired) / config.trajectory.time_constant_s
    chi = body.inertia_kg_m2 * (acceleration + alpha * (e2 - alpha * e1))
    chi += body.coriolis_kg_m2 * cadence * (desired + alpha * e1)
    chi += opposing_nm(
        rider, body, cadence, config.sim.disturbance_nm * pick.choice([-1, 1], count)
    )

    shares = np.abs(chi) / np.polyval(proof.chi[::-1], norm)
    assert shares.max() <= 1
    assert shares.max() > 0.95 * (1 - config.certificate.uncertainty) / (
        1 + config.certificate.uncertainty
    )
    known = proof.properties
    assert (
        known.inertia_min
        <= body.inertia_kg_m2.min()
        <= body.inertia_kg_m2.max()
        <= known.inertia_max
    )
    assert np.abs(body.coriolis_kg_m2).max() <= known.coriolis
    assert np.abs(body.gravity_nm).max() <= known.gravity
    assert np.abs(body.elastic_nm).max() <= known.elastic
    assert body.joint_damping_nm_s_rad.max() <= known.joint_damping


@quick
@given(config=configs(), signs=signs)
@pytest.mark.slow
def test_no_rider_crosses_the_dead_zone_more_slowly_than_certified(config, signs):
    zone, rider = Certificate(config).zone, true_rider(config, signs)
    entries = np.array([1.0, 2, 3, 5, 8])
    limits_s = np.array(list(map(zone.crossing_time_s, entries)))
    entries, limits_s = entries[limits_s < 1], limits_s[limits_s < 1]
    assume(len(entries))
    start_rad = regions(config)["right_quadriceps"].off_rad
    grid = start_rad + np.linspace(0, math.pi, 1000)
    table, angle, cadence, step_s = (
        terms(rider, grid),
        start_rad + 0 * entries,
        entries,
        limits_s / 300,
    )

    def acceleration(angle, cadence):
        body = table._make(np.interp(angle, grid, column) for column in table)
        torque_nm = opposing_nm(rider, body, cadence, config.sim.disturbance_nm)
        return -(torque_nm + body.coriolis_kg_m2 * cadence**2) / body.inertia_kg_m2

    for _ in range(300):
        middle = cadence + step_s / 2 * acceleration(angle, cadence)
        cadence = cadence + step_s * acceleration(angle + step_s / 2 * cadence, middle)
        angle = angle + step_s * middle
    assert (angle - start_rad >= math.pi - regions(config)["right_quadriceps"].width_rad).all()


def test_given_constants_replace_the_derived_ones():
    given = {"c1": 2, "c2": 0.5, "c3": 0.5, "inertia_min": 1, "inertia_max": 1.5, "omega_min": 1}
    gains = {"alpha": 4.5, "k1": 100, "k2": 10, "k3": 10, "k4": 10}
    config = Config(certificate={**given, "on_time_s": 0.6, "off_time_s": 0.1}, controller=gains)
    proof = Certificate(config)
    assert proof.gamma1 == 4
    assert proof.ultimate_bound == pytest.approx(0.272755, abs=1e-6)
    assert proof.cycle.y_off**2 == pytest.approx(0.0371976 * math.exp(-3.2), rel=1e-5)
    assert proof.bound.basin_y**2 == pytest.approx(2638.07, abs=0.01)
    needed = [condition.limit for condition in proof.gain_conditions]
    assert needed == pytest.approx([0.5, *(np.array([0.5, 2, 0.5, 0.5]) / 0.27391)], rel=1e-4)
    for key, value in (("controller.k2", 7.3), ("certificate.off_time_s", 0.9)):
        assert Certificate(with_values(config, {key: value})).ultimate_bound is None


def test_the_papers_experiment_is_not_certified():
    proof = Certificate(Config())
    assert [it.holds for it in proof.gain_conditions] == [True, False, False, False, False]
    # An independent rough bounding gave 0.045 s to escape, and 0.25 s to cross.
    assert 0.045 < proof.growth.escape_time_s(0) < 0.07
    assert proof.cycle.off_time_s == pytest.approx(0.25, abs=0.02)
    assert proof.growth.radicand < 0
    assert not (proof.certified or proof.dwell_condition.holds or proof.cadence_window_rpm())


@pytest.mark.parametrize("signs", [(-1,) * 7, (1, -1, 1, 1, -1, 1, 1)])
@pytest.mark.slow
def test_a_certified_ride_keeps_to_its_envelopes_under_the_papers_assumptions(signs):
    """Continuous time, an input of either sign with no ceiling, and the weakest muscle allowed."""
    config = resolve(read_settings(Path(__file__).parents[4] / "config" / "certified.yaml"))
    proof, rider, gains = Certificate(config), true_rider(config, signs), config.controller
    assert proof.certified
    lowest_rpm, highest_rpm = proof.cadence_window_rpm()
    assert lowest_rpm <= config.trajectory.cadence_rpm <= highest_rpm
    target, region = config.trajectory.cadence_rpm * RPM, regions(config)["right_quadriceps"]
    grid = region.on_rad + np.linspace(0, math.pi, 2001)
    table, ratios = terms(rider, grid), -config.linkage.pose(grid).knee_ratio

    # 96 starts at a switch-on, out to the edge of the basin, each with one of three disturbances.
    direction, size, mode = np.meshgrid(np.arange(16) * math.tau / 16, [0.3, 1], [0, 1, 2])
    direction, size, mode = direction.ravel(), size.ravel(), mode.ravel()
    e1 = math.sqrt(2) * proof.bound.basin_y * size * np.cos(direction)
    e2 = math.sqrt(2 / table.inertia_kg_m2[0]) * proof.bound.basin_y * size * np.sin(direction)
    turned, step_s = np.full_like(e1, 1e-9), 0.0004
    since_s, y_switch, was_inside = np.zeros_like(e1), size * proof.bound.basin_y, size > 0
    bound, late_switches = np.vectorize(proof.growth.bound), np.zeros_like(e1)
    for step in range(16_000):
        row = (turned % math.pi * 2000 / math.pi).round().astype(int)
        body, inside = table._make(it[row] for it in table), turned % math.pi < region.width_rad
        y, norm = np.sqrt((e1**2 + body.inertia_kg_m2 * e2**2) / 2), np.hypot(e1, e2)
        switched, was_inside = inside != was_inside, inside
        if step > 12_000:
            late_switches += switched
            assert norm.max() <= proof.ultimate_bound
            assert (since_s[switched & inside] <= proof.cycle.off_time_s).all()
            assert (since_s[switched & ~inside] >= proof.cycle.on_time_s).all()
        since_s, y_switch = (
            np.where(switched, 0, since_s + step_s * (step > 0)),
            np.where(switched, y, y_switch),
        )
        envelope = y_switch * np.exp(-proof.gamma1 * since_s / (2 * proof.properties.lambda2))
        if not inside.all():
            envelope[~inside] = bound(y_switch[~inside], since_s[~inside])
        assert (y <= envelope * (1 + 1e-9)).all()

        cadence = target - (e2 - gains.alpha * e1)
        push = np.choose(mode, [np.sign(e2), 1, -1]) * config.sim.disturbance_nm
        passive_nm = opposing_nm(rider, body, cadence, push) + body.coriolis_kg_m2 * cadence**2
        free = e2 + step_s * (passive_nm / body.inertia_kg_m2 + gains.alpha * (target - cadence))
        # An implicit step of sgn, which slides along e₂ = 0 as Filippov's solution does.
        reach = step_s * inside * ratios[row] * proof.properties.omega_min / body.inertia_kg_m2
        grip = reach * (gains.k2 + gains.k3 * norm + gains.k4 * norm**2)
        e2 = np.sign(free) * np.maximum(np.abs(free) - grip, 0) / (1 + reach * gains.k1)
        e1, turned = e1 + step_s * (e2 - gains.alpha * e1), turned + step_s * cadence
    assert turned.min() > 4 * math.tau and late_switches.min() >= 4
