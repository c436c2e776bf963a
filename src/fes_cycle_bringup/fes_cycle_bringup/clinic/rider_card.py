"""What the page shows of one rider. It reads summaries, and never a bag."""

import hashlib
import json
from typing import Any

from fes_cycle_analysis.history import Entry, History, history, stored_entry
from fes_cycle_analysis.metrics import Summary
from fes_cycle_analysis.recording import SIMULATED_KINDS
from fes_cycle_analysis.report.summary_text import ending_in_words, when
from fes_cycle_bringup.clinic.plan import PROGRAMMES, plan_of
from fes_cycle_bringup.clinic.rider_folder import RiderFolder
from fes_cycle_bringup.clinic.settings import ClinicSettings, code_of, is_rehearsal
from fes_cycle_control.ride_conditions import require_conditions_met
from fes_cycle_core.causes import joined
from fes_cycle_core.errors import InputError
from fes_cycle_core.files.path_text import readable
from fes_cycle_core.units import span_in_words
from fes_cycle_description.config.dose import dose_data, dose_rows
from fes_cycle_description.config.resolve import resolve
from fes_cycle_description.config.schema import Config
from fes_cycle_description.config.yaml_reader import Settings
from fes_cycle_description.model.muscles import spoken

_UNREAD = "It has yet to be read."


def rider_history(rider: RiderFolder) -> tuple[History, list[str]]:
    """Also gives the names of the rides that have no summary yet."""
    own, entries, unread = rider.settings(), [], []
    for folder in rider.ride_folders():
        if not (entry := stored_entry(folder)):
            unread.append(folder.name)
            entry = Entry(folder, None, _UNREAD)
        elif entry.summary and (problem := why_not_theirs(entry.summary, own)):
            entry = Entry(folder, None, problem)
        entries.append(entry)
    return history(entries), unread


def why_not_theirs(summary: Summary, own: Settings) -> str:
    if summary["rider_id"] not in (None, code_of(own)):
        return f"It is a ride of {summary['rider_id']}."
    simulated = summary["kind"] in SIMULATED_KINDS
    if simulated == is_rehearsal(own):
        return ""
    return "It is a simulation." if simulated else "It is a person's, and this is a rehearsal."


def confirmation(config: Config) -> str:
    """Stands for the code and the dose that were shown, so that no others can be ridden."""
    return hashlib.sha256(json.dumps(dose_data(config)).encode()).hexdigest()[:16]


def why_not_rideable(own: Settings, clinic: ClinicSettings) -> str:
    if not code_of(own):
        return joined("This rider has no code. Call the engineer.", "Give their file a rider.id.")
    try:
        if clinic.uncalibrated(own):
            return "Calibrate this rider before the first ride."
        require_conditions_met(clinic.of(own))
    except InputError as error:
        return joined("This rider's settings do not allow a ride. Call the engineer.", str(error))
    return ""


def rider_card(rider: RiderFolder, clinic: ClinicSettings, found: History) -> dict[str, Any]:
    own = rider.settings()
    card = {
        "rider": rider.path.name,
        "code": code_of(own) or rider.path.name,
        "folder": readable(str(rider.path)),
        "obstacle": why_not_rideable(own, clinic),
        "unfinished": rider.unfinished.exists(),
        "rides": [_ride_row(folder.name, summary) for folder, summary in reversed(found.rides)],
        "left_out": found.left_out,
        "reminder": _reminder(found.rides[-1][1]) if found.rides else "",
    }
    if card["obstacle"]:
        return card
    config = resolve(clinic.of(own))
    return card | {
        "dose": dose_rows(dose_data(config)),
        "confirmation": confirmation(config),
        "plan": plan_of(config)._asdict(),
        "programmes": PROGRAMMES,
    }


def _ride_row(name: str, summary: Summary) -> dict[str, str]:
    return {
        "ride": name,
        "when": when(summary),
        "ridden": span_in_words(round(summary["duration_s"])),
        "ended": ending_in_words(summary),
    }


def _reminder(last: Summary) -> str:
    """A limit lasts for one ride, but its reason may not."""
    lowered = [
        f"{limit_us:g} µs for the {spoken(muscle)}"
        for muscle, limit_us in (last["last_limit_us"] or {}).items()
        if limit_us < int(last["doses"][muscle]["max_pulse_width_us"])
    ]
    if not lowered:
        return ""
    return (
        f"The last ride ended with a limit of {', and '.join(lowered)}. This one begins with none."
    )
