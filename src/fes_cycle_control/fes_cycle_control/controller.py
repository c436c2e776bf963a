"""Answers each crank sample with a command. The same inputs give the same bits."""

import math

from fes_cycle_control.laws.base import Sample
from fes_cycle_control.laws.learning.law import LearningLaw
from fes_cycle_control.laws.registry import failure, make_law
from fes_cycle_control.laws.single_width import SingleWidthLaw
from fes_cycle_control.laws.sliding_mode import errors
from fes_cycle_control.motor.assistance import Assistance
from fes_cycle_core.causes import Cause
from fes_cycle_core.signals import (
    WELL,
    ControllerState,
    CrankState,
    DesiredCrank,
    Diagnosis,
    MotorCommand,
    MotorState,
    RiderTorque,
    RideStatus,
    Stimulation,
)
from fes_cycle_core.timing import FRESH_NS
from fes_cycle_core.units import MILLISECOND_NS, SECOND_NS
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.regions import regions

# While the trajectory is unheard its angle keeps advancing, so the first pulse after a long gap
# would be at full width. The supervisor's limits are shorter, so a dead node is named first.
_LONGEST_UNHEARD_NS = 400 * MILLISECOND_NS


class Controller:
    """Gives a law its sample, and holds what it asks for within the ceilings."""

    def __init__(self, config: Config) -> None:
        self.law = make_law(config)
        #: With a motor: what goes with the latest command.
        self.motor_command: MotorCommand | None = None
        self._assistance = Assistance(config, self.law) if config.motor.kind else None
        self._gains = config.controller
        self._regions = regions(config)
        self._currents_ma = {name: it.current_ma for name, it in config.stimulated.items()}
        self._no_widths_us = dict.fromkeys(config.stimulated, 0.0)
        self._learner = self.law if isinstance(self.law, LearningLaw) else None
        self._single_width = self.law if isinstance(self.law, SingleWidthLaw) else None
        self._ceilings_us = config.ceilings_us
        self._start_count = self._started_ns = self._answered_ns = 0
        self._trajectory_unheard = False
        self._notice = ""

    def answer(
        self,
        crank: CrankState,
        desired: DesiredCrank | None,
        status: RideStatus,
        motor: MotorState | None = None,
        rider: RiderTorque | None = None,
    ) -> tuple[Stimulation, ControllerState]:
        goal = trusted_goal(crank, desired, status)
        rider = fresh(rider, crank)
        if self._assistance and not (rider and motor_drives(motor, crank)):
            goal = None
        motor_nm = motor.torque_nm if goal and motor else 0.0
        starting = goal is not None and status.start_count != self._start_count
        if starting:
            self._start_count = status.start_count
            self._started_ns = self._answered_ns = crank.stamp_ns
        intensity = min(status.intensity, 1.0) if status.intensity > 0 else 1.0
        sample = self._sample(crank, goal or (crank.angle_rad, crank.cadence_rad_s, 0.0), status)
        if rider:
            sample = sample._replace(rider=rider._replace(stamp_ns=crank.stamp_ns))
        slip_rad_s = desired.slip_rad_s if goal and desired else 0.0
        widths_us, v_us, ending, notice = self._no_widths_us.copy(), 0.0, "", ""
        if goal:
            self._answered_ns = crank.stamp_ns
            try:
                given = self._for_the_law(sample, slip_rad_s, status)
                widths_us |= self._widths_us(given, motor_nm, status, starting)
                if not (self._assistance and self._assistance.is_passive):
                    v_us, ending, notice = self._law_says(widths_us)
            except Exception as error:
                ending, notice = "fault", Cause.LAW_FAILED.reason(error=failure(error)).text
        self._notice = notice
        if assistance := self._assistance:
            wish = assistance.torque_nm, assistance.cadence_rad_s
            wish = wish if goal and ending != "fault" else (0.0, 0.0)
            self.motor_command = MotorCommand(crank.stamp_ns, crank.ride_id, *wish)
        if desired:
            self._trajectory_unheard = crank.stamp_ns - desired.stamp_ns > _LONGEST_UNHEARD_NS
        currents_ma = [ma if widths_us[name] > 0 else 0.0 for name, ma in self._currents_ma.items()]
        pulses = tuple(widths_us), tuple(widths_us.values()), tuple(currents_ma)
        command = Stimulation(crank.stamp_ns, crank.ride_id, *pulses)
        e1_rad, e2_rad_s = errors(self._gains, sample)
        state = ControllerState(
            stamp_ns=crank.stamp_ns,
            ride_id=crank.ride_id,
            start_count=status.start_count,
            active=goal is not None,
            angle_rad=crank.angle_rad,
            cadence_rad_s=crank.cadence_rad_s,
            desired_angle_rad=sample.desired_angle_rad,
            desired_cadence_rad_s=sample.desired_cadence_rad_s,
            desired_acceleration_rad_s2=sample.desired_acceleration_rad_s2,
            e1_rad=e1_rad,
            e2_rad_s=e2_rad_s,
            v_us=v_us,
            region=",".join(sample.in_region),
            ending=ending,
            notice=notice,
            intensity=intensity,
            slip_rad_s=slip_rad_s,
            motion=status.motion,
            drag_rad_s2=self._learner.drag_rad_s2 if self._learner else 0.0,
            motor_torque_nm=motor_nm,
            limited_muscles=status.limited_muscles,
            muscle_intensities=status.muscle_intensities,
            held=status.held,
            rider=rider[2:] if rider else (),
        )
        return command, state

    def health(self) -> Diagnosis:
        if self._trajectory_unheard:
            return Diagnosis.of("error", Cause.TRAJECTORY_UNHEARD.reason())
        if self._notice:
            return Diagnosis.of("warning", Cause.LAW_NOTICE.reason(notice=self._notice))
        return WELL

    def _sample(
        self, crank: CrankState, goal: tuple[float, float, float], status: RideStatus
    ) -> Sample:
        led_rad = crank.angle_rad + self.law.lead_time_s * max(crank.cadence_rad_s, 0.0)
        return Sample(
            (crank.stamp_ns - self._started_ns) / SECOND_NS,
            (crank.stamp_ns - self._answered_ns) / SECOND_NS,
            crank.angle_rad,
            crank.cadence_rad_s,
            *goal,
            tuple([name for name, arc in self._regions.items() if arc.holds(led_rad)]),
            # A law may divide by a ceiling. Under a limit of 0, the gate passes nothing anyway.
            {
                name: (status.intensity_of(name) or 1.0) * ceiling_us
                for name, ceiling_us in self._ceilings_us.items()
            },
        )

    def _for_the_law(self, sample: Sample, slip_rad_s: float, status: RideStatus) -> Sample:
        """The learning law cannot wind up, and needs the planned cadence to see a rider tire."""
        if not self._learner:
            return sample
        self._learner.motion, self._learner.held = status.motion, status.held
        if not slip_rad_s:
            return sample
        return sample._replace(desired_cadence_rad_s=sample.desired_cadence_rad_s + slip_rad_s)

    def _widths_us(
        self, sample: Sample, motor_nm: float, status: RideStatus, starting: bool
    ) -> dict[str, float]:
        if not self._assistance:
            return self._ask(sample, starting)
        if starting:
            self._assistance.start(sample)
        return self._assistance.answer(sample, motor_nm, status, self._ask)

    def _law_says(self, widths_us: dict[str, float]) -> tuple[float, str, str]:
        """Its v, its ending and its notice."""
        v_us = self._single_width.v_us if self._single_width else -max(widths_us.values())
        return v_us, str(self.law.ending), str(self.law.notice)

    def _ask(self, sample: Sample, starting: bool) -> dict[str, float]:
        if starting:
            self.law.start()
        held_us, ceilings_us = {}, dict(sample.ceilings_us)
        for name, width_us in self.law.widths_us(sample).items():
            if name not in ceilings_us or not math.isfinite(width_us):
                raise ValueError(f"it asked for {width_us} µs on {name}")
            # A muscle cannot brake, so a negative width means no pulse.
            held_us[name] = max(0.0, min(float(width_us), ceilings_us[name]))
        return held_us


def fresh(rider: RiderTorque | None, crank: CrankState) -> RiderTorque | None:
    """This drops an earlier start's. The gates stop far sooner if the supervisor is silent."""
    return rider if rider and crank.stamp_ns - rider.stamp_ns <= _LONGEST_UNHEARD_NS else None


def motor_drives(motor: MotorState | None, crank: CrankState) -> bool:
    """Pulses stop with the motor, and do not wait for the supervisor to notice."""
    if not (motor and motor.driving and math.isfinite(motor.torque_nm)):
        return False
    return crank.stamp_ns - motor.stamp_ns <= FRESH_NS


def trusted_goal(
    crank: CrankState, desired: DesiredCrank | None, status: RideStatus
) -> tuple[float, float, float] | None:
    """The desired angle, cadence and acceleration at the sample's stamp, if they can be trusted."""
    if status.state != "running" or not crank.zeroed or desired is None:
        return None
    age_ns = crank.stamp_ns - desired.stamp_ns
    if desired.start_count != status.start_count or abs(age_ns) > FRESH_NS:
        return None
    age_s, acceleration = age_ns / SECOND_NS, desired.acceleration_rad_s2
    angle_rad = desired.angle_rad + age_s * (desired.cadence_rad_s + age_s * acceleration / 2)
    cadence_rad_s = desired.cadence_rad_s + age_s * acceleration
    measured = crank.angle_rad + crank.cadence_rad_s
    if not math.isfinite(angle_rad + cadence_rad_s + desired.slip_rad_s + measured):
        return None
    return angle_rad, cadence_rad_s, acceleration
