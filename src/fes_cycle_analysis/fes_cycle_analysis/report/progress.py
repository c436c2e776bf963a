"""The progress of each rider in a folder of rides, as a page and as a table."""

import csv
import io
from collections.abc import Sequence
from typing import Any

import matplotlib

from fes_cycle_analysis.export import safe_cell
from fes_cycle_analysis.metrics import Summary
from fes_cycle_analysis.recording import SIMULATED_KINDS, Provenance
from fes_cycle_analysis.report.plotting import STYLE, as_svg
from fes_cycle_analysis.report.progress_plots import progress_figure
from fes_cycle_analysis.report.summary_text import ending_in_words, when
from fes_cycle_analysis.report.templates import rendered
from fes_cycle_core.units import span_in_words

# Each column of the page's table: its key, what that is multiplied by, and its decimals.
_SHOWN = {
    "Minutes": ("duration_s", 1 / 60, 1),
    "Turns": ("revolutions", 1, 0),
    "rpm": ("cadence_mean_rpm", 1, 0),
    "Work (J)": ("muscle_work_j", 1, 0),
    "Power (W)": ("muscle_power_mean_w", 1, 1),
    "Left work (%)": ("left_work_fraction", 100, 0),
    "Charge (mC)": ("charge_mc", 1, 0),
    "Spasms": ("spasms", 1, 0),
}
_COLUMNS = (
    *("started_at", "rider_id", "recording", "kind", "duration_s", "revolutions"),
    *("cadence_mean_rpm", "muscle_work_j", "muscle_power_mean_w", "left_work_fraction"),
    *("motor_work_j", "charge_mc", "left_charge_fraction", "frequency_hz", "spasms"),
    *("end_reason", "cause"),
)


def by_rider(rides: Sequence[Summary]) -> dict[str, list[Summary]]:
    """A simulated ride never counts as a person's."""
    groups: dict[str, list[Summary]] = {}
    for ride in rides:
        simulated = ", simulated" if ride["kind"] in SIMULATED_KINDS else ""
        groups.setdefault(f"{ride['rider_id'] or 'Rider not named'}{simulated}", []).append(ride)
    return groups


def in_total(rides: Sequence[Summary]) -> str:
    count = f"{len(rides)} ride{'s' if len(rides) != 1 else ''}"
    whole_s = sum(ride["duration_s"] for ride in rides)
    time = f"{whole_s / 3600:.1f} hours" if whole_s > 7200 else span_in_words(round(whole_s))
    days = list(dict.fromkeys(when(ride)[:10] for ride in rides if ride["started_at"]))
    dates = f", from {days[0]} to {days[-1]}" if days[1:] else "".join(f", on {it}" for it in days)
    return f"{count}{dates}: {time} and {sum(ride['revolutions'] for ride in rides):.0f} turns."


def progress_page(rides: Sequence[Summary], left_out: Sequence[str]) -> str:
    riders = []
    with matplotlib.rc_context(STYLE):
        for name, own in sorted(by_rider(rides).items()):
            figure = progress_figure(own)
            svg = as_svg(figure) if figure else ""
            riders.append({"name": name, "total": in_total(own), "svg": svg, "table": _table(own)})
    return rendered("progress.html", title="Progress", riders=riders, left_out=left_out)


def progress_csv(rides: Sequence[Summary]) -> str:
    rows = [_row(ride) for ride in rides]
    text = io.StringIO()
    writer = csv.DictWriter(
        text, list(dict.fromkeys(key for row in rows for key in row)) or _COLUMNS
    )
    writer.writeheader()
    for row in rows:
        writer.writerow({key: "" if it is None else safe_cell(it) for key, it in row.items()})
    return text.getvalue()


def _table(rides: Sequence[Summary]) -> list[list[str]]:
    """The first row holds the headings. A column of which nothing is known is left out."""
    shown = {
        name: it for name, it in _SHOWN.items() if any(ride[it[0]] is not None for ride in rides)
    }
    rows = [["When", *shown, "Ended"]]
    for ride in rides:
        numbers = (
            "" if ride[key] is None else f"{factor * ride[key]:.{decimals}f}"
            for key, factor, decimals in shown.values()
        )
        rows.append([when(ride) or ride["recording"], *numbers, ending_in_words(ride)])
    return rows


def _row(ride: Summary) -> dict[str, Any]:
    row = {key: ride[key] for key in _COLUMNS}
    row["faults"] = len(ride["faults"])
    row["marked_notes"] = " | ".join(note["text"] for note in ride["marked_notes"])
    row |= {key: ride[key] for key in ("law", *Provenance._fields)}
    for muscle, dose in (ride["doses"] or {}).items():
        row[f"{muscle}_current_ma"] = dose["current_ma"]
        row[f"{muscle}_max_pulse_width_us"] = dose["max_pulse_width_us"]
        row[f"{muscle}_widest_pulse_us"] = (ride["widest_pulse_us"] or {}).get(muscle)
        row[f"{muscle}_charge_mc"] = (ride["muscle_charge_mc"] or {}).get(muscle)
    return row
