"""Makes whatever a rider's folder lacks, from its bags. So a kill can lose only what is remade."""

import contextlib
import json
from datetime import datetime
from pathlib import Path

from fes_cycle_analysis.history import (
    Entry,
    read_entry,
    started_s,
    store_entry,
    stored_entry,
    why_no_ride,
)
from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_bringup.clinic.rider_card import rider_history, why_not_theirs
from fes_cycle_bringup.clinic.rider_folder import TIME_IN_A_NAME, RiderFolder
from fes_cycle_bringup.clinic.settings import code_of
from fes_cycle_bringup.learned_file import learned_file_text
from fes_cycle_bringup.reporting import report_on
from fes_cycle_core.errors import InputError, RefusedError
from fes_cycle_core.files.safe_writing import free_name, move_whole, write_whole

# If none of so many of the newest rides taught anything, what was learned before stays.
_RIDES_TRIED = 3


def catch_up(rider: RiderFolder) -> None:
    """It lets go of the folder between rides, so that the rider need not wait for all of them."""
    for folder in rider.ride_folders():
        with rider.held(), contextlib.suppress(InputError, OSError):
            _report_if_missing(rider, folder)
    with rider.held():
        learn(rider)


def _report_if_missing(rider: RiderFolder, folder: Path) -> None:
    page = folder / "report.html"
    while summarised(rider, folder).summary and not page.exists():
        if not report_on([read_recording(folder)], folder).succeeded or stored_entry(folder):
            return
        # The bag has grown: the recorder of a ride that was killed was still closing it.
        page.unlink()


def summarised(rider: RiderFolder, folder: Path) -> Entry:
    if not (entry := stored_entry(folder)):
        store_entry(entry := _named(rider, read_entry(folder)))
    return entry


def learn(rider: RiderFolder) -> None:
    """From the newest ride that has something to teach."""
    for folder in rider.ride_folders():
        summarised(rider, folder)
    up_to_s = _learned_up_to_s(rider)
    rides = [it for it in rider_history(rider)[0].rides if it[1]["started_at"]]
    new = [(folder, summary) for folder, summary in rides if started_s(summary) > up_to_s]
    for folder, summary in reversed(new[-_RIDES_TRIED:]):
        # What ended it, such as a loose electrode, may have been learned as the rider's weakness.
        if summary["end_reason"] != "fault":
            with contextlib.suppress(InputError, RefusedError):
                rider.save(rider.learned, learned_file_text(read_recording(folder)))
                break
    if new:
        _note_learned_up_to(rider, started_s(new[-1][1]))


def forget_learned(rider: RiderFolder) -> None:
    """A new calibration outdates it, and all that the rides so far could teach."""
    summaries = (summarised(rider, folder).summary for folder in rider.ride_folders())
    times_s = [started_s(it) for it in summaries if it and it["started_at"]]
    _note_learned_up_to(rider, max(times_s, default=0.0))
    rider.put_away(rider.learned)


def take_in(rider: RiderFolder, draft: Path) -> None:
    """Makes an uploaded ride one of this rider's. Raises InputError."""
    entry = read_entry(draft)
    if not (summary := entry.summary):
        problem = entry.problem.replace(draft.name, "that ride")
        raise InputError(problem[0].upper() + problem[1:])
    if refusal := why_no_ride(summary) or why_not_theirs(summary, rider.settings()):
        raise InputError(refusal)
    with rider.held():
        for other in (summarised(rider, it).summary for it in rider.ride_folders()):
            if other and started_s(other) == started_s(summary):
                raise InputError("It is here already.")
        started_at = summary["started_at"]
        name = datetime.fromisoformat(started_at).strftime(TIME_IN_A_NAME) if started_at else "ride"
        store_entry(_named(rider, entry))
        move_whole(draft, free_name(rider.rides, name))


def _named(rider: RiderFolder, entry: Entry) -> Entry:
    """A ride that names nobody is that of the rider in whose folder it lies."""
    if entry.summary and not entry.summary["rider_id"]:
        return entry._replace(summary=entry.summary | {"rider_id": code_of(rider.settings())})
    return entry


def _learned_up_to_s(rider: RiderFolder) -> float:
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        return float(json.loads(rider.learned_up_to.read_bytes())["started_s"])
    return 0.0


def _note_learned_up_to(rider: RiderFolder, time_s: float) -> None:
    write_whole(rider.learned_up_to, json.dumps({"format_version": 1, "started_s": time_s}))
