"""One known ride, written in random mixes of the forms that logs take.

Its cadence is 42 rpm with a ripple, and it lasts 20 s. The writer never lies in a title, but often
leaves a unit or a name out.
"""

import math
import random
import re
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
import scipy.io

from fes_cycle_analysis.metrics import summarise
from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_analysis.recording import Choices
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_core.errors import InputError

RPM, DURATION_S = 42, 20
pytestmark = pytest.mark.filterwarnings("error")

# How many of each unit make a second or a turn, the decimals that it needs, and its titles.
TIME_UNITS = {
    "s": (1, 3, ["time_s", "Time (s)", "t [sec]", "secs", "Zeit/s"]),
    "ms": (1e3, 0, ["time_ms", "millis", "Timestamp (ms)"]),
    "us": (1e6, 0, ["micros", "t (µs)"]),
    "ns": (1e9, 0, ["stamp_ns"]),
    "min": (1 / 60, 6, ["time_min", "Minutes"]),
    "day": (1 / 86400, 10, ["time (days)", "datenum"]),
}
ANGLE_UNITS = {
    "deg": (360, 1, ["angle_deg", "Crank angle (°)", "Winkel [Grad]", "crankAngleDeg"]),
    "rad": (math.tau, 4, ["theta_rad", "q (rad)", "crank_position_rad"]),
    "rev": (1, 4, ["position_rev", "Turns", "revolutions"]),
}
RATE_UNITS = {
    "rpm": (60, 2, ["cadence_rpm", "RPM", "Cadence", "Kadenz (1/min)"]),
    "rad/s": (math.tau, 4, ["omega (rad/s)", "gyro_z_rad_s"]),
    "deg/s": (360, 2, ["Gyro Z (°/s)", "crank_speed_dps"]),
}
DATE_FORMS = [
    *("%Y-%m-%dT%H:%M:%S.%f", "%d/%m/%Y %H:%M:%S.%f", "%m/%d/%Y %I:%M:%S.%f %p"),
    *("%d.%m.%Y %H:%M:%S.%f", "%d-%b-%Y %H:%M:%S.%f", "%H:%M:%S.%f", "%M:%S.%f"),
    "%Y-%m-%d %H:%M:%S",
]
STARTS = [
    *(datetime(2025, 3, 4, 14, 0, 0), datetime(2025, 3, 4, 23, 59, 50, 400_000)),
    *(datetime(2025, 12, 31, 23, 59, 55), datetime(2025, 4, 12, 23, 59, 52)),
    datetime(2025, 7, 21, 12, 59, 49, 700_000),
]


class Log:
    """Columns of text by their titles, and the options that would leave nothing to guess."""

    def __init__(self, seed, rpm=RPM):
        self.pick = pick = random.Random(seed)
        rate_hz = pick.choice([10, 20, 25, 50])
        self.time_s = np.arange(DURATION_S * rate_hz + 1) / rate_hz
        self.turns = pick.random() + rpm / 60 * self.time_s + 0.01 * np.sin(math.tau * self.time_s)
        self.turns_s = rpm / 60 + 0.01 * math.tau * np.cos(math.tau * self.time_s)
        self.columns, self.options, self.is_dated = {}, {}, pick.random() < 0.35
        self.has_pause = not self.is_dated and pick.random() < 0.15
        if self.has_pause:
            half = len(self.time_s) // 2
            rows = [*range(half + 1), *range(half, len(self.time_s))]
            self.turns, self.turns_s = self.turns[rows], self.turns_s[rows]
            self.time_s = self.time_s[rows] + pick.choice([30, 3600]) * (
                np.arange(len(rows)) > half
            )
        self._add_time()
        self._add_motion()
        self._add_bystanders()

    def _add_time(self):
        pick = self.pick
        if self.is_dated:
            form, start = pick.choice(DATE_FORMS), pick.choice(STARTS)
            times = (start + timedelta(seconds=it) for it in self.time_s)
            self.columns["timestamp"] = [time.strftime(form) for time in times]
            return
        unit = pick.choice(list(TIME_UNITS))
        scale, decimals, titles = TIME_UNITS[unit]
        first_s = pick.choice([0, 45720.6 * 86400] if unit == "day" else [0, 0, 812, 1.74e9])
        title = pick.choice(titles if pick.random() < 0.6 else ["time", "t", "Timestamp"])
        self.columns[title] = [f"{(first_s + it) * scale:.{decimals}f}" for it in self.time_s]
        self.options["time_unit"] = unit

    def _add_motion(self):
        pick, is_named = self.pick, self.pick.random() < 0.6
        kind = pick.choice(["angle", "angle", "counts", "rate"])
        if kind == "rate":
            unit = self.options["cadence_unit"] = pick.choice(list(RATE_UNITS))
            scale, decimals, titles = RATE_UNITS[unit]
            values, unnamed = self.turns_s * scale, ["angular_velocity", "crank_vel", "speed"]
        else:
            if kind == "angle":
                unit = self.options["angle_unit"] = pick.choice(list(ANGLE_UNITS))
                scale, decimals, titles = ANGLE_UNITS[unit]
                unnamed = ["angle", "theta", "position", "crank"]
            else:
                scale = self.options["counts_per_turn"] = pick.choice([400, 1024, 1400, 8192])
                decimals, titles, unnamed = 0, ["encoder_counts", "ticks"], ["encoder", "position"]
            turns = self.turns * pick.choice([1, 1, -1])
            values = pick.choice([turns, turns % 1, (turns + 0.5) % 1 - 0.5]) * scale
        group = "," if pick.random() < 0.15 else ""
        cells = [f"{value:{group}.{decimals}f}" for value in values]
        # A ride is only as long as its good samples, so at most one end has a bad one.
        rows = [pick.choice([0, -1]), *pick.sample(range(3, len(cells) - 3), 5)]
        for row in pick.sample(rows, pick.choice([0, 0, 1, 3])):
            cells[row] = pick.choice(["", "NaN", "#N/A", "-999", "65535000"])
        self.columns[pick.choice(titles if is_named else unnamed)] = cells

    def _add_bystanders(self):
        count = len(self.time_s)
        others = {
            "sample": [str(it) for it in range(count)],
            "torque_nm": [f"{5 + 2 * math.sin(it):.2f}" for it in range(count)],
            "pulsewidth_ref_Q": [str(it % 300) for it in range(count)],
            "desired_angle_deg": [f"{200 * it:.1f}" for it in self.time_s],
            "distance_m": [f"{3 * it:.2f}" for it in self.time_s],
            "knee_angle": [f"{70 + 30 * math.sin(4 * it):.1f}" for it in self.time_s],
        }
        self.columns |= dict(self.pick.sample(list(others.items()), self.pick.choice([0, 0, 1, 3])))
        self.columns = dict(self.pick.sample(list(self.columns.items()), len(self.columns)))

    def write(self, folder):
        writers = [self._csv] * 6 + [self._workbook]
        if not self.is_dated and not any("," in "".join(it) for it in self.columns.values()):
            writers += [self._serial_monitor, self._serial_monitor, self._matlab]
        return self.pick.choice(writers)(folder, list(zip(*self.columns.values(), strict=True)))

    def _csv(self, folder, rows):
        pick, delimiter = self.pick, self.pick.choice(",;\t")
        if delimiter != "," and not self.is_dated and pick.random() < 0.5:
            rows = [[cell.translate(str.maketrans(".,", ",.")) for cell in row] for row in rows]
        lines = pick.choice([[], [], ["Ride 3, 12 May 2026", ""], ["# rate,50,Hz", "# rider,7,1"]])
        for row in (self.columns, *rows):
            lines.append(delimiter.join(f'"{it}"' if delimiter in it else it for it in row))
        encoding, end = pick.choice(["utf-8", "utf-16", "cp1252"]), pick.choice(["\n", "\r\n"])
        (folder / "log.csv").write_bytes(end.join(lines).encode(encoding))
        return folder / "log.csv"

    def _serial_monitor(self, folder, rows):
        lines = [",".join(row) for row in (self.columns, *rows)]
        if self.pick.random() < 0.5:
            pairs = (zip(self.columns, row, strict=True) for row in rows)
            lines[1:] = (",".join(f"{it}:{cell}" for it, cell in pair) for pair in pairs)
            lines[0] = "Starting"
        if self.pick.random() < 0.6:
            times = (STARTS[0] + timedelta(seconds=it) for it in (0, *self.time_s))
            stamps = (f"{time:%H:%M:%S.%f}"[:-3] for time in times)
            lines = [f"{stamp} -> {line}" for stamp, line in zip(stamps, lines, strict=True)]
        (folder / "log.txt").write_text("\n".join(lines), "utf-8")
        return folder / "log.txt"

    def _workbook(self, folder, rows):
        workbook = openpyxl.Workbook()
        for row in (self.columns, *rows):
            workbook.active.append([it if math.isnan(as_number(it)) else float(it) for it in row])
        workbook.save(folder / "log.xlsx")
        return folder / "log.xlsx"

    def _matlab(self, folder, _):
        vectors = {
            re.sub(r"[^A-Za-z]+", "_", title.replace("µ", "u").replace("°", "deg")): cells
            for title, cells in self.columns.items()
        }
        vectors = {name: list(map(as_number, cells)) for name, cells in vectors.items()}
        scipy.io.savemat(folder / "log.mat", self.pick.choice([vectors, {"data": vectors}]))
        return folder / "log.mat"


def as_number(cell):
    try:
        return float(cell)
    except ValueError:
        return math.nan


def figures(path, **options):
    summary = summarise(Timeline(read_recording(path, Choices(**options))))
    return summary["duration_s"], summary["revolutions"], summary["cadence_mean_rpm"]


@pytest.mark.parametrize("first_seed", range(0, 160, 40))
@pytest.mark.slow
def test_a_log_is_read_within_a_hundredth_or_refused_with_the_option_that_reads_it(
    tmp_path, first_seed
):
    right = pytest.approx((DURATION_S, RPM * DURATION_S / 60, RPM), rel=0.01)
    refused = 0
    for seed in range(first_seed, first_seed + 40):
        log = Log(seed)
        path = log.write(tmp_path)
        try:
            assert figures(path) == right, seed
        except InputError as error:
            refused += 1
            if "decimals or thousands" in str(error):
                continue
            assert any(as_flag(name) in str(error) for name in log.options), (seed, error)
            assert figures(path, **log.options) == right, seed
    # Counts, which are a quarter of them, can never be read without their option.
    assert refused < 24


def as_flag(name):
    return f"--{name.replace('_', '-')}"
