"""The controller's side of a ride with a motor: it runs the law, and gives what that lacks."""

from collections.abc import Callable

from fes_cycle_control.laws.base import Law, Sample
from fes_cycle_control.laws.learning.law import LearningLaw
from fes_cycle_control.laws.learning.motor_help import MotorHelp
from fes_cycle_control.motor.cadence_floor import CadenceFloor, Shape
from fes_cycle_control.motor.latest_turn import LatestTurn, Powers
from fes_cycle_control.motor.urge import Urge
from fes_cycle_core.signals import WITHOUT_PULSES, YIELDING, RideStatus
from fes_cycle_description.config.schema import Config
from fes_cycle_safety.observer import AFTER_THE_RAMP_S

# After each passive stretch, the ceilings rise from 0 in this time.
FADE_IN_S = 10.0
# A law may divide by a ceiling, so none is quite 0.
_FAINTEST = 0.001

Ask = Callable[[Sample, bool], dict[str, float]]


class Assistance:
    """The same inputs give the same bits."""

    def __init__(self, config: Config, law: Law) -> None:
        self.torque_nm = self.cadence_rad_s = 0.0
        self._config = config
        self._learner = law if isinstance(law, LearningLaw) else None

    def start(self, sample: Sample) -> None:
        #: A yield may come in a passive phase, and does not end it.
        self.is_passive = True
        self._floor = CadenceFloor(self._config)
        self._turn = LatestTurn(sample.angle_rad)
        self._widths_us = dict.fromkeys(sample.ceilings_us, 0.0)
        self._began_s: float | None = None  # the stimulation
        self._flat_out, self._steady_s = False, 0.0

    def answer(
        self, sample: Sample, motor_nm: float, status: RideStatus, ask: Ask
    ) -> dict[str, float]:
        """The widths. `ask` gets them from the law, which it starts first if told to."""
        if status.motion not in YIELDING:
            self.is_passive = status.motion == "passive"
        is_steady = status.motion == "passive" and not sample.desired_acceleration_rad_s2
        self._steady_s = self._steady_s + sample.step_s if is_steady else 0.0
        self._measure(sample, motor_nm, status.motion in ("resting", "braked"))
        self._widths_us, shape = dict.fromkeys(self._widths_us, 0.0), Shape()
        if not self.is_passive:
            self._widths_us |= self._stimulate(sample, motor_nm, status, ask)
            if self._learner and status.motion != "resting":
                shape = Shape(*self._learner.planned_swing(sample))
        elif self._began_s is not None:
            self._began_s = None
            self._floor.lift()
        elif self._learner:
            self._learner.watch_relaxed_legs(sample, motor_nm, self._steady_s > AFTER_THE_RAMP_S)
        self.torque_nm = self._floor.torque_nm(sample, shape, motor_nm, status.motion == "resting")
        self.cadence_rad_s = max(0.0, self._floor.cadence_rad_s)
        return self._widths_us

    def _measure(self, sample: Sample, motor_nm: float, is_idle: bool) -> None:
        cadence_rad_s, widest_us = sample.cadence_rad_s, max(self._widths_us.values())
        if is_idle:
            self._turn.skip(cadence_rad_s * sample.step_s)
        elif sample.step_s > 0:
            motor_w = (motor_nm - self._config.motor.friction_nm) * cadence_rad_s
            powers_w = Powers(sample.rider.torque_nm * cadence_rad_s, motor=motor_w)
            self._turn.add(sample.step_s, sample.angle_rad, powers_w, widest_us)

    def _stimulate(
        self, sample: Sample, motor_nm: float, status: RideStatus, ask: Ask
    ) -> dict[str, float]:
        starting = self._began_s is None
        if self._began_s is None:
            self._began_s, self._urge, self._flat_out = sample.time_s, Urge(self._config), False
        time_s = sample.time_s - self._began_s
        if time_s < FADE_IN_S:
            share = max(_FAINTEST, time_s / FADE_IN_S)
            faded_us = {name: share * it for name, it in sample.ceilings_us.items()}
            sample = sample._replace(ceilings_us=faded_us)
        sample = sample._replace(time_s=time_s, step_s=0.0 if starting else sample.step_s)
        flat_out = self._flat_out or status.held or status.limited
        urged = self._urge.applied_to(sample, self._turn, flat_out, status.motion in WITHOUT_PULSES)
        if self._learner:
            self._learner.help = MotorHelp(
                sample.rider.inertia_kg_m2,
                motor_nm,
                self._config.motor.friction_nm,
                self._urge.lack,
                sample.desired_cadence_rad_s,
            )
        widths_us = ask(urged, starting)
        if any(widths_us.values()):
            self._flat_out = all(us >= sample.ceilings_us[it] for it, us in widths_us.items() if us)
        return widths_us
