"""Metrics and the page, on a ride whose every number is known."""

import math

import numpy as np
import pytest

from fes_cycle_analysis.metrics import summarise
from fes_cycle_analysis.recording import Recording
from fes_cycle_analysis.report.summary_text import summary_text
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_core import topics


def sinusoidal_ride(duration_s, settling_s, rise_us_s=0):
    """60 rpm wanted; 50 rpm until settled, then 59 ± 3 rpm. 100 µs at 50 mA, 40 times a second.

    The trajectory slips, which must not make the error look smaller.
    """
    time_s = np.arange(0, duration_s + 0.001, 0.01)
    rpm = np.where(time_s < settling_s, 50, 59 + 3 * np.sin(math.tau * time_s))
    cadence = rpm * math.tau / 60
    stamp_ns = np.round(time_s * 1e9).astype(np.int64)
    pulse_ns = np.arange(40 * duration_s) * 25_000_000
    tables = {
        topics.CRANK: {
            "stamp_ns": stamp_ns,
            "angle_rad": np.cumsum(cadence) / 100,
            "cadence_rad_s": cadence,
        },
        topics.CONTROLLER: {
            "stamp_ns": stamp_ns,
            "active": np.ones(len(time_s), bool),
            "desired_cadence_rad_s": np.full(len(time_s), math.tau - 0.5),
            "region": np.where(time_s % 1 < 0.3, "right_quadriceps", "").astype(object),
            "slip_rad_s": np.full(len(time_s), 0.5),
            "e1_rad": np.zeros(len(time_s)),
        },
        topics.APPLIED: {
            "stamp_ns": pulse_ns,
            "pulse_width_us": 100.0 + rise_us_s * pulse_ns[:, None] / 1e9,
            "current_ma": np.full((len(pulse_ns), 1), 50.0),
            "skipped": 2 * (pulse_ns % 10_000_000_000 == 0),
        },
    }
    return summarise(Timeline(Recording("known", tables, ("right_quadriceps",))))


@pytest.mark.parametrize(("duration_s", "settling_s"), [(100, 30), (60, 30), (40, 20)])
def test_statistics_leave_out_the_start_and_say_so(duration_s, settling_s):
    summary = sinusoidal_ride(duration_s, settling_s)
    assert summary["cadence_error_mean_rpm"] == pytest.approx(1, abs=0.01)
    assert summary["cadence_error_sd_rpm"] == pytest.approx(3 / math.sqrt(2), abs=0.01)
    assert summary["cadence_error_rms_rpm"] == pytest.approx(math.sqrt(1 + 4.5), abs=0.01)
    assert f"leave out the first {settling_s} s" in summary_text(summary)


def test_totals_cover_the_whole_ride():
    summary = sinusoidal_ride(100, 30)
    assert summary["duration_s"] == pytest.approx(100)
    assert summary["revolutions"] == pytest.approx(25 + 59 * 70 / 60, abs=0.01)
    assert summary["charge_mc"] == pytest.approx(4000 * 100e-6 * 50)
    assert summary["end_reason"] is None
    assert summary["controlled_time_s"] == pytest.approx(30, abs=1)
    assert summary["uncontrolled_time_s"] == pytest.approx(70, abs=1)
    assert summary["left_charge_fraction"] == 0


def test_the_fatigue_trend_is_the_slope_of_the_width():
    assert sinusoidal_ride(100, 30, 0.2)["fatigue_us_min"] == {
        "right_quadriceps": pytest.approx(12, abs=0.05)
    }


def test_skipped_pulses_are_summed_and_said():
    summary = sinusoidal_ride(40, 20)
    assert summary["skipped_pulses"] == 8
    assert "8, while the stimulator was not ready" in summary_text(summary)
