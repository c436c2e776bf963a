"""Decides whether the ride may run, counts its progress and ends it."""

import math

from fes_cycle_control.supervision.motion_guard import MotionGuard
from fes_cycle_control.supervision.programme import Programme
from fes_cycle_control.supervision.start_windows import StartWindows
from fes_cycle_control.supervision.state_machine import StateMachine
from fes_cycle_control.supervision.watchdog import Watchdog
from fes_cycle_core.signals import ControllerState, CrankState, Reply, RideStatus
from fes_cycle_core.units import MILLISECOND_NS, SECOND_NS, TURN_RAD
from fes_cycle_description.config.schema import HIGHEST_CADENCE_RPM, LOWEST_CADENCE_RPM, Config
from fes_cycle_description.config.stages import Stage
from fes_cycle_description.model.muscles import spoken

_LONGEST_UNATTENDED_WAIT_NS = 30 * SECOND_NS
_LONGEST_LAPSE_NS = 350 * MILLISECOND_NS
_HICCUP_NS = 80 * MILLISECOND_NS
_ATTENDANCE_NS = 1500 * MILLISECOND_NS
LEAST_INTENSITY = 0.1
# Other programs tell from these two reasons what an idle ride waits for.
READY = "Ready to start."
NOT_ZEROED = (
    "The crank is not zeroed. Hold the right crank horizontal and forward, then run "
    "`fes-cycle zero --angle-deg 0`."
)
_ENDINGS = {
    "saturation": "The {muscles} reached its pulse width ceiling",
    "fatigue": "The cadence can no longer be held within the ceilings",
}


class Supervisor:
    def __init__(
        self,
        config: Config,
        ride_id: str,
        awaited: list[str],
        unattended: bool,
        calibrating: bool = False,
    ) -> None:
        """An unattended ride, which is a simulated one, starts by itself and ends at a fault.

        In a calibration the crank may stand still anywhere, and nothing is counted to an end.
        """
        self.machine = StateMachine()
        self.watchdog = Watchdog(ride_id, awaited, config.safety.require_recording)
        self._config = config
        self._ride_id = ride_id
        self._unattended = unattended
        self._calibrating = calibrating
        self._programme = Programme(config)
        self._stage: Stage | None = None
        self._intensity = 1.0
        self._attended_until_ns = math.inf
        self._start_windows = StartWindows(config)
        self._target_rpm = config.trajectory.cadence_rpm
        self._crank: CrankState | None = None
        self._motion: MotionGuard | None = None
        self._first_tick_ns: int | None = None
        self._last_tick_ns = math.inf
        self._patient_until_ns = 0
        self._elapsed_ns = 0
        self._turned_rad = 0.0

    def start(self, now_ns: int) -> Reply:
        reply = self.machine.start(self._objection(now_ns))
        if reply.success and self._crank:
            self._motion = MotionGuard(self._config, self._crank, pedalling=not self._calibrating)
            self._attended_until_ns = math.inf
        return reply

    def stop(self) -> Reply:
        return self.machine.finish("stop", "Stopped by the operator.")

    def set_cadence(self, cadence_rpm: float) -> Reply:
        # Leave room for ripple, or the overspeed guard would trip.
        highest_rpm = min(HIGHEST_CADENCE_RPM, 0.9 * self._config.safety.max_cadence_rpm)
        if not LOWEST_CADENCE_RPM <= cadence_rpm <= highest_rpm:
            return Reply(
                False, f"The cadence must be from {LOWEST_CADENCE_RPM:g} to {highest_rpm:g} rpm."
            )
        self._target_rpm = cadence_rpm
        return Reply(True, f"The target is now {cadence_rpm:g} rpm.")

    def set_intensity(self, intensity: float) -> Reply:
        if not LEAST_INTENSITY <= intensity <= 1:
            return Reply(False, f"The intensity must be from {LEAST_INTENSITY:.0%} to 100%.")
        self._intensity = intensity
        return Reply(True, f"Pulses may now reach {intensity:.0%} of their ceilings.")

    def attend(self, now_ns: int) -> Reply:
        """From now on, this start lasts only while somebody keeps saying that they watch it."""
        self._attended_until_ns = now_ns + _ATTENDANCE_NS
        return Reply(self.machine.state == "running", f"The state is {self.machine.state}.")

    def hear_crank(self, crank: CrankState, now_ns: int) -> None:
        if not math.isfinite(crank.angle_rad + crank.cadence_rad_s):
            return
        if not self.watchdog.hear("encoder", crank.ride_id, crank.stamp_ns, now_ns):
            return
        last, self._crank = self._crank, crank
        if self.machine.state != "running" or last is None or self._motion is None:
            return
        if not crank.zeroed:
            self.machine.fault("The encoder lost its zero. Reset, then zero the crank again.")
            return
        self._elapsed_ns += crank.stamp_ns - last.stamp_ns
        self._turned_rad += crank.angle_rad - last.angle_rad
        if trouble := self._motion.check(crank):
            self.machine.fault(trouble)

    def hear_controller(self, state: ControllerState, now_ns: int) -> None:
        if not self.watchdog.hear("controller", state.ride_id, state.stamp_ns, now_ns):
            return
        current = self.machine.state == "running" and state.start_count == self.machine.start_count
        if current and state.ending == "fault":
            self.machine.fault(state.notice)
        elif current and state.ending in _ENDINGS and self._config.ride.stop_on_saturation:
            muscles = spoken(state.region).replace(",", " or ") or "pulse"
            reason = _ENDINGS[state.ending].format(muscles=muscles)
            self.machine.finish(
                state.ending, f"{reason}: the muscles are tired, or the load is too high."
            )

    def status(self, now_ns: int) -> RideStatus:
        """Applies every rule that depends on time, and says where the ride stands."""
        machine = self.machine
        # Every other node would look silent too, and take the blame.
        if now_ns - self._last_tick_ns > _LONGEST_LAPSE_NS:
            machine.fault("The supervisor node was frozen. Is the computer overloaded or asleep?")
        # After a hiccup of the whole computer, the others need a moment to be heard again.
        if now_ns - self._last_tick_ns > _HICCUP_NS:
            self._patient_until_ns = now_ns + _HICCUP_NS
        self._last_tick_ns = now_ns
        if trouble := self.watchdog.trouble(now_ns, patient=now_ns < self._patient_until_ns):
            machine.fault(trouble)
        if now_ns > self._attended_until_ns:
            machine.pause("Paused, because the operator's page was closed or lost its connection.")
        if machine.state == "running" and not self._calibrating:
            self._finish_if_complete()
        # The operator's own cadence holds until the next stage.
        stage = self._programme.stage(self._elapsed_ns / SECOND_NS)
        if stage and stage != self._stage:
            self._stage, self._target_rpm = stage, stage.cadence_rpm
        if self._unattended:
            self._stand_in_for_operator(now_ns)
        reason = machine.reason
        if machine.state == "idle":
            reason = self._objection(now_ns) or READY
        elif machine.state == "running" and (stage := self._stage):
            reason += f" {stage.name}: {stage.duration_s:g} s at {stage.cadence_rpm:g} rpm."
        return RideStatus(
            now_ns,
            self._ride_id,
            machine.state,
            reason,
            machine.end_reason,
            machine.start_count,
            self._target_rpm,
            self._elapsed_ns / SECOND_NS,
            self._turned_rad / TURN_RAD,
            self._intensity,
        )

    def _objection(self, now_ns: int) -> str:
        if absentee := self.watchdog.absentee():
            return f"Waiting for the {absentee} node."
        if trouble := self.watchdog.trouble(now_ns):
            return trouble
        if self._crank is None or not self._crank.zeroed:
            return NOT_ZEROED
        if self._calibrating:
            return ""
        return self._start_windows.objection(self._crank.angle_rad, self._crank.cadence_rad_s)

    def _finish_if_complete(self) -> None:
        ride = self._config.ride
        if ride.revolutions and self._turned_rad >= ride.revolutions * TURN_RAD:
            self.machine.finish("revolutions", f"Completed {ride.revolutions:g} revolutions.")
        if ride.duration_s and self._elapsed_ns >= ride.duration_s * SECOND_NS:
            self.machine.finish("duration", f"Completed {ride.duration_s:g} s.")
        if (whole_s := self._programme.duration_s) and self._elapsed_ns >= whole_s * SECOND_NS:
            self.machine.finish("duration", "Completed the programme.")

    def _stand_in_for_operator(self, now_ns: int) -> None:
        if self._first_tick_ns is None:
            self._first_tick_ns = now_ns
        if self.machine.state == "fault":
            self.stop()
        elif self.machine.state == "idle":
            reply = self.start(now_ns)
            if not reply.success and now_ns - self._first_tick_ns > _LONGEST_UNATTENDED_WAIT_NS:
                self.machine.finish("fault", f"The ride could not start. {reply.message}")
