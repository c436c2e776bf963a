"""Takes the controller's place in the graph. Its commands pass the same gate as a ride's."""

import contextlib
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Protocol, TypeVar

from fes_cycle_bringup.dashboard.view import LatestSignals, View
from fes_cycle_bringup.launching.ride_plan import RidePlan
from fes_cycle_control import calibration_probes as probes
from fes_cycle_control.calibration_probes import Probe, ProbeError, ProbeReading
from fes_cycle_control.motor.probe import MotorProbe
from fes_cycle_core import topics
from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.errors import RefusedError
from fes_cycle_core.signals import (
    CrankState,
    DesiredCrank,
    MotorState,
    Reply,
    RiderTorque,
    RideStatus,
    Stimulation,
)
from fes_cycle_core.units import SECOND_NS

_ANSWER_NS = 3 * SECOND_NS
_LONGEST_WAIT_NS = 20 * SECOND_NS

Result = TypeVar("Result")


class Link(Protocol):
    """The rest of the ride. It keeps the clock."""

    def now_ns(self) -> int: ...

    def listen(self) -> list[Any]:
        """Waits a moment, and gives the signals that have come."""

    def send(self, topic: topics.Topic, signal: Any) -> None: ...

    def is_served(self, service: topics.Service) -> bool: ...

    def call(self, service: topics.Service, **fields: object) -> Future[Reply]: ...

    def require_nodes(self) -> None:
        """Raises RefusedError if one has failed."""


class PulseCommander:
    """Sends a calibration's commands. It asks for pulses only inside `run`, or as `probe` rises."""

    def __init__(self, plan: RidePlan, link: Link) -> None:
        self.status = RideStatus(0, plan.ride_id, "idle").because(Cause.STARTING_UP.reason())
        self.width_us = 0.0
        self._link, self._ride_id = link, plan.ride_id
        self._muscles = plan.config.stimulated
        self._view, self._latest = View(plan.config, plan.graph.kind), LatestSignals(plan.ride_id)
        self.probe = MotorProbe(plan.config) if plan.config.motor.kind else None
        self._muscle = ""
        self._pulses: list[tuple[float, float]] = []
        self._applied: list[Stimulation] = []  # during this probe
        self._listener: Callable[[ProbeReading], float] | None = None

    @property
    def crank(self) -> CrankState | None:
        crank: CrankState | None = self._latest.get(CrankState, self._link.now_ns())
        return crank

    def keep_alive(self) -> dict[str, Any]:
        """Answers the newest crank sample, and gives what the page shows of the rider."""
        heard = [it for it in self._link.listen() if it.ride_id == self._ride_id]
        self._latest.hear(heard, self._link.now_ns())
        statuses = [it for it in heard if isinstance(it, RideStatus)]
        applied = [it for it in heard if isinstance(it, Stimulation)]
        cranks = [it for it in heard if isinstance(it, CrankState)]
        self.status = statuses[-1] if statuses else self.status
        if self.status.state == "finished":
            raise RefusedError(self.status.reason)
        self._link.require_nodes()
        if self._listener:
            self._applied += applied
            self._pulses += [(it.stamp_ns / SECOND_NS, max(it.pulse_width_us)) for it in applied]
        for crank in cranks:
            pulses, self._pulses = self._pulses, []
            reading = ProbeReading(crank.stamp_ns / SECOND_NS, crank.angle_rad, pulses)
            self.width_us = self._listener(reading) if self._listener else 0.0
        if self.probe:
            self._drive(self.probe, applied, cranks)
        if cranks:
            self._send(cranks[-1])
        return self._view.of_rider(self._latest, self._link.now_ns()) | {
            "in_fault": self.status.state == "fault"
        }

    def wait_for(
        self,
        condition: Callable[[], object],
        wait: Callable[[], object],
        patience_ns: int = _LONGEST_WAIT_NS,
    ) -> bool:
        """Whether the condition came to hold in time."""
        deadline_ns = self._link.now_ns() + patience_ns
        while not condition() and self._link.now_ns() < deadline_ns:
            wait()
        return bool(condition())

    def call(self, service: topics.Service, wait: Callable[[], object], **fields: object) -> Reply:
        deadline_ns = self._link.now_ns() + _ANSWER_NS
        if self.wait_for(lambda: self._link.is_served(service), wait, _ANSWER_NS):
            answer = self._link.call(service, **fields)
            if self.wait_for(answer.done, wait, deadline_ns - self._link.now_ns()):
                return answer.result()
        return Reply(False, "The nodes did not answer.")

    def run(self, muscle: str, probe: Probe[Result], wait: Callable[[], object]) -> Result:
        """Starts, follows the probe to its end and pauses. `wait` may raise, to cut it short."""
        results: list[Result] = []

        def listen(reading: ProbeReading) -> float:
            try:
                return 0.0 if results else probe.send(reading)
            except StopIteration as finished:
                results.append(finished.value)
                return 0.0

        try:
            self.start(wait)
            next(probe)
            self._muscle, self._listener = muscle, listen
            while not results:
                wait()
                self.require_running()
            if flaw := probes.skipped_pulses_flaw(self._applied):
                raise ProbeError(flaw)
            return results[0]
        finally:
            self._listener, self._pulses, self._applied = None, [], []
            self.pause()

    def start(self, wait: Callable[[], object]) -> None:
        """Raises ProbeError."""
        start_count = self.status.start_count
        if not (reply := self.call(topics.START, wait)).success:
            raise ProbeError(Reason(self.status.cause, reply.message))
        while self.status.start_count == start_count:
            wait()

    def require_running(self) -> None:
        if self.status.state != "running":
            raise ProbeError(Reason(self.status.cause, self.status.reason))

    def pause(self) -> None:
        if self.probe:
            self.probe.halt()
        with contextlib.suppress(RefusedError):
            self.call(topics.PAUSE, self.keep_alive)
            self.wait_for(lambda: self.status.state != "running", self.keep_alive, _ANSWER_NS)

    def end(self, service: topics.Service) -> None:
        """So that the bag says why the calibration is over."""
        with contextlib.suppress(RefusedError):
            self.call(service, self.keep_alive)

    def _drive(
        self, probe: MotorProbe, applied: list[Stimulation], cranks: list[CrankState]
    ) -> None:
        now_ns = self._link.now_ns()
        desired, motor, rider = (
            self._latest.get(it, now_ns) for it in (DesiredCrank, MotorState, RiderTorque)
        )
        for pulses in applied:
            probe.hear_pulses(pulses)
        if commands := [probe.answer(it, desired, self.status, motor, rider) for it in cranks]:
            self._link.send(topics.MOTOR_COMMAND, commands[-1])
        self._muscle, self.width_us = probe.muscle, probe.width_us

    def _send(self, crank: CrankState) -> None:
        command = probes.one_muscles_command(crank, self._muscles, self._muscle, self.width_us)
        self._link.send(topics.COMMAND, command)
        self._link.send(topics.CONTROLLER, probes.inactive_state(crank, self.status))
