"""From readings to crank states, on a fake clock."""

import math

import pytest
from sensor_msgs.msg import JointState

from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.encoders.driver import TopicEncoder
from fes_cycle_drivers.encoders.protocol import Reading
from fes_cycle_drivers.encoders.tracker import Tracker
from fes_cycle_drivers.transport.protocol import DeviceError

MS, HOST_NS = 1_000_000, 10**18


def track(shaft_rad, samples=300, step_ms=8, clock=1.0, burst=1, **encoder):
    """`shaft_rad` is a function of time. The crank is zeroed at 90° after the first burst."""
    tracker, states = Tracker(Config(encoder=encoder), "ride"), []
    for first in range(0, samples, burst):
        times_ns = [index * step_ms * MS for index in range(first, first + burst)]
        readings = [Reading(round(time * clock), shaft_rad(time / 1e9)) for time in times_ns]
        states += tracker.hear(readings, HOST_NS + times_ns[-1])
        if not first:
            tracker.zero(math.pi / 2)
    return tracker, states


def test_direction_gearing_and_zero():
    _, states = track(lambda time_s: 5 - 12 * time_s, gear_ratio=3, reversed=True)
    assert [states[0].zeroed, states[-1].zeroed] == [False, True]
    assert states[-1].angle_rad == pytest.approx(math.pi / 2 + 4 * 299 * 0.008)
    assert states[-1].cadence_rad_s == pytest.approx(4)


def test_cadence_lags_by_half_its_window():
    _, states = track(lambda time_s: time_s**2)
    assert states[-1].cadence_rad_s == pytest.approx(2 * (299 * 0.008 - 0.016))


@pytest.mark.parametrize(("clock", "burst"), [(0.99, 1), (1.01, 1), (1.0, 5)])
def test_stamps_say_when_it_was_measured(clock, burst):
    _, states = track(lambda time_s: time_s, samples=3000, clock=clock, burst=burst)
    lateness_ns = [state.stamp_ns - HOST_NS - index * 8 * MS for index, state in enumerate(states)]
    assert len(states) == 3000
    assert max(map(abs, lateness_ns)) < MS


def test_a_fast_encoder_is_thinned():
    assert len(track(lambda time_s: time_s, samples=1000, step_ms=1)[1]) == 250


def test_a_moving_crank_cannot_be_zeroed():
    assert "still" in track(lambda time_s: time_s)[0].zero(0).message


def test_a_dead_stop_is_no_jump():
    assert track(lambda time_s: min(4 * time_s**2, 4))[1][-1].cadence_rad_s == 0


@pytest.mark.parametrize(
    ("shaft_rad", "options", "cause", "detail"),
    [
        (lambda time_s: time_s + 0.15 * (time_s > 1), {}, "angle_jumped", "by 9°"),
        (lambda time_s: time_s - 0.15 * (time_s > 1), {}, "angle_jumped", "by -8°"),
        (lambda _: 0, {"clock": 0.001}, "encoder_clock_wrong", "encoder"),
        (lambda _: 0, {"clock": 1000}, "encoder_clock_wrong", "encoder"),
        (lambda _: 0, {"clock": -1}, "encoder_samples_lost", "encoder"),
        (lambda _: 0, {"step_ms": 100}, "encoder_too_slow", "10 samples a second"),
    ],
)
def test_what_cannot_be_true_is_refused(shaft_rad, options, cause, detail):
    with pytest.raises(DeviceError, match=detail) as refusal:
        track(shaft_rad, **options)
    assert refusal.value.reason.cause == cause


def test_a_joint_state_is_unwrapped_and_silence_loses_the_zero():
    encoder = TopicEncoder(Config(encoder={"topic": "bike/joints"}), "ride")

    def hear(time_ms, angle_rad):
        message = JointState(name=["wheel", "crank"], position=[0.0, angle_rad % math.tau])
        return encoder.hear(message, HOST_NS + time_ms * MS)[-1]

    assert encoder.hear(JointState(name=["wheel"], position=[1.0]), HOST_NS) == []
    assert "`crank` is arriving on bike/joints" in encoder.zero(0, running=False).message
    hear(0, 6)
    assert not encoder.zero(0, running=True).success
    assert not encoder.zero(math.nan, running=False).success
    assert encoder.zero(0, running=False).success
    assert [hear(10 * step, 6 + step / 25) for step in range(1, 201)][
        -1
    ].angle_rad == pytest.approx(8)
    encoder.hear(None, HOST_NS + 2501 * MS)
    assert encoder.health().cause == "encoder_silent"
    assert not hear(4000, 1).zeroed


def test_a_topic_that_falls_silent_loses_its_turn_check():
    encoder = TopicEncoder(Config(encoder={"topic": "bike/joints"}), "ride")

    def hear(time_ms, angle_rad):
        message = JointState(name=["crank"], position=[angle_rad])
        return encoder.hear(message, HOST_NS + time_ms * MS)[-1]

    hear(0, 0.0)
    assert encoder.zero(0, running=False).success
    for step in range(1, 220):
        hear(10 * step, math.tau * min(1, step / 200))
    assert encoder.check_turn().success
    assert hear(2200, math.tau).turn_check == "passed"
    encoder.hear(None, HOST_NS + 2701 * MS)
    assert hear(4000, math.tau).turn_check == ""
