"""The last check before a torque. It trusts nothing that the controller says."""

import math
from collections import deque
from typing import NamedTuple

from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.devices import MOTOR, STIMULATOR
from fes_cycle_core.signals import YIELDING, MotorCommand, MotorState, RideStatus, Stimulation
from fes_cycle_core.units import MILLISECOND_NS, RPM, SECOND_NS
from fes_cycle_description.config.schema import Config
from fes_cycle_safety import limits
from fes_cycle_safety.excess import Excess
from fes_cycle_safety.permission import Permission

# A drive's measure may be this noisy. At its limit, it then seems overloaded at odds of e^-13.
# A sound one gives all that it is allowed for the whole ride, so for a stuck one they are longer.
_NOISE_NM, _LOG_ODDS, _UNASKED_LOG_ODDS, _LATELY_NS = 2.0, 13.0, 30.0, 200 * MILLISECOND_NS
_STUCK_ADVICE = "Ride again only once it passes the checks with nobody seated."


class Allowance(NamedTuple):
    """What the drive is to do in one period, at the crank."""

    torque_nm: float = 0.0
    cadence_rad_s: float = 0.0


class MotorGate(Permission):
    """Decides what the motor may do. It also needs the stimulator alive, so both stop together."""

    def __init__(self, config: Config, ride_id: str) -> None:
        super().__init__(MOTOR.role, ride_id, [STIMULATOR.role])
        self._limit_nm = limit_nm = config.motor.limit_nm
        self._may_resist = config.motor.may_resist
        self._takes_torque = bool(config.motor.model and config.motor.model.takes_torque)
        self._excess = Excess(
            limits.OVERLOAD * limit_nm, (limits.OVERLOAD - 1) * limit_nm, _LOG_ODDS
        )
        self._unasked = Excess(limits.UNASKED_NM, limits.UNASKED_NM, _UNASKED_LOG_ODDS)
        self._lately_nm: deque[float] = deque()
        self._ended_ns: deque[int] = deque()  # when each of those torques ended
        self._measured_rad_s = 0.0
        self._asked = self._allowed = Allowance()
        self._started_ns = self._allowed_ns = 0

    @property
    def running(self) -> bool:
        """Only while the supervisor's guards watch the motion."""
        return super().running and bool(self._status.motion)

    @property
    def at_rest(self) -> bool:
        """Nothing has gone wrong, and the motor is not wanted."""
        return self._status.state in ("idle", "paused", "running") and not (
            self.running or self.fault
        )

    @property
    def target_rad_s(self) -> float:
        return self._status.target_cadence_rpm * RPM

    def hear_pulses(self, applied: Stimulation, now_ns: int) -> None:
        if applied.ride_id == self._ride_id:
            self._ages[STIMULATOR.role].accept(applied.stamp_ns, now_ns)

    def hear_commands(
        self, commands: list[MotorCommand], rival: Reason | None, now_ns: int
    ) -> None:
        self.hear_rival(rival)
        for command in commands:
            self.hear_command(command, now_ns)

    def hear_command(self, command: MotorCommand, now_ns: int) -> None:
        if self._accepts(command.ride_id, command.stamp_ns, self._flaw(command), now_ns):
            self._asked = Allowance(command.torque_nm, command.cadence_rad_s)

    def hear_drive(self, state: MotorState) -> None:
        """Each of the drive's own measurements, once."""
        self._measured_rad_s = state.cadence_rad_s
        is_overloaded = self._excess.is_sure(state.torque_nm, _NOISE_NM)
        is_stuck = self._takes_torque and self._is_stuck(state.torque_nm)
        if is_overloaded or is_stuck:
            self.trip(self._overload(state.torque_nm))

    def release(self, now_ns: int) -> Allowance:
        """For the period that begins now."""
        self._begin_period(now_ns)
        self._lately_nm.append(self._allowed.torque_nm)
        self._ended_ns.append(now_ns)
        while now_ns - self._ended_ns[0] > _LATELY_NS:
            del self._lately_nm[0], self._ended_ns[0]
        step_s, self._allowed_ns = (now_ns - self._allowed_ns) / SECOND_NS, now_ns
        excess_rad_s = self._measured_rad_s - self.target_rad_s
        if not (self.running and math.isfinite(excess_rad_s)):
            self._allowed = Allowance()
            return self._allowed
        asked = self._asked if self._is_fresh(now_ns) else Allowance()
        if self._status.motion in YIELDING:
            # Written so that NaN gives nothing.
            most_nm = self._status.relaxed_nm if self._status.relaxed_nm > 0 else 0.0
            asked = asked._replace(torque_nm=min(max(asked.torque_nm, 0.0), most_nm))
        self._allowed = Allowance(
            self._torque_nm(asked.torque_nm, excess_rad_s, step_s, now_ns),
            self._cadence_rad_s(min(asked.cadence_rad_s, self.target_rad_s), step_s),
        )
        return self._allowed

    def _follow(self, status: RideStatus, now_ns: int) -> None:
        if status.start_count != self._status.start_count:
            self._started_ns = now_ns

    def _is_stuck(self, torque_nm: float) -> bool:
        allowed_nm = [0.0, self._allowed.torque_nm, *self._lately_nm]
        asked_nm = min(max(torque_nm, min(allowed_nm)), max(allowed_nm))
        return self._unasked.is_sure(torque_nm - asked_nm, _NOISE_NM)

    def _overload(self, torque_nm: float) -> Reason:
        if abs(torque_nm) <= self._limit_nm:
            error = f"{torque_nm:+.1f} N·m, which it was not asked for"
            return Cause.MOTOR_ERROR.reason(error=error, advice=_STUCK_ADVICE)
        # A drive that takes a speed has no limit. It rightly fights legs that force it off that.
        lack_rad_s = self._allowed.cadence_rad_s - self._measured_rad_s
        if not self._takes_torque and math.copysign(1, torque_nm) * lack_rad_s > limits.FADE_RAD_S:
            return Cause.MOTOR_AT_LIMIT.reason()
        return Cause.MOTOR_OVERLOAD.reason(torque_nm=abs(torque_nm), limit_nm=self._limit_nm)

    def _torque_nm(self, asked_nm: float, excess_rad_s: float, step_s: float, now_ns: int) -> float:
        ramp = (now_ns - self._started_ns) / (limits.MOTOR_SOFT_START_S * SECOND_NS)
        fades = excess_rad_s / limits.FADE_RAD_S
        last_nm, rise_nm = self._allowed.torque_nm, limits.TORQUE_RISE_NM_S * step_s
        if asked_nm > 0:
            share = max(0.0, min(ramp, 1 - fades))
            return min(asked_nm, share * self._limit_nm, max(0.0, last_nm) + rise_nm)
        share = max(0.0, min(ramp, 2 + fades)) if self._may_resist else 0.0
        return max(asked_nm, -share * self._limit_nm, min(0.0, last_nm) - rise_nm)

    def _cadence_rad_s(self, asked_rad_s: float, step_s: float) -> float:
        last_rad_s, change_rad_s = self._allowed.cadence_rad_s, limits.SPEED_CHANGE_RAD_S2 * step_s
        return min(max(asked_rad_s, last_rad_s - change_rad_s), last_rad_s + change_rad_s)

    def _flaw(self, command: MotorCommand) -> str:
        # Written with `not`, so that NaN is refused too.
        if not abs(command.torque_nm) <= self._limit_nm:
            return f"{command.torque_nm:g} N·m is outside the motor's limit"
        if not 0 <= command.cadence_rad_s < math.inf:
            return f"the motor cannot hold {command.cadence_rad_s / RPM:g} rpm"
        return ""
