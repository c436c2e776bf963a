"""Decides whether the ride may run, counts its progress and ends it."""

import math
from collections.abc import Sequence
from typing import Any

from fes_cycle_control.motor.latest_turn import Powers
from fes_cycle_control.motor.probe import CALIBRATION_RPM
from fes_cycle_control.supervision.limits import Limits
from fes_cycle_control.supervision.motor_stretch import MotorStretch
from fes_cycle_control.supervision.phases import IN_WORDS, CalibrationPhases, Phases
from fes_cycle_control.supervision.programme import Programme, time_left_s
from fes_cycle_control.supervision.start_windows import StartWindows
from fes_cycle_control.supervision.stretch import Stretch
from fes_cycle_control.supervision.unaided_stretch import UnaidedStretch
from fes_cycle_control.supervision.watchdog import Watchdog
from fes_cycle_control.supervision.work_meter import WorkMeter
from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.signals import (
    ControllerState,
    CrankState,
    DesiredCrank,
    Diagnosis,
    MotorCommand,
    MotorState,
    Reply,
    RiderTorque,
    RideStatus,
    Stimulation,
    Work,
)
from fes_cycle_core.units import MILLISECOND_NS, RPM, SECOND_NS, TURN_RAD, span_in_words
from fes_cycle_description.config.schema import LOWEST_CADENCE_RPM, Config
from fes_cycle_description.config.stages import Stage
from fes_cycle_safety.guard import Guard
from fes_cycle_safety.observer import Observer
from fes_cycle_safety.state import StateMachine

_LONGEST_UNATTENDED_WAIT_NS = 30 * SECOND_NS
# Somebody may have to start an external node by hand.
_LONGEST_WAIT_FOR_EXTERNAL_NS = 120 * SECOND_NS
# DDS tells of a publisher first, and of its node's name up to this much later.
_NAMING_NS = 3 * SECOND_NS
_LONGEST_LAPSE_NS = 350 * MILLISECOND_NS
_HICCUP_NS = 80 * MILLISECOND_NS
_ATTENDANCE_NS = 1500 * MILLISECOND_NS
# Nothing has gone wrong with the rider in these, so Start alone carries on.
_PAUSING = (Cause.DID_NOT_MOVE, Cause.LIMIT_TOO_LOW)


class Supervisor:
    """Combines the state machine, the watchdog and the guards on motion into the ride's status."""

    def __init__(
        self,
        config: Config,
        ride_id: str,
        awaited: list[str],
        unattended: bool,
        calibrating: bool = False,
        external: Sequence[str] = (),
    ) -> None:
        """An unattended ride, which is a simulated one, starts by itself and ends at a fault.

        In a calibration the crank may stand still anywhere, and nothing is counted to an end.
        """
        self.machine = StateMachine()
        self.watchdog = Watchdog(config, ride_id, awaited, external)
        self._config = config
        self._ride_id = ride_id
        self._unattended = unattended
        self._calibrating = calibrating
        self._programme = Programme(config)
        self._stage: Stage | None = None
        self._limits = Limits(config)
        self._attended_until_ns = math.inf
        self._start_windows = StartWindows(config)
        self._target_rpm = CALIBRATION_RPM if calibrating else config.trajectory.cadence_rpm
        self._crank: CrankState | None = None
        self._stretch: Stretch | None = None
        #: What the legs did as of the latest status, if the ride was being pedalled.
        self.rider: RiderTorque | None = None
        self._observer = Observer(config)
        self._meter = WorkMeter(config, ride_id, self._observer) if config.motor.kind else None
        self._longest_wait_ns = (
            _LONGEST_WAIT_FOR_EXTERNAL_NS if external else _LONGEST_UNATTENDED_WAIT_NS
        )
        self._naming_until_ns = 0
        self._first_tick_ns: int | None = None
        self._last_tick_ns = math.inf
        self._patient_until_ns = 0
        self._elapsed_ns = 0
        self._turned_rad = 0.0

    def start(self, now_ns: int) -> Reply:
        reply = self.machine.start(self._objection(now_ns))
        if reply.success and self._crank:
            guard = Guard(self._config, self._observer, self._crank)
            if self._meter:
                phases = (CalibrationPhases if self._calibrating else Phases)(self._config)
                self._stretch = MotorStretch(guard, self._meter, phases)
            elif not self._calibrating:
                self._stretch = UnaidedStretch(guard, self._config, self._limits)
            self._attended_until_ns = math.inf
        return reply

    def stop(self) -> Reply:
        return self.machine.finish("stop", Cause.STOPPED.reason())

    def set_cadence(self, cadence_rpm: float) -> Reply:
        # Leave room for ripple, or the overspeed guard would trip.
        highest_rpm = min(
            self._config.highest_cadence_rpm, 0.9 * self._config.safety.max_cadence_rpm
        )
        if not LOWEST_CADENCE_RPM <= cadence_rpm <= highest_rpm:
            return Reply(
                False, f"The cadence must be from {LOWEST_CADENCE_RPM:g} to {highest_rpm:g} rpm."
            )
        self._target_rpm = cadence_rpm
        return Reply(True, f"The target is now {cadence_rpm:g} rpm.")

    def set_intensity(self, intensity: float, muscle: str | None = None) -> Reply:
        limits, before = self._limits, self._limits.by_muscle
        reply = limits.set_all(intensity) if muscle is None else limits.set_own(muscle, intensity)
        if self._stretch and limits.by_muscle != before:
            self._stretch.hear_new_limits()
        return reply

    def attend(self, now_ns: int) -> Reply:
        """From now on, this start lasts only while somebody keeps saying that they watch it."""
        self._attended_until_ns = now_ns + _ATTENDANCE_NS
        return Reply(self.machine.state == "running", f"The state is {self.machine.state}.")

    def hear_rival(self, rival: Reason | None, now_ns: int) -> None:
        """Whether a second node publishes the crank or the trajectory."""
        self.watchdog.rival = rival
        if rival:
            self._heed_trouble(rival, now_ns)

    def hear(self, node: str, signal: Any, now_ns: int) -> None:
        """Notes that a watched node is alive, and acts on what its message says."""
        is_crank = isinstance(signal, CrankState)
        if is_crank and not math.isfinite(signal.angle_rad + signal.cadence_rad_s):
            return
        is_motor = isinstance(signal, MotorState)
        if is_motor and not math.isfinite(
            signal.torque_nm + signal.angle_rad + signal.cadence_rad_s
        ):
            return
        if not self.watchdog.hear(node, signal.ride_id, signal.stamp_ns, now_ns):
            return
        if is_crank:
            self._follow_crank(signal)
        elif not (stretch := self._pedalling):
            return
        elif isinstance(signal, Stimulation):
            self._limits.hear_pulses(signal, self._turned_rad / TURN_RAD)
            stretch.hear_pulses(signal)
        elif is_motor:
            stretch.guard.hear_motor(signal)
        elif isinstance(signal, MotorCommand) or signal.start_count != self.machine.start_count:
            return
        elif isinstance(signal, DesiredCrank):
            stretch.hear_desired(signal)
        elif isinstance(signal, ControllerState):
            self._heed_law(signal, stretch)

    def status(self, now_ns: int) -> RideStatus:
        """Applies every rule that depends on time, and says where the ride stands."""
        machine = self.machine
        # Check this first: after a freeze here, every other node would look silent.
        if now_ns - self._last_tick_ns > _LONGEST_LAPSE_NS:
            machine.fault(Cause.NODE_FROZEN.reason(node="supervisor"))
        # After a short stall of the whole computer, the others need a moment to be heard again.
        if now_ns - self._last_tick_ns > _HICCUP_NS:
            self._patient_until_ns = now_ns + _HICCUP_NS
        self._last_tick_ns = now_ns
        if trouble := self.watchdog.trouble(now_ns, patient=now_ns < self._patient_until_ns):
            self._heed_trouble(trouble, now_ns)
        if now_ns > self._attended_until_ns:
            machine.pause(Cause.PAGE_CLOSED.reason())
        if stretch := self._pedalling:
            self._heed_motion(stretch)
        if self._pedalling and not self._calibrating:
            self._finish_if_complete()
        # The operator's own cadence holds until the next stage.
        stage = self._programme.stage(self._elapsed_ns / SECOND_NS)
        if stage and stage != self._stage and not self._calibrating:
            self._stage, self._target_rpm = stage, stage.cadence_rpm
        if self._unattended:
            self._stand_in_for_operator(now_ns)
        reason = machine.reason
        if machine.state == "idle":
            reason = self._objection(now_ns) or Cause.READY.reason()
        elif machine.state == "running" and (words := self._progress_in_words()):
            reason = reason._replace(sentence=f"{reason.sentence} {words}")
        guard = stretch.guard if (stretch := self._pedalling) else None
        self.rider = self._observer.result() if guard else None
        warning = self._warning(now_ns)
        return RideStatus(
            stamp_ns=now_ns,
            ride_id=self._ride_id,
            state=machine.state,
            reason=reason.text,
            end_reason=machine.end_reason,
            start_count=machine.start_count,
            target_cadence_rpm=self._target_rpm,
            elapsed_s=self._elapsed_ns / SECOND_NS,
            revolutions=self._turned_rad / TURN_RAD,
            intensity=self._limits.of_all,
            cause=reason.cause,
            motion=guard.motion if guard else "",
            limited=guard.limited if guard else False,
            warning=warning.text if warning else "",
            limited_muscles=tuple(self._limits.own),
            muscle_intensities=tuple(self._limits.own.values()),
            held=self._limits.held or bool(guard and any(guard.muscles.weakened.values())),
            relaxed_nm=guard.most_in_a_yield_nm(self.rider) if guard and self.rider else 0.0,
        )

    def work(self, now_ns: int) -> Work | None:
        """Only a ride with a motor measures it."""
        if not self._meter:
            return None
        if isinstance(stretch := self._pedalling, MotorStretch):
            phase = "rest" if stretch.guard.motion == "resting" else stretch.phases.phase
            return self._meter.work(phase, stretch.turn.powers_w, now_ns)
        return self._meter.work("", Powers(), now_ns)

    def health(self, now_ns: int) -> Diagnosis:
        machine = self.machine
        if machine.state == "fault" or machine.end_reason == "fault":
            return Diagnosis.of("error", machine.reason)
        if warning := self._warning(now_ns):
            return Diagnosis.of("warning", warning)
        return Diagnosis("ok", machine.state)

    @property
    def _pedalling(self) -> Stretch | None:
        return self._stretch if self.machine.state == "running" else None

    def _progress_in_words(self) -> str:
        words = [self._stage.in_words] if self._stage and self._stage.name else []
        if isinstance(self._stretch, MotorStretch) and self._stretch.phases.phase in IN_WORDS:
            words.append(IN_WORDS[self._stretch.phases.phase])
        return " ".join(words)

    def _follow_crank(self, crank: CrankState) -> None:
        last, self._crank = self._crank, crank
        if self.machine.state != "running" or last is None:
            return
        if not crank.zeroed:
            self.machine.fault(Cause.ZERO_LOST.reason())
            return
        self._elapsed_ns += crank.stamp_ns - last.stamp_ns
        self._turned_rad += crank.angle_rad - last.angle_rad
        if abs(crank.cadence_rad_s) > self._config.safety.max_cadence_rpm * RPM:
            self.machine.fault(Cause.OVERSPEED.reason(cadence_rpm=crank.cadence_rad_s / RPM))
        if self._stretch:
            self._stretch.guard.target_rad_s = self._target_rpm * RPM
            self._stretch.hear_crank(crank)

    def _heed_trouble(self, trouble: Reason, now_ns: int) -> None:
        """An intruder stops the pulses at once, and the reason is completed as more is known."""
        machine, intruder = self.machine, self.watchdog.intruder(now_ns)
        if trouble.cause == Cause.SECOND_PUBLISHER and machine.state in ("running", "paused"):
            self._naming_until_ns = now_ns + _NAMING_NS
        stretch = self._stretch
        machine.fault(stretch.explain(trouble) if stretch else trouble)
        if intruder and machine.state == "fault" and now_ns < self._naming_until_ns:
            machine.reason = intruder

    def _heed_motion(self, stretch: Stretch) -> None:
        if isinstance(stretch, MotorStretch):
            elapsed_s = self._elapsed_ns / SECOND_NS
            left_s = time_left_s(
                self._config, self._programme, elapsed_s, self._turned_rad, self._target_rpm
            )
            stretch.follow_ride(elapsed_s, left_s)
        if (trouble := stretch.trouble()) and not self._excused(trouble):
            self.machine.fault(trouble)

    def _heed_law(self, state: ControllerState, stretch: Stretch) -> None:
        if state.ending == "fault":
            self.machine.fault(Reason(Cause.LAW_FAILED.value, state.notice))
            return
        ending = stretch.ending(state)
        ends = self._config.ride.stop_on_saturation
        if ending and ends and not self._excused(ending.reason):
            self.machine.finish(*ending)

    def _excused(self, symptom: Reason) -> bool:
        """Stops the pulses if the rider is not at fault, and says whether it did."""
        # Missing pulses look like a spasm or like tired muscles.
        if self.watchdog.pulses_are_skipped:
            words = f" That may explain this, but check the rider too: {symptom.sentence}"
            self.machine.fault(Cause.PULSES_SKIPPED.reason(symptom=words))
        elif symptom.cause in _PAUSING:
            self.machine.pause(symptom)
        return self.machine.state != "running"

    def _warning(self, now_ns: int) -> Reason | None:
        """The most pressing one."""
        if self._pedalling and self.watchdog.pulses_are_skipped:
            return Cause.SKIPPING_PULSES.reason()
        if (stretch := self._pedalling) and (warning := stretch.warning()):
            return warning
        held = self._limits.held and self.machine.state != "finished"
        return self.watchdog.warning(now_ns) or (Cause.DOSES_HELD.reason() if held else None)

    def _objection(self, now_ns: int) -> Reason | None:
        if absentee := self.watchdog.absentee():
            return Cause.WAITING_FOR_NODE.reason(node=absentee)
        if trouble := self.watchdog.absent_external(now_ns) or self.watchdog.trouble(now_ns):
            return trouble
        if self._crank is None or not self._crank.zeroed:
            return Cause.NOT_ZEROED.reason()
        if self._crank.turn_check == "failed":
            return Cause.TURN_CHECK_FAILED.reason()
        if self._crank.turn_check != "passed" and not self.watchdog.pulses_reach_nobody:
            return Cause.TURN_NOT_CHECKED.reason()
        if self._calibrating or self._meter:
            return None
        return self._start_windows.objection(self._crank.angle_rad, self._crank.cadence_rad_s)

    def _finish_if_complete(self) -> None:
        ride = self._config.ride
        if ride.revolutions and self._turned_rad >= ride.revolutions * TURN_RAD:
            reason = Cause.REVOLUTIONS_COMPLETED.reason(revolutions=ride.revolutions)
            self.machine.finish("revolutions", reason)
        if ride.duration_s and self._elapsed_ns >= ride.duration_s * SECOND_NS:
            reason = Cause.DURATION_COMPLETED.reason(duration=span_in_words(ride.duration_s))
            self.machine.finish("duration", reason)
        if (whole_s := self._programme.duration_s) and self._elapsed_ns >= whole_s * SECOND_NS:
            self.machine.finish("duration", Cause.PROGRAMME_COMPLETED.reason())

    def _stand_in_for_operator(self, now_ns: int) -> None:
        if self._first_tick_ns is None:
            self._first_tick_ns = now_ns
        if self.machine.state == "paused" and self.machine.reason.cause == Cause.DID_NOT_MOVE:
            self.machine.finish("fault", self.machine.reason)
        elif self.machine.state == "fault" and now_ns >= self._naming_until_ns:
            self.stop()
        elif self.machine.state == "idle":
            if not (objection := self._objection(now_ns)):
                self.start(now_ns)
            elif now_ns - self._first_tick_ns > self._longest_wait_ns:
                sentence = f"The ride could not start. {objection.sentence}"
                self.machine.finish("fault", objection._replace(sentence=sentence))
