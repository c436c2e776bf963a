"""Bad samples, gaps and slow sampling. Each crank turns at 48 rpm for 15 s: 12 turns."""

import math

import numpy as np
import pytest

from fes_cycle_analysis import load_ride
from fes_cycle_core.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")

RIGHT = pytest.approx((15, 12, 48), rel=0.002)
TIME_S = np.arange(376) / 25
DEG = 288 * TIME_S
MOTIONS = {
    "wrapped": ("angle_deg", DEG % 360),
    "signed": ("angle", (DEG + 180) % 360 - 180),
    "radians": ("angle", np.radians(DEG % 360)),
    "unwrapped": ("angle_deg", DEG),
    "cadence": ("cadence", 48 + 0.01 * (-1) ** np.arange(376)),
}


@pytest.mark.parametrize("motion", MOTIONS)
@pytest.mark.parametrize("bad", [-999, 9999, 65535, 1e15])
@pytest.mark.parametrize("rows", [[140], [31, 32, 33], range(5, 370, 11)], ids=str)
def test_an_error_value_is_left_out_with_a_warning(summary_of, motion, bad, rows):
    title, values = MOTIONS[motion]
    values = values.copy()
    values[rows] = bad
    summary = summary_of({"time_s": TIME_S, title: values})
    assert summary["figures"] == RIGHT
    assert f"{len(rows)} samples" in summary["warnings"]
    assert f"sample {rows[0] + 1}, which is {bad:g}" in summary["warnings"]


@pytest.mark.parametrize("rate_hz", [5, 25])
@pytest.mark.parametrize("title", ["angle_deg", "angle"])
@pytest.mark.slow
def test_no_glitch_anywhere_on_the_circle_costs_a_turn(summary_of, title, rate_hz):
    time_s = TIME_S[:: 25 // rate_hz]
    for row, bad in zip(range(20, 60), [365, 0, -1, 95, 185, 275, 359] * 6, strict=False):
        angles = 288 * time_s % 360
        angles[row] = bad
        summary = summary_of({"time_s": time_s, title: angles})
        assert summary["figures"] == RIGHT, (row, bad)
        assert bad != 365 or "which is 365" in summary["warnings"]


@pytest.mark.parametrize("row", [0, -1])
@pytest.mark.parametrize("motion", MOTIONS)
@pytest.mark.parametrize("bad", ["", "NaN", "n/a", "#DIV/0!", "ERR", "-999", "1e308"])
def test_a_bad_first_or_last_cell_costs_only_its_own_sample(summary_of, motion, bad, row):
    title, values = MOTIONS[motion]
    cells = list(values)
    cells[row] = bad
    summary = summary_of({"time_s": TIME_S, title: cells})
    assert summary["figures"] == pytest.approx((14.96, 11.968, 48))
    assert f"`{title}`" in summary["notes"]
    assert "left out" in summary["warnings"]


@pytest.mark.parametrize("bad", ["", "0", "9999", "-1", "5.1.2", "5,6,7"])
def test_a_bad_time_costs_only_its_own_sample(summary_of, bad):
    times = [*TIME_S[:99], bad, *TIME_S[100:]]
    summary = summary_of({"time": times, "angle": DEG % 360})
    assert summary["figures"] == RIGHT
    assert "left out" in summary["warnings"]


def test_a_stop_and_a_minus_one_in_a_cadence(summary_of):
    cadences = [70, 70, 0, 0, 0, 0, 70, 70, -1, 70, 70]
    summary = summary_of({"secs": range(11), "cadence": cadences})
    assert summary["revolutions"] == pytest.approx(70 * 6 / 60)
    assert "1 samples are impossible" in summary["warnings"]


@pytest.mark.slow
def test_a_long_rest_with_a_flickering_sensor_is_no_flaw(summary_of):
    time_s = np.arange(7876) / 25
    noise_deg = np.random.default_rng(1).normal(0, 0.2, len(time_s))
    angles = 288 * (time_s - 300).clip(0) + noise_deg
    for values in (angles, angles % 360, np.radians(angles)):
        summary = summary_of({"time": time_s, "angle": values})
        assert (summary["revolutions"], summary["warnings"]) == (pytest.approx(12, abs=0.01), "")


@pytest.mark.parametrize("motion", MOTIONS)
@pytest.mark.parametrize("gap_s", [2.6, 3.75, 10, 3600, 86400 * 30])
def test_a_long_gap_adds_no_time_and_no_turns(summary_of, motion, gap_s):
    title, values = MOTIONS[motion]
    times = np.concatenate([TIME_S[:200], TIME_S[199:] + gap_s])
    summary = summary_of({"time": times, title: np.concatenate([values[:200], values[199:]])})
    assert summary["figures"] == RIGHT
    assert f"not seen for {gap_s:.1f} s" in summary["warnings"]


def test_a_gap_shows_in_the_state_and_in_no_cadence(tmp_path):
    rows = (f"{time + 60 * (time > 8):.2f},{288 * time % 360:.2f}" for time in TIME_S)
    (tmp_path / "log.csv").write_text("\n".join(["time_s,angle_deg", *rows]))
    with pytest.warns(UserWarning):
        ride = load_ride(tmp_path / "log.csv")
    assert ride["cadence_rpm"] == pytest.approx(48)
    assert ride["time_s"][ride["state"] != "running"] == pytest.approx([68.04])


def test_a_counter_that_kept_counting_through_a_gap_saw_its_turns(summary_of):
    kept = (TIME_S < 3) | (TIME_S > 11)
    assert summary_of({"time_s": TIME_S[kept], "angle_deg": DEG[kept]})["figures"] == RIGHT


@pytest.mark.parametrize("gap_s", [0.04, 1, 3600])
def test_a_counter_that_is_reset_loses_no_turns(summary_of, gap_s):
    times = np.concatenate([TIME_S[:200], TIME_S[199:] + gap_s])
    summary = summary_of({"time_s": times, "angle_deg": np.concatenate([DEG[:200], DEG[:177]])})
    assert summary["figures"] == RIGHT
    assert "No t" in summary["warnings"]


@pytest.mark.parametrize("rpm", [20, 40, 50, 60, 75, 90])
@pytest.mark.parametrize("rate_hz", [0.5, 1, 2, 3])
def test_a_wrapped_angle_that_is_sampled_slowly_has_a_warning(summary_of, rpm, rate_hz):
    time_s = np.arange(30 * rate_hz + 1) / rate_hz
    summary = summary_of({"time_s": time_s, "angle_deg": 6 * rpm * time_s % 360})
    assert "Aliasing" in summary["warnings"]
    if rate_hz == 1 and rpm < 60:
        assert summary["cadence_mean_rpm"] == pytest.approx(rpm)


@pytest.mark.parametrize("first_s", [0, 0.4, 0.96])
@pytest.mark.parametrize("motion", MOTIONS)
def test_samples_that_share_whole_seconds_are_spread(summary_of, motion, first_s):
    title, values = MOTIONS[motion]
    times = 1_740_000_000 + np.floor(TIME_S + first_s + 1e-9)
    summary = summary_of({"timestamp": times, title: values})
    assert summary["figures"] == RIGHT
    assert "coarse" in summary["warnings"]


@pytest.mark.parametrize("size", [3, 5, 25])
@pytest.mark.parametrize("motion", MOTIONS)
def test_samples_that_were_stamped_as_they_arrived_in_bursts_are_spread(summary_of, motion, size):
    title, values = MOTIONS[motion]
    bursts, places = np.divmod(np.arange(376), size)
    assert (
        summary_of({"time": bursts * size / 25 + places * 1e-4, title: values})["figures"] == RIGHT
    )


def test_times_without_their_seconds_are_refused(summary_of):
    with pytest.raises(InputError, match="376 samples have only 1 different times"):
        summary_of({"time": ["04/03/2025 14:00"] * 376, "angle_deg": DEG})


@pytest.mark.parametrize(("title", "scale", "period"), [("micros", 1e6, 2**32), ("ms", 1e3, 2**16)])
def test_a_counter_of_time_may_overflow(summary_of, title, scale, period):
    times = np.round(TIME_S * scale - 7 * scale) % period
    assert summary_of({title: times, "angle": np.radians(DEG) % math.tau})["figures"] == RIGHT


def test_a_table_may_have_its_newest_row_first(summary_of):
    assert summary_of({"time": TIME_S[::-1], "angle": DEG[::-1] % 360})["figures"] == RIGHT
