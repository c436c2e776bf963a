"""The routes of the public surface, to which the tests hold both servers."""

from collections.abc import Iterator
from pathlib import Path

import yaml

SURFACE = Path(__file__).parents[2] / "src/fes_cycle_bringup/test/public_surface.yaml"
TITLES = {"routes": "A ride", "clinic_routes": "A clinic"}
MEANINGS = {
    "/": "The page.",
    "/report": "The report, for pages that are open as the ride ends.",
    "/api/status": "The fields of `/ride/status`, and `cadence_rpm`, `angle_deg`, `muscles`, "
    "`turn_check`, `rider_id`, `frequency_hz`, `doses`, `motor`, `work`, `left_s`, "
    "`turn_cadence_rpm`, `limit_steps` and `step`.",
    "/api/live": "The same by WebSocket. Answer each message to get the next.",
    "/api/start": "Start or resume.",
    "/api/stop": "End the ride.",
    "/api/pause": "Pause.",
    "/api/reset": "Clear a fault.",
    "/api/zero": "Takes `angle_deg`.",
    "/api/check_turn": "Make the turn check.",
    "/api/cadence": "Takes `rpm`.",
    "/api/intensity": "Takes `percent`, and optionally `muscle`.",
    "/api/note": "Takes `text`.",
    "/api/riders": "Lists `riders`, each with `rider`, `code`, `rides`, `last_day` and `problem`. "
    "POST adds one by `code`.",
    "/api/rider": "Gives the `dose`, `confirmation`, `plan` and `rides` of `?rider=`, or an "
    "`obstacle`.",
    "/api/take_in_rider": "Takes `?code=`, and a rider's file as the body.",
    "/api/take_in_ride": "Takes `?rider=`, and a form with the files `bag`, `index` and `config`.",
    "/api/calibrate": "Takes `rider`.",
    "/api/answer": "Takes a calibration's answer.",
    "/api/ride": "Takes `rider`, the confirmation as `confirmed`, and `minutes` and `rpm`, or "
    "`stages`.",
    "/api/inject": "Takes `fault`, in a rehearsal.",
    "/ride_report": "The report of `?rider=` and `&ride=`.",
    "/progress": "The progress of `?rider=`.",
    "/progress.csv": "The same as a table.",
}


def route_list() -> Iterator[str]:
    surface = yaml.safe_load(SURFACE.read_text(encoding="utf-8"))
    for server, title in TITLES.items():
        yield from ["", f"## {title}", ""]
        for path, methods in surface[server].items():
            yield f"- `{methods.replace('HEAD,', '')} {path}`: {MEANINGS[path]}"
