"""Reports large tables, and ones of a tenth of the size, in several forms."""

import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from long_report import measure
from sizes import given_size

START = datetime(2025, 3, 4, 23)
# A crank at 45 rpm, sampled every millisecond. The shorter the rows, the more a file holds.
FORMS = {
    "short rows": ("time,angle", lambda ms: f"{ms},{0.27 * ms % 360:.0f}"),
    "short rows, flawed": (
        "time,angle",
        lambda ms: f"{ms + 60_000 * (ms // 300_000)},{0.27 * ms % 360 if ms % 9999 else -999:.0f}",
    ),
    "decimals": ("time_s,angle_deg", lambda ms: f"{ms / 1000:.3f},{0.27 * ms:.2f}"),
    "cadence": ("time_s,cadence", lambda ms: f"{ms / 1000:.3f},{44 + ms % 3}"),
    "dates, decimal commas": (
        "Zeit;Winkel",
        lambda ms: f"{START + timedelta(milliseconds=ms):%d.%m.%Y %X,%f};{27 * ms // 100},5",
    ),
    "labels": ("", lambda ms: f"millis:{ms},angle:{0.27 * ms % 360:.1f}"),
}


def write(path, header, row, size_mb):
    with path.open("w") as file:
        size, ms = file.write(f"{header}\n"), 0
        while size < size_mb * 1e6:
            size, ms = size + file.write(f"{row(ms)}\n"), ms + 1
    return ms


if __name__ == "__main__":
    largest_mb = given_size(__doc__, "megabytes", 50)
    with tempfile.TemporaryDirectory() as scratch:
        for name, (header, row) in FORMS.items():
            per_row_s, start_s = [], None
            for size_mb in (0.1, largest_mb / 10, largest_mb):
                table, report = Path(scratch, "log.csv"), Path(scratch, "report")
                rows = write(table, header, row, size_mb)
                time_s, peak_mb = measure("report", table, "--out", report)
                (report / "report.html").unlink()  # which fails if the table was refused
                if start_s is None:
                    start_s = time_s
                else:
                    per_row_s.append((time_s - start_s) / rows)
            print(
                f"{name}: {rows / 1e6:.1f} million rows in {time_s:.1f} s and {peak_mb:.0f} MB. "
                f"A row takes {per_row_s[1] / per_row_s[0]:.1f} times as long as in a tenth."
            )
