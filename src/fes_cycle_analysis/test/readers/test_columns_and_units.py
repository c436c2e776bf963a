"""Which column is which, and in what unit. Each crank turns at 48 rpm for 15 s: 12 turns."""

import math
import re

import numpy as np
import pytest

from fes_cycle_core.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")

RIGHT = pytest.approx((15, 12, 48), rel=0.002)
TIME_S = np.arange(376) / 25
TURNS = 0.8 * TIME_S + 0.01 * np.sin(math.tau * TIME_S)
TURNS_S = 0.8 + 0.01 * math.tau * np.cos(math.tau * TIME_S)
DEG, RAD, WOBBLE = 360 * TURNS, math.tau * TURNS, 5 + 2 * np.sin(7 * TIME_S)
COUNTS, INDEX, ZERO = np.round(1024 * TURNS), np.arange(376), np.zeros(376)
SECONDS = {"time_s": TIME_S}


def by_titles(value):
    return ",".join(value) if isinstance(value, dict) else str(value)


@pytest.mark.parametrize(
    ("columns", "note"),
    [
        (SECONDS | {"cadence": 60 * TURNS_S}, "no angle, so `cadence`, in rpm, is integrated"),
        (SECONDS | {"power": WOBBLE, "speed": 9 * WOBBLE, "cad": 60 * TURNS_S}, "`cad`, in rpm"),
        (SECONDS | {"gyro_z": math.tau * TURNS_S}, "in rad/s"),
        (SECONDS | {"gyroZ": -360 * TURNS_S}, "in deg/s"),
        (SECONDS | {"Cadence (Hz)": TURNS_S}, "in rev/s"),
        (SECONDS | {"gx": 216 * TURNS_S, "gy": ZERO, "gz": -288 * TURNS_S}, "main axis"),
        (SECONDS | {"theta_dot": math.tau * TURNS_S, "theta": RAD % math.tau}, "`theta`, in rad"),
        (SECONDS | {"knee_angle": WOBBLE, "hip_angle": WOBBLE, "angle": DEG}, "`angle`, in deg"),
        (SECONDS | {"pedal_angle": WOBBLE, "crank_angle": DEG}, "`crank_angle`"),
        (SECONDS | {"crank_torque": WOBBLE, "angular_position": RAD}, "`angular_position`"),
        (SECONDS | {"q_d": 2 * RAD, "q": RAD}, "`q`, in rad"),
        (SECONDS | {"motor_position": 20 * RAD, "cadence_rpm": 60 * TURNS_S}, "`cadence_rpm`"),
        (SECONDS | {"crank_revs": np.floor(TURNS), "cadence": 60 * TURNS_S}, "`cadence`"),
        (SECONDS | {"lap_count": INDEX // 99, "cadence": 60 * TURNS_S}, "`cadence`"),
        (SECONDS | {"Efficiency per revolution": WOBBLE, "RPM": 60 * TURNS_S}, "`RPM`"),
        (SECONDS | {"T (°C)": 20 + TIME_S, "Motor (°C)": WOBBLE, "deg": DEG}, "`deg`"),
        (SECONDS | {"position_lat": WOBBLE, "cadence": 60 * TURNS_S}, "`cadence`"),
        (SECONDS | {"roll": WOBBLE, "pitch": DEG % 360 - 180, "yaw": WOBBLE}, "`pitch`, in deg"),
        (SECONDS | {"/a/position": ZERO, "/a/velocity": math.tau * TURNS_S}, "`/a/velocity`"),
        (SECONDS | {"angle": TURNS % 1}, "in rev"),
        ({"sample": INDEX, "elapsed": TIME_S, "angle": DEG}, "Time is column `elapsed`, in s"),
        ({"lap_time": TIME_S % 4, "time": TIME_S, "angle": DEG}, "Time is column `time`"),
        ({"sec": TIME_S // 1, "time_ms": 1000 * TIME_S, "angle": DEG}, "`time_ms`"),
        ({"Time (h)": TIME_S / 3600, "angle": DEG}, "in h"),
        ({"time": 0.58 + TIME_S / 86400, "angle": DEG}, "in day"),
        (
            {"time": TIME_S[::25], "angle": RAD[::25]},
            "in s. The crank angle is column `angle`, in rad",
        ),
        ({"time": TIME_S[::25], "cadence": 48 + ZERO[::25]}, "`time`, in s"),
        ({"time": 1000 * TIME_S[::25], "cadence": 48 + ZERO[::25]}, "`time`, in ms"),
        ({"Minutes": TIME_S / 60, "Torq (N-m)": WOBBLE, "Cadence": 60 * TURNS_S}, "in min"),
    ],
    ids=by_titles,
)
def test_what_titles_and_values_settle_is_read_and_named(summary_of, columns, note):
    summary = summary_of(columns)
    assert (summary["figures"], summary["warnings"]) == (RIGHT, "")
    assert note in summary["notes"]


@pytest.mark.parametrize(
    ("columns", "option", "value"),
    [
        (SECONDS | {"encoder_counts": COUNTS}, "counts_per_turn", 1024),
        (SECONDS | {"position": COUNTS}, "counts_per_turn", "1024"),
        (SECONDS | {"angle": COUNTS % 1024}, "counts_per_turn", 1024),
        (SECONDS | {"angle_deg": COUNTS % 1024}, "counts_per_turn", 1024),
        (SECONDS | {"ticks": (8 * COUNTS + 2**15) % 2**16 - 2**15}, "counts_per_turn", 8192),
        (SECONDS | {"ticks": 3 * COUNTS % 1024}, "counts_per_turn", 3072),
        (SECONDS | {"speed (counts/s)": 1024 * TURNS_S}, "counts_per_turn", 1024),
        (SECONDS | {"position": TURNS}, "angle_unit", "rev"),
        (SECONDS | {"position": np.round(DEG)}, "angle_unit", "deg"),
        (SECONDS | {"crank_speed": 60 * TURNS_S}, "cadence_unit", "rpm"),
        (SECONDS | {"speed": 60 * TURNS_S}, "cadence_unit", "rpm"),
        (SECONDS | {"cadence": math.tau * TURNS_S}, "cadence_unit", "rad/s"),
        (SECONDS | {"value": 60 * TURNS_S}, "cadence_column", "value"),
        (SECONDS | {"left_rpm": 60 * TURNS_S, "right_rpm": WOBBLE}, "cadence_column", "2"),
        ({"time": TIME_S / 60, "angle_deg": DEG}, "time_unit", "min"),
        ({"time": 29e6 + TIME_S / 60, "angle_deg": DEG}, "time_unit", "min"),
        ({"time": TIME_S / 60, "cadence": 60 * TURNS_S}, "time_unit", "min"),
        ({"time": TIME_S / 60, "angle": RAD}, "time_unit", "min"),
        ({"sim_time": 3 * TIME_S, "wall_time": TIME_S, "angle": DEG}, "time_column", "wall_time"),
    ],
    ids=by_titles,
)
def test_what_they_leave_open_is_refused_with_the_option_that_settles_it(
    summary_of, columns, option, value
):
    with pytest.raises(InputError, match=f"--{option.replace('_', '-')}"):
        summary_of(columns)
    summary = summary_of(columns, **{option: value})
    assert (summary["figures"], summary["warnings"]) == (RIGHT, "")


@pytest.mark.parametrize("title", ["torque_nm", "Power", "distance", "heart_rate", "target_angle"])
def test_a_second_column_is_not_the_angle_against_its_name(summary_of, title):
    with pytest.raises(InputError, match=f"no crank angle and no cadence, but only `{title}`"):
        summary_of(SECONDS | {title: DEG % 360})


@pytest.mark.parametrize("title", ["sample", "Index", "frame", "n", "", "x", "count", "time"])
def test_a_sample_number_is_not_a_time(summary_of, title):
    with pytest.raises(InputError, match=r"--time-(column|unit)"):
        summary_of({title: INDEX, "angle_deg": DEG % 360})


def test_a_rate_that_is_picked_as_the_angle_is_integrated(summary_of):
    columns = SECONDS | {"X (rad/s)": WOBBLE, "Z (rad/s)": math.tau * TURNS_S}
    assert summary_of(columns, angle_column="Z (rad/s)")["figures"] == RIGHT


@pytest.mark.parametrize(
    ("columns", "choices", "warning"),
    [
        (SECONDS | {"angle_rad": DEG}, {}, r"2\d\d\d rpm is impossible.*--angle-unit deg"),
        (SECONDS | {"angle_deg": RAD}, {}, "implausibly slow.*--angle-unit rad"),
        (SECONDS | {"angle_deg": RAD % math.tau}, {}, r"back and forth over 6\.\d+°"),
        (SECONDS | {"angle_deg": 8 * COUNTS}, {}, "impossible.*--counts-per-turn"),
        (SECONDS | {"angle_deg": 20 * WOBBLE}, {}, "back and forth.*--angle-column"),
        (SECONDS | {"angle_deg": ZERO}, {}, "never changes"),
        (SECONDS | {"angle": COUNTS / 2 // 1}, {}, "whole numbers could be counts"),
        (SECONDS | {"value": DEG}, {}, "nothing in its name says so"),
        (SECONDS | {"wheel_rpm": 120 * TURNS_S}, {}, "If it is geared"),
        (SECONDS | {"counts": COUNTS / 2}, {"angle_unit": "deg"}, "its name says counts"),
        (SECONDS | {"angle_deg": 2 * DEG, "cadence": 60 * TURNS_S}, {}, "96.0 rpm, but.* 4[78]"),
        ({"time_s": TIME_S / 60, "angle_deg": DEG}, {}, "impossible.*--time-unit min"),
        ({"time_s": TIME_S * 1000, "angle_deg": DEG}, {}, "slow.*--time-unit"),
        ({"time_s": TIME_S * 1000, "cadence": 60 * TURNS_S}, {}, "40 s apart"),
        ({"time_ms": TIME_S, "cadence": 60 * TURNS_S}, {}, "lasts only 0.015 s"),
    ],
    ids=by_titles,
)
def test_a_doubtful_result_has_a_warning_with_its_likely_cause(
    summary_of, columns, choices, warning
):
    assert re.search(warning, summary_of(columns, **choices)["warnings"])


@pytest.mark.parametrize("value", ["0", "-5", "many", "nan", "inf"])
def test_counts_per_turn_must_be_a_number_above_zero(summary_of, value):
    with pytest.raises(InputError, match=f"--counts-per-turn is {value}, but must be a number"):
        summary_of(SECONDS | {"counts": COUNTS}, counts_per_turn=value)
