"""Serves the operator's page. It is a process of its own, so no page can delay a pulse."""

import contextlib
import os
from collections.abc import Mapping
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from fes_cycle_bringup.dashboard.server import Action, Server, number_in, text_in
from fes_cycle_bringup.dashboard.view import LatestSignals, View
from fes_cycle_core import topics
from fes_cycle_core.causes import Cause
from fes_cycle_core.ros.node import now_ns
from fes_cycle_core.ros.pubsub import Inbox
from fes_cycle_core.ros.service_client import ServiceClient
from fes_cycle_core.signals import WELL, Diagnosis, Reply, RideStatus
from fes_cycle_core.timing import Metronome
from fes_cycle_core.units import SECOND_NS
from fes_cycle_description.config.ros_parameters import ConfiguredNode

# Views are kept few, since the browser draws them on the computer that times the pulses.
_VIEW_HZ, _ATTEND_HZ = 15.0, 4.0
# All those between two views, so that the widest is not missed.
_PULSES_KEPT = 8
_NICENESS = 5
# Long enough for the report of a long ride to be written.
_LONGEST_LINGER_NS = 60 * SECOND_NS
_LAST_ANSWER_NS = SECOND_NS // 2


class DashboardNode(ConfiguredNode):
    """Connects the page's server to the ride's topics and services."""

    name = "dashboard"
    wakes_on_messages = True

    def __init__(self) -> None:
        super().__init__()
        kind = self.graph_value("kind", "hardware", "What sort of ride this is.")
        self._folder = self.graph_value("folder", Path(), "Where the report will be written.")
        meaning = "On emulated devices: ride as on hardware, with the hand and faults on the page."
        self._rehearsal = self.graph_value("rehearsal", False, meaning) and kind == "emulated"
        self.beat, self._attend_beat = Metronome(_VIEW_HZ, now_ns()), Metronome(_ATTEND_HZ, 0)
        self._view, self._latest = View(self.config, kind), LatestSignals(self.ride_id)
        self._cranks = Inbox(self.ros, topics.CRANK, depth=1)
        self._pulses = Inbox(self.ros, topics.APPLIED, depth=_PULSES_KEPT)
        self._works = Inbox(self.ros, topics.WORK, depth=1) if self.config.motor.kind else None
        unused = (topics.COMPLETE,) if self._rehearsal else (topics.COMPLETE, topics.INJECT)
        self._services = ServiceClient(
            self.ros, tuple(it for it in topics.SERVICES if it not in unused)
        )
        self._must_attend = kind == "hardware" or self._rehearsal
        self._attended_start, self._stopping = 0, False
        self._server = Server(self.config.dashboard.port, self._actions())
        self._server.announce()
        os.nice(_NICENESS)

    def hear_status(self, status: RideStatus, now_ns: int) -> None:
        self._latest.hear([status], now_ns)

    def wait(self, timeout_s: float) -> None:
        super().wait(timeout_s)
        self._services.collect()

    def tick(self) -> None:
        cranks, pulses, works = (
            [it for it in inbox.signals() if it.ride_id == self.ride_id] if inbox else []
            for inbox in (self._cranks, self._pulses, self._works)
        )
        self._latest.hear([*cranks, *pulses, *works], now_ns())
        self._view.turn.hear(cranks, pulses, self.status.state == "running")
        view = self._view.of_ride(self.status, self._latest, now_ns())
        if self._rehearsal:
            # DDS may find the emulator only after the page has its first step to show.
            view["can_inject"] = self._services.is_served(topics.INJECT)
        self._server.view = view
        # DDS can lose a request, so STOP is repeated until the ride has ended.
        if self._stopping:
            self._services.call(topics.STOP)
        ours = self.status.state == "running" and self.status.start_count == self._attended_start
        if ours and self._server.watchers and self._attend_beat.beat(now_ns()):
            self._services.call(topics.ATTEND)

    def health(self) -> Diagnosis:
        if self.status.start_count or self._services.is_served(topics.STOP):
            return WELL
        return Diagnosis.of("error", Cause.PAGE_NOT_READY.reason())

    def close(self) -> None:
        """Stays until each open page has the report, which it keeps once this server is gone."""
        report, deadline_ns = self._folder / "report.html", now_ns() + _LONGEST_LINGER_NS
        # The last status can arrive before the answer to STOP, which the page still awaits.
        answered_ns = now_ns() + _LAST_ANSWER_NS if self._stopping else 0
        while self._server.watchers > self._server.reports_served or now_ns() < answered_ns:
            if self.abandoned or now_ns() > deadline_ns:
                return
            self.read_statuses()
            if self.status.state != "finished":
                deadline_ns = min(deadline_ns, now_ns() + SECOND_NS)
            with contextlib.suppress(OSError):
                if not self._server.report and report.read_bytes().rstrip().endswith(b"</html>"):
                    self._server.report = report
            view = self._view.of_ride(self.status, self._latest, now_ns())
            ready = bool(self._server.report)
            self._server.view = view | {"folder": str(self._folder), "report_ready": ready}
            self.wait(0.1)
            self.answer_requests()

    def _actions(self) -> dict[str, Action]:
        call = self._services.call
        actions: dict[str, Action] = {
            "start": self._start,
            "stop": self._stop,
            "pause": lambda _: call(topics.PAUSE),
            "reset": lambda _: call(topics.RESET),
            "zero": lambda body: call(topics.ZERO, angle_deg=number_in(body, "angle_deg")),
            "check_turn": lambda _: call(topics.CHECK_TURN),
            "cadence": lambda body: call(topics.SET_CADENCE, cadence_rpm=number_in(body, "rpm")),
            "intensity": self._set_intensity,
            "note": lambda body: call(topics.MARK_NOTE, text=text_in(body, "text")),
        }
        if self._rehearsal:
            actions["inject"] = lambda body: call(topics.INJECT, fault=text_in(body, "fault"))
        return actions

    def _set_intensity(self, body: Mapping[str, Any]) -> Future[Reply]:
        share = number_in(body, "percent") / 100
        if muscle := text_in(body, "muscle"):
            return self._services.call(topics.SET_MUSCLE_INTENSITY, muscle=muscle, intensity=share)
        return self._services.call(topics.SET_INTENSITY, intensity=share)

    def _start(self, body: Mapping[str, Any]) -> Future[Reply]:
        def attend(answer: Future[Reply]) -> None:
            if answer.result().success:
                self._attended_start = next_start
                self._services.call(topics.ATTEND)

        next_start = self.status.start_count + 1
        answer = self._services.call(topics.START)
        # Only a start from an open page is tied to that page. One from a script is not.
        if self._must_attend and (body.get("page") or self._server.watchers):
            answer.add_done_callback(attend)
        return answer

    def _stop(self, _: Mapping[str, Any]) -> Future[Reply]:
        self._stopping = True
        return self._services.call(topics.STOP)


main = DashboardNode.main

if __name__ == "__main__":
    raise SystemExit(main())
