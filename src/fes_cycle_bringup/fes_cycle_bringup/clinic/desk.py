"""What a clinic is doing: one ride or calibration at most, and the upkeep of its folders."""

import asyncio
from collections.abc import Coroutine, Mapping
from pathlib import Path
from typing import Any

from fes_cycle_bringup.clinic.job import Job, Worker
from fes_cycle_bringup.clinic.relay import Relay, View
from fes_cycle_bringup.clinic.settings import ClinicSettings, code_of
from fes_cycle_bringup.dashboard.link import new_link
from fes_cycle_bringup.dashboard.server import Server
from fes_cycle_core.errors import RefusedError
from fes_cycle_core.signals import Reply

_ANSWER_S, _STOP_ANSWER_S = 2.5, 1.0
_GETTING_READY = "Reading this rider's last ride, and starting the devices."
_DIED = (
    "The program that ran this has ended unexpectedly, so stimulation and any motor have stopped. "
    "Check the rider. What was recorded is kept."
)


class Desk:
    """Its coroutines all run in the server's thread. It can stop a ride, and never starts one."""

    def __init__(self, clinic: ClinicSettings, namespace: str) -> None:
        self.clinic, self.namespace = clinic, namespace
        self._server: Server
        self._activity: tuple[Worker, Relay] | None = None
        self._was_up = self._stopped = self._closing = False
        self._code = ""
        self._workers: set[Worker] = set()
        self._tasks: set[asyncio.Task[Any]] = set()
        self._upkeep = asyncio.Lock()
        # A page reads its lists anew when this changes.
        self._revision = 0
        self._outcome: dict[str, Any] | None = None

    def open(self, server: Server, riders: list[Path]) -> None:
        self._server = server
        self._show_home()
        server.call_soon(lambda: self.catch_up(riders))

    def close(self) -> None:
        """From any thread. It waits until a ride has stopped and its bag is closed."""
        self._closing = True
        for worker in list(self._workers):
            worker.end()
        for worker in list(self._workers):
            worker.wait()

    def require_idle(self) -> None:
        """Other work would hold up the thread that passes STOP on."""
        if self._activity or self._closing:
            raise RefusedError("A ride or a calibration is under way. End it first.")

    def begin(self, job: Job) -> None:
        self.require_idle()
        link = new_link()
        self._activity = Worker(job, link.environment), Relay(link)
        self._was_up, self._stopped, self._outcome = False, False, None
        self._code = code_of(job.own)
        self._show_ride({})
        self._keep(self._attend(job, *self._activity))

    def catch_up(self, riders: list[Path]) -> None:
        async def in_turn() -> None:
            async with self._upkeep:
                await self.work(Job("catch_up", riders, self.clinic, self.namespace, {}))

        if riders:
            self._keep(in_turn())

    async def work(self, job: Job) -> dict[str, Any] | None:
        """A job that has no page."""
        result = None if self._closing else await self._result(Worker(job, {}))
        self.note_change()
        return result

    def note_change(self) -> None:
        self._revision += 1
        if not self._activity:
            self._show_home()

    async def operate(self, action: str, body: Mapping[str, Any]) -> tuple[int, Any]:
        """Passes a request on to the ride or calibration. Gives the status and JSON to answer."""
        is_stop = action == "stop"
        if not self._activity:
            return (200 if is_stop else 409), Reply(is_stop, "No ride is up.")._asdict()
        (worker, relay), was_up = self._activity, self._was_up
        # Whoever asks for it, a start lasts only while a page watches.
        answer = await relay.post(
            action, {**body, "page": True}, _STOP_ANSWER_S if is_stop else _ANSWER_S
        )
        if answer and (answer[0] == 200 or not is_stop):
            return answer
        if not is_stop:
            return 504, Reply(False, "The ride did not answer. Press STOP.")._asdict()
        self._stopped = True
        worker.end()
        if was_up:
            words = (
                "The ride did not answer, and is being closed. Use the stimulator's own switch, "
                "and the emergency stop of any motor."
            )
            return 504, Reply(False, words)._asdict()
        return 200, Reply(True, "Nothing was started.")._asdict()

    async def _attend(self, job: Job, worker: Worker, relay: Relay) -> None:
        following = self._keep(relay.follow(self._show_ride, lambda: self._server.watchers > 0))
        result = await self._result(worker)
        following.cancel()
        await relay.close()
        died = result is None and not self._stopped
        result = result or {"message": _DIED if died else "Stopped.", "failed": True}
        self._outcome = {"rider": job.riders[0].name, "ride": None, "died": died, **result}
        self._activity = None
        self.note_change()
        self.catch_up(job.riders)

    async def _result(self, worker: Worker) -> dict[str, Any] | None:
        self._workers.add(worker)
        try:
            return await asyncio.to_thread(worker.result)
        finally:
            self._workers.discard(worker)

    def _keep(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        """The loop itself holds a task only weakly."""
        self._tasks.add(task := asyncio.create_task(work))
        task.add_done_callback(self._tasks.discard)
        return task

    def _show_ride(self, view: View) -> None:
        self._was_up |= bool(view)
        # A calibration's forms do not say whose they are.
        whose = {"rider_id": self._code}
        if not self._was_up:
            self._show(whose | {"step": "waiting", "advice": _GETTING_READY}, resting=True)
        elif view:
            # The clinic links to the report itself.
            self._show(whose | view | {"report_ready": False}, resting=view["step"] == "finished")
        else:
            # With no view, the page says that it has lost the ride.
            self._server.view = {}

    def _show_home(self) -> None:
        died = bool(self._outcome and self._outcome["died"])
        self._show({"step": "home", "in_fault": died}, resting=True)

    def _show(self, view: View, resting: bool) -> None:
        """Only a view without stimulation is repeated, so that an old one cannot pass for live."""
        kind = "emulated" if self.clinic.emulate else "hardware"
        about = {"revision": self._revision, "outcome": self._outcome}
        self._server.repeats = resting
        self._server.view = {"kind": kind, **view, "resting": resting, "clinic": about}
