"""Checks that the motor and the encoder tell of the same crank."""

import math

from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.signals import CrankState, MotorState
from fes_cycle_core.units import SECOND_NS
from fes_cycle_description.config.schema import Config
from fes_cycle_safety.limits import ROUNDED_RATIO, SLACK_RAD

# Samples that lie further apart cannot be brought to one moment.
_FURTHEST_APART_S = 0.05
# A sample that was held up on its way is wrongly stamped, and seems to be of another angle.
_SAMPLES_TO_BE_SURE = 4
# Slower than this, the sign of a cadence is noise.
_CREEPING_RAD_S = 0.03


class Coupling:
    """Follows one stretch of running, from a start to the next pause."""

    def __init__(self, config: Config) -> None:
        #: What would be wrong, if the latest samples are to be believed.
        self.suspicion: Reason | None = None
        self._disagreeing_ns: set[int] = set()
        motor_step_rad = math.radians(
            config.motor.model.angle_step_deg if config.motor.model else 0
        )
        self._tolerance_rad = SLACK_RAD + config.angle_step_rad + motor_step_rad
        self._last_rad: tuple[float, float] | None = None
        # By the motor and by the encoder, since they last agreed.
        self._motor_rad = self._crank_rad = 0.0
        self._apart_rad = 0.0
        self._window_s, self._alike_ns = config.encoder.cadence_window_s, -math.inf

    def check(self, motor: MotorState, crank: CrankState) -> Reason | None:
        apart_s = (crank.stamp_ns - motor.stamp_ns) / SECOND_NS
        if not motor.measured or abs(apart_s) > _FURTHEST_APART_S:
            return None
        motor_rad = motor.angle_rad + apart_s * motor.cadence_rad_s
        self.suspicion = trouble = self._compare((motor_rad, crank.angle_rad))
        # A reversed motor feels like stiff legs long before the angles are a chain's slack apart.
        if not trouble and self._are_opposed(motor, crank):
            self.suspicion = Cause.MOTOR_REVERSED.reason()
        self._disagreeing_ns = {*self._disagreeing_ns, motor.stamp_ns} if trouble else set()
        return trouble if len(self._disagreeing_ns) >= _SAMPLES_TO_BE_SURE else None

    def _are_opposed(self, motor: MotorState, crank: CrankState) -> bool:
        """Either way round. The crank's cadence lags, so one that turns back seems so at first."""
        slower, faster = sorted((motor.cadence_rad_s, crank.cadence_rad_s))
        if slower * faster > _CREEPING_RAD_S * _CREEPING_RAD_S:
            self._alike_ns = crank.stamp_ns
        opposed = slower < -_CREEPING_RAD_S and faster > _CREEPING_RAD_S
        return opposed and (crank.stamp_ns - self._alike_ns) / SECOND_NS > 2 * self._window_s

    def _compare(self, now_rad: tuple[float, float]) -> Reason | None:
        last_rad, self._last_rad = self._last_rad or now_rad, now_rad
        motor_rad, crank_rad = now_rad[0] - last_rad[0], now_rad[1] - last_rad[1]
        self._motor_rad += motor_rad
        self._crank_rad += crank_rad
        apart_rad = self._apart_rad + motor_rad - crank_rad
        left_rad = max(0.0, abs(apart_rad) - ROUNDED_RATIO * abs(crank_rad))
        self._apart_rad = math.copysign(left_rad, apart_rad)
        if left_rad < self._tolerance_rad / 10:
            self._motor_rad = self._crank_rad = 0.0
        if left_rad <= self._tolerance_rad:
            return None
        if self._motor_rad * self._crank_rad < 0 and abs(self._crank_rad) > left_rad / 5:
            return Cause.MOTOR_REVERSED.reason()
        return Cause.MOTOR_UNCOUPLED.reason(
            motor_deg=math.degrees(self._motor_rad), crank_deg=math.degrees(self._crank_rad)
        )
