"""Tables as people and loggers write them. Each holds a crank that turns at 45 rpm for 8 s."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from fes_cycle_analysis import load_ride

TIMES_S = np.arange(401) / 50
ANGLES_DEG = 30 + 270 * TIMES_S
ROWS = [f"{time:.2f},{angle % 360:.1f}" for time, angle in zip(TIMES_S, ANGLES_DEG, strict=True)]
CLEAN = "\n".join(["time_s,angle_deg", *ROWS]) + "\n"

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def load(tmp_path):
    def load_text(text, encoding="utf-8", **choices):
        (tmp_path / "ride.csv").write_bytes(text.encode(encoding))
        return load_ride(tmp_path / "ride.csv", **choices)

    return load_text


def is_the_ride(ride):
    assert ride["time_s"] == pytest.approx(TIMES_S, abs=1e-5)
    assert ride["crank_angle_deg"] == pytest.approx(ANGLES_DEG)
    return True


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8"),
        (CLEAN, "utf-8-sig"),
        (CLEAN.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
        (CLEAN.replace(",", ";").replace(".", ","), "utf-8"),
        ("sep=;\n" + CLEAN.replace(",", ";").replace("angle_deg", "Winkel [°]"), "cp1252"),
        ("Ride 3, 12 May 2026\n\n" + CLEAN, "utf-8"),
        ("Ride 3,2026,5\n\n" + CLEAN, "utf-8"),
        (CLEAN.replace("\n", "\n\n,\n"), "utf-8"),
        (CLEAN.upper(), "utf-8"),
        (CLEAN.replace("time_s,angle_deg", "Time,CrankAngle\n[s],[deg]"), "utf-8"),
        (CLEAN.replace(",", "   "), "utf-8"),
        ("\n".join(ROWS), "utf-8"),
    ],
    ids=range(12),
)
def test_forms_of_the_same_table(load, text, encoding):
    assert is_the_ride(load(text, encoding))


def iso(time_s):
    return (datetime(2026, 5, 1, 23, 59, 57) + timedelta(seconds=time_s)).isoformat()


@pytest.mark.parametrize("wrapped", [True, False])
@pytest.mark.parametrize("radians", [True, False])
@pytest.mark.parametrize(
    "times",
    [TIMES_S, TIMES_S * 1000, 1.7e9 + TIMES_S, 1.7e18 + TIMES_S * 1e9, list(map(iso, TIMES_S))],
    ids=["s", "ms", "epoch s", "epoch ns", "iso"],
)
def test_units_are_found_without_a_hint(load, times, radians, wrapped):
    angles = (ANGLES_DEG % 360 if wrapped else ANGLES_DEG) * (np.pi / 180 if radians else 1)
    rows = (f"{angle},7,{time}" for time, angle in zip(times, angles, strict=True))
    assert is_the_ride(load("\n".join(["angle,power,time", *rows])))


def test_ambiguity_names_the_choices_and_the_option(load):
    text = "\n".join(["time,left_angle,right_angle", *(f"{row},0" for row in ROWS)])
    with pytest.raises(ValueError, match="`left_angle`, `right_angle` with --angle-column"):
        load(text)
    assert is_the_ride(load(text, angle_column="LEFT_ANGLE"))
    with pytest.raises(ValueError, match="--angle-unit"):
        load(text, angle_column="3")


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([*ROWS[:100], *ROWS[99:]], "1 samples repeat a timestamp"),
        ([*ROWS[:100], ROWS[50], *ROWS[100:]], "1 samples go backward.*sample 101"),
        ([*ROWS[:100], "2.00,", *ROWS[101:]], "row 101"),
        ([*ROWS[:100], *ROWS[200:]], "gap"),
    ],
)
def test_flaws_are_reported_and_not_misread(load, rows, warning):
    with pytest.warns(UserWarning):
        ride = load("\n".join(["time_s,angle_deg", *rows]))
    with pytest.raises(UserWarning, match=warning):
        load("\n".join(["time_s,angle_deg", *rows]))
    assert ride["crank_angle_deg"] == pytest.approx(30 + 270 * ride["time_s"])
    assert ride["time_s"][-1] == 8


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "neither a bag nor a table"),
        ("time,angle\n1,2\n", "fewer than two"),
        (CLEAN.replace(".", ","), "semicolons"),
        ("\n".join(["time_s,angle_deg", *ROWS[200:], *ROWS[:200]]), "backward at sample 202"),
    ],
    ids=range(4),
)
def test_what_cannot_be_read_is_refused(load, text, cause):
    with pytest.raises(ValueError, match=cause):
        load(text)
