"""What the commands that simulate many rides share: a folder, progress and a table."""

import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from tqdm import tqdm

from fes_cycle_bringup.terminal.text import table
from fes_cycle_core.causes import Cause
from fes_cycle_core.errors import InputError
from fes_cycle_description.config.schema import Config

_HEADINGS = {
    "cadence_error_rms_rpm": ("RMS error (rpm)", ".2f"),
    "worst_error_rms_rpm": ("Worst (rpm)", ".2f"),
    "charge_mc": ("Charge (mC)", ".1f"),
    "peak_width_us": ("Peak (µs)", ".0f"),
    "overshoot_percent": ("Overshoot (%)", ".0f"),
}
_WORK_HEADINGS = {"muscle_work_j": ("Muscles (J)", ".0f"), "motor_work_j": ("Motor (J)", ".0f")}
# Any other cause is shown by its word.
_ENDINGS = {
    Cause.DID_NOT_GET_GOING: "did not get going",
    Cause.DID_NOT_MOVE: "did not move the crank",
    Cause.SATURATION_AT_START: "did not get up to speed",
    Cause.SATURATION: "reached a ceiling later",
    Cause.FATIGUE: "grew too weak to go on",
    Cause.STALLED: "stalled",
    Cause.BURST_TOO_LONG: "crawled, so that a burst was too long",
    Cause.SPASM: "slowed suddenly",
    Cause.CLONUS: "kept shaking",
    Cause.LEGS_RACE: "ran away",
    Cause.LOAD_GREW: "stalled under a heavier load",
    Cause.PUSH_LOST: "lost a muscle's push",
    Cause.TURNED_BACKWARD: "turned backward",
    Cause.MOTOR_AT_LIMIT: "needed more than the motor's limit",
    Cause.LEGS_TOO_STIFF: "were too stiff for the motor to start",
    Cause.LEGS_RESIST: "worked against the motor",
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
    headings = _HEADINGS | (_WORK_HEADINGS if any(it.motor.kind for it in riders) else {})
    rows = [[title, "Lasted", *(heading for heading, _ in headings.values())]]
    for label, it in digests.items():
        cells = (
            format(it[name], form) if it["completed"] and name in it else ""
            for name, (_, form) in headings.items()
        )
        rows.append([label, lasted(it), *cells])
    inertias = sorted(rider.cycle.inertia_kg_m2 for rider in riders)
    flywheel = " to ".join(dict.fromkeys(f"{it:.3g}" for it in (inertias[0], inertias[-1])))
    lines = [
        table(rows),
        f"Medians over the rides that lasted. Simulated, with a flywheel of {flywheel} kg·m².",
    ]
    return "\n".join(lines + _other_outcomes(digests))


def lasted(digest: dict[str, Any]) -> str:
    """The share of all that were drawn."""
    completed, rides = digest["completed"], digest["rides"]
    return f"{completed} of {rides}" + (f" ({100 * completed / rides:.0f} %)" if rides > 1 else "")


def _other_outcomes(digests: dict[str, dict[str, Any]]) -> list[str]:
    """A line for each group in which a ride ended early or slowed down."""
    lines = []
    for label, it in digests.items():
        outcomes = [
            f"{count} {_ENDINGS.get(cause, cause)}" for cause, count in it["endings"].items()
        ]
        if it["slowed"]:
            outcomes.append(f"{it['slowed']} lasted, but finished below the target cadence")
        if outcomes:
            lines.append(f"{label}: {'; '.join(outcomes)}.")
        if it["ended_falsely"]:
            lines[-1] += f" False endings, with no spasm or other event: {it['ended_falsely']}."
    return lines
