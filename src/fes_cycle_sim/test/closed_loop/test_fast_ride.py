"""Whole rides, against an independent model with the same parameters and perfect sensing."""

import math
from collections import defaultdict

import numpy as np
import pytest

from fes_cycle_core import topics
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.fast_ride import FastRide
from fes_cycle_sim.studies.unguarded_ride import UnguardedRide

RPM = math.tau / 60


class Record:
    def __init__(self, config, **options):
        self.heard = defaultdict(list)
        ride = FastRide(
            config, lambda topic, signal: self.heard[topic.name].append(signal), **options
        )
        cadences_rpm = []
        while ride.status.state != "finished":
            ride.step()
            if ride.status.elapsed_s >= 30:
                cadences_rpm.append(ride.devices.plant.cadence_rad_s / RPM)
        self.status = ride.status
        self.errors_rpm = 35 - np.array(cadences_rpm)

    def column(self, topic, field):
        return np.array([getattr(signal, field) for signal in self.heard[topic.name]])


ON_THE_PAPERS_RIDE = pytest.mark.xdist_group("paper")


@pytest.fixture(scope="module")
def paper():
    return Record(Config())


@pytest.mark.slow
@ON_THE_PAPERS_RIDE
def test_it_completes_90_revolutions(paper):
    assert paper.status.end_reason == "revolutions"
    angles_rad = paper.column(topics.CRANK, "angle_rad")
    assert (angles_rad[-1] - angles_rad[0]) / math.tau == pytest.approx(90, abs=0.03)
    # 154.3 s at 35 rpm, 1 s lost in setting off, and a lag of 1.3 to 2.4 rad.
    assert 155.6 < paper.status.elapsed_s < 156.0


@pytest.mark.slow
@ON_THE_PAPERS_RIDE
def test_no_command_falls_outside_its_region(paper):
    angles_deg = np.degrees(paper.column(topics.CRANK, "angle_rad")) % 360
    right, left = paper.column(topics.COMMAND, "pulse_width_us").T > 0
    for on, ends_deg in ((right, (220.62, 349.05)), (left, (40.62, 169.05))):
        first_deg, last_deg = angles_deg[on].min(), angles_deg[on].max()
        assert ends_deg[0] - 0.005 < first_deg < ends_deg[0] + 1
        assert ends_deg[1] - 1 < last_deg < ends_deg[1] + 0.005


@pytest.mark.slow
@pytest.mark.parametrize("topic", [topics.COMMAND, topics.APPLIED], ids=["command", "applied"])
@ON_THE_PAPERS_RIDE
def test_the_legs_never_overlap(paper, topic):
    right, left = paper.column(topic, "pulse_width_us").T > 0
    assert right.any()
    assert left.any()
    assert not (right & left).any()


@pytest.mark.slow
@ON_THE_PAPERS_RIDE
def test_the_cadence_error_is_near_the_independent_models(paper):
    assert math.sqrt(np.mean(paper.errors_rpm**2)) == pytest.approx(3.33, rel=0.1)
    assert abs(paper.errors_rpm.mean()) < 0.1


@pytest.mark.parametrize(
    ("peak_torque_nm", "inertia_kg_m2", "error_rpm"),
    [(25, 1, 3.30), (60, 0.3, 7.59)],
)
@pytest.mark.slow
def test_one_joint_muscles_give_the_independent_models_error(
    peak_torque_nm, inertia_kg_m2, error_rpm
):
    muscle = {"peak_torque_nm": peak_torque_nm, "hip_action_scale": 0, "fatigue_floor": 1}
    config = Config(
        cycle={"inertia_kg_m2": inertia_kg_m2},
        ride={"duration_s": 60},
        sim={"muscles": {"right_quadriceps": muscle, "left_quadriceps": muscle}},
    )
    assert math.sqrt(np.mean(Record(config).errors_rpm ** 2)) == pytest.approx(error_rpm, rel=0.05)


@pytest.mark.slow
def test_with_hardly_any_loss_the_legs_do_not_spin_up_by_themselves():
    config = Config(
        rider={"joint_damping_nm_s_rad": 0},
        cycle={"load_nm": 0.5, "damping_nm_s_rad": 0},
        ride={"duration_s": 60},
    )
    record = Record(config)
    assert record.status.cause == "duration_completed"
    assert abs(record.errors_rpm.mean()) < 0.5
    assert abs(record.errors_rpm).max() < 10


@pytest.mark.slow
@ON_THE_PAPERS_RIDE
def test_pulses_come_at_40_hz_and_whole_counts_at_128_hz(paper):
    assert set(np.diff(paper.column(topics.APPLIED, "stamp_ns"))) == {25_000_000}
    assert set(np.diff(paper.column(topics.CRANK, "stamp_ns"))) == {7_812_500}
    counts = paper.column(topics.CRANK, "angle_rad") * 8192 / math.tau
    np.testing.assert_allclose(counts, counts.round(), rtol=0, atol=1e-6)


@pytest.mark.slow
@ON_THE_PAPERS_RIDE
def test_the_guards_leave_the_very_pulses_of_the_law_and_the_soft_starts_alone(paper):
    def pulses(heard):
        signals = heard[topics.COMMAND.name] + heard[topics.APPLIED.name]
        return [
            (it.stamp_ns, it.pulse_width_us)
            for it in signals
            if any(it.pulse_width_us) and it.stamp_ns < 154e9
        ]

    alone = defaultdict(list)
    ride = UnguardedRide(Config(), emit=lambda topic, signal: alone[topic.name].append(signal))
    tell = ride.devices.hear_status
    ride.devices.hear_status = lambda it, now_ns: tell(it._replace(motion="steady"), now_ns)
    while ride.devices.plant.time_s < 155:
        ride.step()
    assert pulses(paper.heard) == pulses(alone)
    assert len(pulses(alone)) > 15_000


def test_a_seed_decides_the_whole_ride():
    first, again, other = (
        Record(Config(ride={"revolutions": 2}, sim={"seed": seed})).heard for seed in (1, 1, 2)
    )
    assert first == again
    assert first[topics.CRANK.name] != other[topics.CRANK.name]


@pytest.mark.slow
def test_a_low_ceiling_ends_the_ride_in_saturation():
    config = Config(muscles={"left_quadriceps": {"max_pulse_width_us": 80}})
    assert FastRide(config).run().end_reason == "saturation"


def test_the_true_rider_is_simulated_and_the_software_keeps_to_what_it_was_told():
    told = Config(ride={"revolutions": 3})
    # Its crank axis is level with the hip, which moves its regions 10° earlier.
    true = Config(
        cycle={"load_nm": 3, "seat_y_m": 0}, muscles={"right_quadriceps": {"current_ma": 2}}
    )
    as_told, differing = Record(told), Record(told, true_rider=true)
    assert differing.status.cause == "revolutions_completed"
    widest_us = [it.column(topics.APPLIED, "pulse_width_us").max() for it in (as_told, differing)]
    assert widest_us[1] > 1.1 * widest_us[0]
    assert differing.column(topics.APPLIED, "current_ma")[:, 0].max() == 100
    right = differing.column(topics.COMMAND, "pulse_width_us")[:, 0] > 0
    angles_deg = np.degrees(differing.column(topics.CRANK, "angle_rad")) % 360
    assert angles_deg[right].min() > 220.6


def test_with_an_operator_a_ride_waits_to_be_started_and_stays_up_through_a_fault():
    def operate(ride):
        if ride.now_ns > 2e9 and not ride.status.start_count:
            ride.supervisor.start(ride.now_ns)
        if ride.now_ns > 5e9:
            ride.devices.plant.forced_rad_s = 15.0
        if ride.now_ns > 7e9:
            ride.supervisor.stop()

    record = Record(Config(), operator=operate)
    stamps_ns, states = (record.column(topics.STATUS, it) for it in ("stamp_ns", "state"))
    firsts_s = [stamps_ns[states == it][0] / 1e9 for it in ("running", "fault", "finished")]
    assert firsts_s == pytest.approx([2, 5, 7], abs=0.06)
    assert (record.status.end_reason, record.status.cause) == ("fault", "overspeed")


def test_the_controllers_health_reaches_the_supervisor():
    class Deaf(FastRide):
        def _run_trajectory(self, crank):
            heard = self.desired
            super()._run_trajectory(crank)
            if self.status.elapsed_s > 0.5:
                self.desired = heard

    status = Deaf(Config()).run()
    assert (status.end_reason, status.cause) == ("fault", "trajectory_unheard")
