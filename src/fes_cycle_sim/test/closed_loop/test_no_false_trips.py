"""The guards and the default endings stay quiet on healthy rides."""

import pytest

from fes_cycle_core import topics
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.fast_ride import FastRide
from fes_cycle_sim.studies.unguarded_ride import UnguardedRide
from trials.false_trips import USUAL_NM, varied_ride, verdict
from trials.watched_ride import WatchedRide


@pytest.mark.slow
@pytest.mark.parametrize("first_seed", range(60_000, 60_060, 15))
def test_the_first_of_the_benchmarks_varied_rides(first_seed):
    verdicts = {seed: verdict(seed) for seed in range(first_seed, first_seed + 15)}
    assert {seed: it for seed, it in verdicts.items() if it.is_false_trip} == {}
    assert sum(it.cause == "duration_completed" for it in verdicts.values()) >= 12


def test_a_guard_that_trips_without_need_is_counted(monkeypatch):
    monkeypatch.setattr("fes_cycle_control.supervision.motion_guard._STALL_RAD", 10.0)
    assert verdict(0).is_false_trip


@pytest.mark.slow
def test_the_papers_ride_gets_the_very_pulses_of_the_law_and_the_soft_starts_alone():
    def first_pulses(make_ride):
        pulses = []

        def hear(topic, signal):
            if topic in (topics.COMMAND, topics.APPLIED) and any(signal.pulse_width_us):
                pulses.append((signal.stamp_ns, signal.pulse_width_us))

        ride = make_ride(hear)
        while ride.devices.plant.time_s < 155:
            ride.step()
        return pulses

    def with_soft_starts(hear):
        ride = UnguardedRide(Config(), emit=hear)
        tell = ride.devices.hear_status
        ride.devices.hear_status = lambda it, now_ns: tell(it._replace(motion="steady"), now_ns)
        return ride

    alone = first_pulses(with_soft_starts)
    assert first_pulses(lambda hear: FastRide(Config(), hear)) == alone
    assert len(alone) > 15_000


@pytest.mark.parametrize("law", ["sliding_mode", "pi", "learning"])
@pytest.mark.slow
def test_changes_of_cadence(law):
    ride = FastRide(Config(controller={"law": law}, ride={"duration_s": 75}))
    for until_s, cadence_rpm in ((15, 55), (30, 30), (45, 50), (60, 25)):
        while ride.status.elapsed_s < until_s and ride.status.state != "finished":
            ride.step()
        assert ride.supervisor.set_cadence(cadence_rpm).success
    assert ride.run().cause == "duration_completed"


@pytest.mark.slow
def test_a_law_that_eases_off_for_a_lower_target_is_not_braked():
    ride = WatchedRide(*varied_ride(4009, USUAL_NM))
    for at_s, cadence_rpm in ((12.1, 55), (24, 50), (33.2, 35)):
        ride.ride(at_s - ride.time_s)
        assert ride.fast.supervisor.set_cadence(cadence_rpm).success
    ride.ride()
    assert ride.fast.status.cause == "duration_completed"
