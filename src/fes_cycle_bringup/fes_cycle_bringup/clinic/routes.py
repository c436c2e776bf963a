"""The routes that a clinic adds to those of a ride."""

import asyncio
import shutil
import tempfile
from pathlib import Path
from typing import Any

from aiohttp import web
from aiohttp.typedefs import Handler

from fes_cycle_analysis.history import History
from fes_cycle_analysis.report.progress import progress_csv, progress_page
from fes_cycle_bringup.clinic.desk import Desk
from fes_cycle_bringup.clinic.job import Job, Task
from fes_cycle_bringup.clinic.plan import Plan, plan_of, require_time_to_exercise, with_plan
from fes_cycle_bringup.clinic.register import Register
from fes_cycle_bringup.clinic.rider_card import (
    confirmation,
    rider_card,
    rider_history,
    why_not_rideable,
)
from fes_cycle_bringup.clinic.rider_folder import RiderFolder
from fes_cycle_bringup.clinic.uploads import receive_ride, receive_settings
from fes_cycle_bringup.dashboard.server import json_body, number_in, refuse, text_in
from fes_cycle_core.causes import joined
from fes_cycle_core.errors import InputError, RefusedError
from fes_cycle_core.files.safe_writing import UNFINISHED
from fes_cycle_description.config.resolve import resolve
from fes_cycle_description.config.yaml_reader import Settings

_OF_A_RIDE = (
    *("start", "stop", "pause", "reset", "zero", "check_turn", "cadence", "intensity", "note"),
    *("answer", "inject"),
)


class Routes:
    """A rider or a ride is found among those that exist, so no request can name a path."""

    def __init__(self, register: Register, desk: Desk) -> None:
        self._register, self._desk, self._clinic = register, desk, desk.clinic
        self._queued: set[tuple[str, ...]] = set()

    def all(self) -> list[web.RouteDef]:
        between_rides: list[tuple[str, str, Handler]] = [
            ("GET", "/api/riders", self._riders),
            ("POST", "/api/riders", self._add_rider),
            ("POST", "/api/take_in_rider", self._take_in_rider),
            ("GET", "/api/rider", self._rider),
            ("POST", "/api/take_in_ride", self._take_in_ride),
            ("POST", "/api/calibrate", self._calibrate),
            ("POST", "/api/ride", self._ride),
            ("GET", "/ride_report", self._report),
            ("GET", "/progress", self._progress),
            ("GET", "/progress.csv", self._table),
        ]
        return [
            *(web.route(method, path, self._answering(it)) for method, path, it in between_rides),
            *(web.post(f"/api/{it}", self._answering(self._operate, True)) for it in _OF_A_RIDE),
        ]

    def _answering(self, handler: Handler, during_a_ride: bool = False) -> Handler:
        async def answer(request: web.Request) -> web.StreamResponse:
            try:
                if not during_a_ride:
                    self._desk.require_idle()
                return await handler(request)
            except InputError as error:
                return refuse(400, str(error))
            except RefusedError as error:
                return refuse(409, str(error))
            except asyncio.TimeoutError:
                return refuse(400, "The request did not arrive whole.")
            except OSError as error:
                why = f"{error.filename or 'The disk'}: {error.strerror}."
                return refuse(409, joined("A file could not be used. Call the engineer.", why))

        return answer

    async def _operate(self, request: web.Request) -> web.Response:
        action = request.path.removeprefix("/api/")
        status, answer = await self._desk.operate(action, await json_body(request))
        return web.json_response(answer, status=status)

    async def _riders(self, _: web.Request) -> web.Response:
        return _done(riders=self._register.listing())

    async def _add_rider(self, request: web.Request) -> web.Response:
        return self._added(text_in(await json_body(request), "code"), {})

    async def _take_in_rider(self, request: web.Request) -> web.Response:
        return self._added(text_in(request.query, "code"), await receive_settings(request))

    def _added(self, code: str, taken_in: Settings) -> web.Response:
        rider = self._register.add(code, taken_in)
        self._desk.note_change()
        return _done(rider=rider.path.name)

    async def _rider(self, request: web.Request) -> web.Response:
        rider = self._asked_for(request)
        return _done(**rider_card(rider, self._clinic, self._history(rider)))

    async def _take_in_ride(self, request: web.Request) -> web.Response:
        rider = self._asked_for(request)
        rider.rides.mkdir(mode=0o700, exist_ok=True)
        draft = Path(tempfile.mkdtemp(prefix=UNFINISHED, dir=rider.rides))
        try:
            await receive_ride(request, draft)
            result = await self._desk.work(self._job("take_in", rider, {})._replace(upload=draft))
        finally:
            shutil.rmtree(draft, ignore_errors=True)
        if not result or result["failed"]:
            raise InputError(result["message"] if result else "It could not be read.")
        self._desk.catch_up([rider.path])
        return _done()

    async def _calibrate(self, request: web.Request) -> web.Response:
        rider = self._register.find(text_in(await json_body(request), "rider"))
        self._desk.begin(self._job("calibrate", rider, rider.settings()))
        return _done()

    async def _ride(self, request: web.Request) -> web.Response:
        """It only brings the ride up. The zero, the turn check and Start are still to come."""
        body = await json_body(request)
        self._desk.require_idle()
        rider = self._register.find(text_in(body, "rider"))
        own = saved = rider.settings()
        if obstacle := why_not_rideable(own, self._clinic):
            raise RefusedError(obstacle)
        config = resolve(self._clinic.of(own))
        if text_in(body, "confirmed") != confirmation(config):
            self._desk.note_change()
            raise RefusedError("The code or the dose is not the one confirmed. Check them again.")
        if (plan := _plan_in(body, plan_of(config))) != plan_of(config):
            own = with_plan(own, plan)
        require_time_to_exercise(resolve(self._clinic.of(own)))
        if own is not saved:
            rider.save(rider.file, self._clinic.rider_file_text(own))
        self._desk.begin(self._job("ride", rider, own))
        return _done()

    async def _report(self, request: web.Request) -> web.Response:
        for folder in self._asked_for(request).ride_folders():
            if folder.name == request.query.get("ride") and (folder / "report.html").exists():
                page = (folder / "report.html").read_bytes()
                return web.Response(body=page, content_type="text/html")
        return web.Response(status=404, text="This report has yet to be written. Try again soon.")

    async def _progress(self, request: web.Request) -> web.Response:
        rides, left_out = self._history(self._asked_for(request))
        page = progress_page([summary for _, summary in rides], left_out)
        return web.Response(body=page.encode(errors="replace"), content_type="text/html")

    async def _table(self, request: web.Request) -> web.Response:
        rider = self._asked_for(request)
        text = progress_csv([summary for _, summary in self._history(rider).rides])
        headers = {"Content-Disposition": "attachment; filename=rides.csv"}
        return web.Response(text=text, content_type="text/csv", headers=headers)

    def _asked_for(self, request: web.Request) -> RiderFolder:
        return self._register.find(request.query.get("rider", ""))

    def _history(self, rider: RiderFolder) -> History:
        """Rides that were copied in by hand are read in the background, and only tried once."""
        found, unread = rider_history(rider)
        if unread and (wanted := (rider.path.name, *unread)) not in self._queued:
            self._queued.add(wanted)
            self._desk.catch_up([rider.path])
        return found

    def _job(self, task: Task, rider: RiderFolder, own: Settings) -> Job:
        return Job(task, [rider.path], self._clinic, self._desk.namespace, own)


def _plan_in(body: dict[str, Any], last: Plan) -> Plan:
    """What is not given stays as in the last ride."""
    if stages := text_in(body, "stages"):
        return last._replace(stages=stages)
    if not body.keys() & {"minutes", "rpm"}:
        return last
    given = last._asdict() | body
    return Plan(number_in(given, "minutes"), number_in(given, "rpm"), "")


def _done(**data: Any) -> web.Response:
    return web.json_response({"success": True, "message": "", **data})
