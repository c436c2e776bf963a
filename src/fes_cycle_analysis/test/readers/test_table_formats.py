"""Tables as other programs write them. Each crank turns at 48 rpm for 15 s: 12 turns."""

import gzip
import random
import zipfile
from datetime import datetime, timedelta

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io

from fes_cycle_core.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")

RIGHT = pytest.approx((15, 12, 48), rel=0.002)
TIME_S = np.arange(376) / 25
DEG = 288 * TIME_S


def lines(header, form, start=datetime(2025, 3, 4, 14)):
    """`form` may use t in s, ms, deg (wrapped), all_deg, rad, i and the clock."""
    rows = [
        form.format(
            t=time_s,
            ms=round(1000 * time_s),
            deg=288 * time_s % 360,
            all_deg=288 * time_s,
            rad=np.radians(288 * time_s),
            i=index,
            clock=start + timedelta(seconds=time_s),
        )
        for index, time_s in enumerate(TIME_S)
    ]
    return "\n".join([header, *rows]) + "\n"


@pytest.mark.parametrize(
    "form",
    [
        *("%d/%m/%Y %H:%M:%S.%f", "%m/%d/%Y %I:%M:%S.%f %p", "%d.%m.%y %H:%M:%S,%f"),
        *("%d-%b-%Y %H:%M:%S.%f", "%b %d, %Y %H:%M:%S.%f", "%Y/%m/%d %H:%M:%S.%f"),
        *("%Y-%m-%dT%H:%M:%S.%f+01:00", "%Y-%m-%d %H:%M:%S.%f UTC", "%d %B %Y %H:%M:%S.%f"),
        *("%H:%M:%S.%f", "%I:%M:%S.%f", "%I:%M:%S.%f %p", "%M:%S.%f", "%H:%M:%S:%f"),
    ],
)
@pytest.mark.parametrize(
    "start",
    ["2025-03-04 12:59:52", "2025-03-04 23:59:52", "2025-04-12 23:59:52", "2025-12-31 23:59:52"],
)
def test_dates_and_clocks_that_pass_the_hour_or_midnight(summary_of, form, start):
    text = lines("Zeit;Winkel", f"{{clock:{form}}};{{deg:.1f}}", datetime.fromisoformat(start))
    summary = summary_of(text)
    assert (summary["figures"], summary["warnings"]) == (RIGHT, "")


PREFIX = "{clock:%H:%M:%S.%f} -> "
ROSTOPIC = "%time,field.header.stamp,field.name0,field.name1,field.position0,field.position1"
GYRO = ",".join(f"field.angular_velocity.{axis}" for axis in "xyz")


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("", PREFIX + "{ms},{deg:.2f}"),
        ("", PREFIX + "{deg:.2f}"),
        ("", PREFIX + "{ms}\t{deg:.2f}"),
        ("13:59:59.000 -> Ready\n13:59:59.100 -> millis,angle", PREFIX + "{ms},{all_deg:.2f}"),
        ("", PREFIX + "angle:{deg:.2f}"),
        ("", "[{clock:%H:%M:%S.%f}] {ms} {deg:.2f}"),
        ("Sensor found at 0x36", "time:{ms},angle:{deg:.2f}"),
        ("", "t={t:.2f} angle={deg:.1f} rpm=48"),
        ("", "Time: {ms} ms\tCrank angle: {all_deg:.1f} deg"),
        ("", "Time: {ms} ms Angle: {rad:.3f} rad"),
        ("", '{{"time": {t}, "angle": {deg}}}'),
        ("Calibrating, please wait\ntime,angle", "{ms},{deg:.1f}"),
        ("Rate,25,25\nGain,1,1\ntime,angle,torque", "{t},{deg},5"),
        ("# Time (s) Angle (deg)", "{t:.2f} {deg:.1f}"),
        ("time,angle", "{ms} ms,{all_deg:.1f}°"),
        ("time,angle", "0 days {clock:00:%M:%S.%f},{deg:.1f}"),
        ("Date,Time,Angle", "{clock:%d/%m/%Y,%H:%M:%S.%f},{deg:.1f}"),
        (",time,angle", "{i},{t},{deg}"),
        (ROSTOPIC, "1740000000{ms:09d}7,{ms}000000,knee,crank,1.{ms},{rad:.4f}"),
        (f"%time,{GYRO},field.angular_velocity_covariance0", "{ms}000000,0,5.0265,0,0"),
        ("__time,/j/crank/position,/j/header/stamp,/j/knee/position", "{t},{rad},{t},1"),
        ("time_ms,angle_deg", '"{ms:,}","{all_deg:,.0f}"'),
        ("time_ms\tangle_deg", "{ms:,}\t{all_deg:,.1f}"),
    ],
)
def test_what_serial_monitors_and_other_tools_write(summary_of, header, form):
    summary = summary_of(lines(header, form))
    assert (summary["figures"], summary["warnings"]) == (RIGHT, "")


@pytest.mark.parametrize(
    "form", ["{ms:,};{all_deg:,.0f}", "{t:.3f};{all_deg:,.3f}", "{t:.2f} {deg:.1f}"]
)
def test_points_between_thousands_and_commas_before_decimals(summary_of, form):
    header = "time;angle_deg" if ";" in form else "time angle"
    summary = summary_of(lines(header, form).translate(str.maketrans(".,", ",.")))
    assert (summary["figures"], summary["warnings"]) == (RIGHT, "")


def test_a_note_may_have_several_lines_with_numbers(summary_of):
    text = lines("time,angle,note", "{t},{deg},{i}").replace(",99\n", ',"40, 50 mA\n1,2\n3,4"\n')
    summary = summary_of(text)
    assert (summary["figures"], summary["warnings"]) == (RIGHT, "")


def test_zeros_that_a_power_cut_left_are_skipped(summary_of):
    assert summary_of(lines("time,angle", "{t},{deg}") + "\0" * 4096)["figures"] == RIGHT


def labview(x_columns, delimiter="\t", decimal=".", segment_rows=376):
    rows = [["LabVIEW Measurement", ""], ["Separator", "Tab" if delimiter == "\t" else "Comma"]]
    rows += [["X_Columns", x_columns], ["***End_of_Header***"]]
    for first in range(0, 376, segment_rows):
        rows += [[], ["Channels", "2"], ["Samples", "376", "376"], ["Date", "2025/03/04"]]
        rows += [["Time", f"14:00:{TIME_S[first]:07.4f}"], ["Y_Unit_Label", "Nm", "deg"]]
        rows += [["X0", "0.0E+0", "0.0E+0"], ["Delta_X", "0.040000", "0.040000"]]
        rows += [["***End_of_Header***"], ["X_Value", "Untitled", "Untitled 1", "Comment"]]
        for time_s in TIME_S[first : first + segment_rows]:
            x_value = "" if x_columns == "No" else f"{time_s - TIME_S[first]:.6f}"
            rows.append([x_value, "5.000000", f"{288 * time_s:.6f}"])
    return "\n".join(map(delimiter.join, rows)).replace(".", decimal)


@pytest.mark.parametrize("x_columns", ["One", "No"])
@pytest.mark.parametrize("form", [{}, {"delimiter": ","}, {"decimal": ","}, {"segment_rows": 100}])
def test_labview(summary_of, x_columns, form):
    for choices in ({}, {"time_column": "X_Value", "angle_column": "3"}):
        summary = summary_of(labview(x_columns, **form), **choices)
        assert (summary["figures"], summary["warnings"]) == (RIGHT, "")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.active.append(["Rider", "P07"])
    for title, times in sheets.items():
        sheet = book.create_sheet(title)
        for row in (["Monday's ride"], [], [None, "Time", "Angle"]):
            sheet.append(row)
        for time, angle in zip(times, DEG % 360, strict=True):
            sheet.append([None, time, angle])
    book.save(path)
    return path


CLOCKS = [datetime(2025, 3, 4, 23, 59, 52) + timedelta(seconds=it) for it in TIME_S]


@pytest.mark.parametrize(
    "times",
    [TIME_S, CLOCKS, [it.time() for it in CLOCKS], [it - CLOCKS[0] for it in CLOCKS]],
    ids=["numbers", "dates", "times of day", "durations"],
)
def test_a_workbook_is_read_from_the_sheet_that_has_the_crank(summary_of, tmp_path, times):
    summary = summary_of(workbook(tmp_path / "log.xlsx", Monday=times))
    assert (summary["figures"], summary["warnings"]) == (RIGHT, "")
    assert "`Monday`" in summary["notes"]


def test_several_sheets_are_offered(summary_of, tmp_path):
    path = workbook(tmp_path / "log.xlsx", Slow=2 * TIME_S, Fast=TIME_S)
    for choices in ({}, {"sheet": "Absent"}):
        with pytest.raises(InputError, match="`Slow`, `Fast` with --sheet"):
            summary_of(path, **choices)
    assert summary_of(path, sheet="Fast")["figures"] == RIGHT


@pytest.mark.parametrize(
    ("variables", "options"),
    [
        ({"t": TIME_S, "theta": np.radians(DEG), "gain": 3, "who": "P07"}, {"oned_as": "column"}),
        ({"t": TIME_S, "cadence": np.full(376, 48, np.uint8)}, {"do_compression": True}),
        ({"tout": TIME_S, "angle": DEG % 360}, {"format": "4"}),
        (
            {"log": {"time": TIME_S, "crank": {"angle_deg": DEG}}, "k": [1, 2, 3], "c": [4, 5, 6]},
            {},
        ),
        ({"data": np.column_stack([TIME_S, DEG % 360])}, {}),
        ({"data": np.vstack([TIME_S, DEG % 360])}, {}),
        ({"log": np.rec.fromarrays([TIME_S, DEG], names="time,angle_deg")}, {}),
    ],
    ids=range(7),
)
def test_a_mat_file(summary_of, tmp_path, variables, options):
    scipy.io.savemat(tmp_path / "log.mat", variables, **options)
    summary = summary_of(tmp_path / "log.mat")
    assert (summary["figures"], summary["warnings"]) == (RIGHT, "")


def test_a_mat_file_of_version_7_3(summary_of, tmp_path):
    with h5py.File(tmp_path / "log.mat", "w", userblock_size=512) as file:
        file["log/time"], file["log/angle"] = TIME_S[None], DEG[None] % 360
    with (tmp_path / "log.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert summary_of(tmp_path / "log.mat")["figures"] == RIGHT


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("LabVIEW Measurement\n", "no row that begins with X_Value"),
        ("time_s,angle_deg\n0,0\n1e-15,9\n", "under a nanosecond"),
        ("1,2\ntime,angle\n", "fewer than two|no column of times"),
        ("time_s,angle_deg\n", "no rows of data, but only `time_s,angle_deg`"),
        (
            lines("time,angle", "{t},{deg:.0f} gon"),
            "`0 gon`, in the row `15.0,0 gon`, is no number",
        ),
        (lines("time,angle,power", "{t},{deg:.0f} gon,5"), "`0 gon`, in column `angle`, is no"),
        (lines("time,angle", "4 Mär 2025 {clock:%X},{deg}"), "`4 Mär 2025 14:00:15`"),
        (lines("angle", "{deg:.1f}"), "No row holds two numbers.*`0.0`"),
        (lines("time\tangle", "1,{i:03d}\t2,{i:03d}"), "`1,000` could mark decimals or thousands"),
        (lines("time crank angle", "{t} {deg}"), "`time crank angle` has more words"),
        (
            lines("time,angle,note", "{t},{deg},{i}").replace(",99\n", ',"a\n'),
            "line 101 .*quotation mark",
        ),
    ],
    ids=range(11),
)
def test_a_refusal_shows_the_cell(summary_of, text, cause):
    with pytest.raises(InputError, match=cause):
        summary_of(text)


def test_a_file_of_another_kind_is_named(summary_of, tmp_path):
    (tmp_path / "log.gz").write_bytes(gzip.compress(b"time,angle"))
    (tmp_path / "log.xls").write_bytes(bytes.fromhex("d0cf11e0a1b11ae1") + bytes(500))
    (tmp_path / "log.bin").write_bytes(bytes(range(50)) * 50)
    scipy.io.savemat(tmp_path / "log.mat", {"gain": 3})
    with zipfile.ZipFile(tmp_path / "log.zip", "w") as archive:
        archive.writestr("log.csv", "time,angle")
    causes = {"gz": "gzip", "xls": "xls workbook", "bin": "not a text", "mat": "MAT", "zip": "zip"}
    for suffix, cause in causes.items():
        with pytest.raises(InputError, match=f"It is .*{cause}"):
            summary_of(tmp_path / f"log.{suffix}")


@pytest.mark.parametrize("suffix", ["xlsx", "mat"])
def test_a_cut_workbook_or_mat_file_is_refused(summary_of, tmp_path, suffix):
    workbook(tmp_path / "log.xlsx", Monday=TIME_S)
    scipy.io.savemat(tmp_path / "log.mat", {"time": TIME_S, "angle": DEG})
    path, pick = tmp_path / f"log.{suffix}", random.Random(1)
    whole = path.read_bytes()
    for _ in range(10):
        path.write_bytes(whole[: pick.randrange(20, len(whole))])
        with pytest.raises(InputError, match=r"no whole \.xlsx|a MAT file"):
            summary_of(path)
