"""What the commands that simulate many rides share: a folder, progress and a table."""

import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from tqdm import tqdm

from fes_cycle_bringup.terminal.text import table
from fes_cycle_core.errors import InputError
from fes_cycle_description.config.schema import Config

_HEADINGS = {
    "cadence_error_rms_rpm": ("RMS error (rpm)", ".2f"),
    "worst_error_rms_rpm": ("Worst (rpm)", ".2f"),
    "charge_mc": ("Charge (mC)", ".1f"),
    "peak_width_us": ("Peak (µs)", ".0f"),
    "overshoot_percent": ("Overshoot (%)", ".0f"),
}


def study_folder(out: Path | None, kind: str, names: Sequence[str]) -> Path:
    """Made before the work, so that an hour of it is not lost to a wrong path."""
    folder = out or Path("studies", time.strftime(f"{kind}_%Y-%m-%d_%H-%M-%S"))
    if any((folder / name).exists() for name in names):
        raise InputError(f"{folder} already holds such results. Give --out another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def progress(total: int | None) -> Any:
    return tqdm(total=total, unit=" rides", mininterval=0.2 if sys.stderr.isatty() else 10)


def digest_table(title: str, digests: dict[str, dict[str, Any]], riders: Sequence[Config]) -> str:
    rows = [[title, "Completed", *(heading for heading, _ in _HEADINGS.values())]]
    for label, it in digests.items():
        cells = (
            format(it[name], form) if it["completed"] else ""
            for name, (_, form) in _HEADINGS.items()
        )
        rows.append([label, f"{it['completed']} of {it['rides']}", *cells])
    inertias = sorted(rider.cycle.inertia_kg_m2 for rider in riders)
    flywheel = " to ".join(dict.fromkeys(f"{it:.3g}" for it in (inertias[0], inertias[-1])))
    return (
        f"{table(rows)}\nMedians over the rides that completed. "
        f"Simulated, with a flywheel of {flywheel} kg·m²."
    )
