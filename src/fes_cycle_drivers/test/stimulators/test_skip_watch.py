"""When skipped pulses are a warning, and when a fault."""

import random

import pytest

from fes_cycle_drivers.stimulators.skip_watch import SkipWatch


def ride(frequency_hz, cadence_rpm, span_s, answer_s):
    """Gives when the first warning and the fault came. Each leg has pulses for 71 % of its half."""
    watch, busy_until_s, warned_s, half_s = SkipWatch(frequency_hz), 0.0, None, 30 / cadence_rpm
    for period in range(span_s * frequency_hz):
        time_s = period / frequency_hz
        if not (skipped := time_s < busy_until_s):
            busy_until_s = time_s + answer_s(time_s)
        if time_s % half_s < 0.71 * half_s:
            watch.note(skipped, round(time_s * 1e9))
        if watch.warns and warned_s is None:
            warned_s = time_s
        if watch.too_many:
            return warned_s, time_s
    return warned_s, None


@pytest.mark.parametrize("frequency_hz", [20, 40, 60])
@pytest.mark.parametrize("cadence_rpm", [10, 20, 35, 90])
@pytest.mark.parametrize("phase", [0, 0.3, 0.6, 0.7, 0.9])
def test_losing_half_is_a_fault_within_3_s_of_the_first_skip(frequency_hz, cadence_rpm, phase):
    from_s = (4 + phase) * 30 / cadence_rpm
    first_skip_s = from_s if phase < 0.71 else 5 * 30 / cadence_rpm
    warned_s, fault_s = ride(
        frequency_hz, cadence_rpm, 30, lambda time_s: 1.5 / frequency_hz * (time_s >= from_s)
    )
    assert from_s < warned_s < fault_s <= first_skip_s + 3


@pytest.mark.parametrize("cadence_rpm", [10, 35])
def test_a_rehastim2_within_its_vendors_times_rides_for_an_hour(cadence_rpm):
    draw = random.Random(0)

    def answer_s(_):
        slow = draw.random() < 0.005
        return draw.uniform(0.024, 0.1) if slow else draw.triangular(0.01, 0.024, 0.015)

    assert ride(40, cadence_rpm, 3600, answer_s)[1] is None


def test_one_bad_moment_before_a_long_rest_is_no_fault():
    watch = SkipWatch(40)
    for period in range(10):
        watch.note(True, period * 25_000_000)
    watch.note(True, 60_000_000_000)
    assert (watch.warns, watch.too_many) == (True, False)


def test_the_warning_outlasts_a_dead_zone_but_not_a_rest():
    watch = SkipWatch(40)
    for period in range(10):
        watch.note(True, period * 25_000_000)
    watch.note_rest(3_225_000_000)
    assert watch.warns
    watch.note_rest(3_225_000_001)
    assert not watch.warns
