"""The rider and cycle: the paper's equation of motion, integrated in time."""

import math
import random
from collections.abc import Callable

import numpy as np

from fes_cycle_control.supervision.start_windows import StartWindows
from fes_cycle_core.signals import RideStatus
from fes_cycle_core.units import RPM, TURN_RAD, signed_angle_rad
from fes_cycle_description.config.events import Event
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.linkage import SIDE_PHASE_RAD
from fes_cycle_description.model.muscles import side_of
from fes_cycle_sim.plant.drivetrain import Drivetrain
from fes_cycle_sim.plant.legs import Leg
from fes_cycle_sim.plant.mishaps import Mishaps
from fes_cycle_sim.plant.muscles import muscle_of
from fes_cycle_sim.plant.tables import ROWS, Table, body_table, muscle_table, nearest_row
from fes_cycle_sim.plant.will import Will

_LONGEST_STEP_S = 1 / 127
_FAINTEST_NM = 1e-6
_DISTURBANCE_WAVES = 4
_DISTURBANCE_HZ = (0.05, 1.5)
_SLOWEST_CARRY_RAD_S = 30 * RPM
# A guiding hand mends a wrong cadence in this time, with up to about 180 N at the pedal.
_HAND_S, _STRONGEST_HAND_NM = 0.05, 30.0

# A muscle that is pulling: its table, its isometric torque, and its strength against its speed.
_Pull = tuple[Table, float, Callable[[float], float]]


def start_angle_rad(config: Config) -> float:
    given_deg = config.sim.start_angle_deg
    return StartWindows(config).best_rad[0] if given_deg is None else math.radians(given_deg)


class Plant:
    """The simulated legs, crank and muscles.

    Begins at rest, in the hand of a helper who holds the crank until `let_go`.
    """

    def __init__(self, config: Config) -> None:
        self.time_s = 0.0
        self.angle_rad = start_angle_rad(config)
        self.cadence_rad_s = 0.0
        self.load_nm = config.cycle.load_nm
        self.forced_rad_s: float | None = None  # while a jam or a hand decides the cadence
        self.config = config
        self.muscles = {name: muscle_of(config, name) for name in config.stimulated}
        self._legs = {side: Leg(config, side) for side in SIDE_PHASE_RAD}
        self.drivetrain = Drivetrain(config) if config.motor.kind else None
        # What each muscle has given to the crank. It is counted only where there is a motor.
        self.work_j = dict.fromkeys(self.muscles, 0.0)
        # What each leg gives by its tone, spasms and effort: now, and in all.
        self.own_nm: dict[str, float] = {}
        self.own_work_j = dict.fromkeys(self._legs, 0.0)
        self._drive_friction_nm = config.sim.drive.friction_nm if self.drivetrain else 0.0
        self.mishaps = Mishaps(config.sim)
        self.will = Will(config)
        self._is_quiet = not any(leg.is_alive for leg in self._legs.values())
        self._levers = {name: muscle_table(config, name, it) for name, it in self.muscles.items()}
        self._body = body_table(config, self._legs)
        self._feet_out: set[str] = set()
        self._slipped_rad = 0.0
        self._start_angles_rad = StartWindows(config).best_rad
        self._held_at_rad: float | None = self.angle_rad
        self._ridden_s = 0.0
        generator = random.Random(config.sim.seed)
        self._wave_nm = config.sim.disturbance_nm / _DISTURBANCE_WAVES
        self._waves = [
            (TURN_RAD * generator.uniform(*_DISTURBANCE_HZ), generator.uniform(0, TURN_RAD))
            for _ in range(_DISTURBANCE_WAVES)
        ]

    @property
    def is_held_still(self) -> bool:
        return self.angle_rad == self._held_at_rad

    @property
    def encoder_rad(self) -> float:
        """The crank's angle, as its encoder has followed it."""
        return self.angle_rad - self._slipped_rad

    def hear_status(self, status: RideStatus, is_running: bool) -> None:
        """The helper lets go or takes hold, and the rider is told the target."""
        self.will.target_rpm = status.target_cadence_rpm or self.will.target_rpm
        if is_running:
            self.let_go()
        else:
            self.take_hold()

    def let_go(self) -> None:
        self._held_at_rad = None

    def take_hold(self) -> None:
        """The helper carries the crank on to the next place to start from, and holds it there."""
        if self._held_at_rad is None and self.drivetrain:
            # A motor starts from anywhere.
            self._held_at_rad = self.angle_rad
        elif self._held_at_rad is None:
            ahead_rad = min((best - self.angle_rad) % TURN_RAD for best in self._start_angles_rad)
            self._held_at_rad = self.angle_rad + ahead_rad

    def place(self, angle_rad: float) -> None:
        """The helper carries the crank the shorter way to this angle, and holds it there."""
        self._held_at_rad = self.angle_rad + signed_angle_rad(angle_rad - self.angle_rad)

    def turn_by(self, turn_rad: float) -> None:
        """The helper carries the crank so much further, and holds it there."""
        from_rad = self.angle_rad if self._held_at_rad is None else self._held_at_rad
        self._held_at_rad = from_rad + turn_rad

    def suffer(self, event: Event) -> None:
        self.mishaps.add(event, self.time_s, self._ridden_s)

    def pulse(self, muscle: str, time_s: float, width_us: float, current_ma: float) -> None:
        """Down the lead that is meant for this muscle."""
        muscle = self.mishaps.lead_to(muscle)
        current_ma *= self.mishaps.contact(muscle)
        self.muscles[muscle].pulse(time_s, width_us, current_ma, self._ridden_s)

    def disturbance_nm(self) -> float:
        """τ_d. Its time runs only while riding, so a slow launch does not change a seeded ride."""
        total = 0.0
        for rate, phase in self._waves:
            total += math.sin(rate * self._ridden_s + phase)
        return self._wave_nm * total

    def advance(self, until_s: float) -> None:
        steps = math.ceil((until_s - self.time_s) / _LONGEST_STEP_S)
        for left in range(steps, 0, -1):
            self._step((until_s - self.time_s) / left)

    def _step(self, step_s: float) -> None:
        self.time_s += step_s
        mishaps, before_rad = self.mishaps, self.angle_rad
        mishaps.advance(self.time_s)
        if is_ridden := self._held_at_rad is None or self.forced_rad_s is not None:
            self._ridden_s += step_s
            mishaps.begin_due(self.time_s, self._ridden_s)
        if mishaps.feet_out != self._feet_out:
            self._feet_out = mishaps.feet_out
            self._body = body_table(self.config, self._legs.keys() - self._feet_out)
        pulls = self._pulls()
        self.own_nm = self._own_torques_nm(step_s) if is_ridden else {}
        if self.drivetrain:
            self.drivetrain.advance(self.time_s)
        if self.forced_rad_s is not None:
            self.cadence_rad_s = self.forced_rad_s
            self.angle_rad += self.forced_rad_s * step_s
        elif self._held_at_rad is None:
            self._roll(step_s, pulls, sum(self.own_nm.values()))
        else:
            self._carry(step_s, self._held_at_rad)
        turned_rad = self.angle_rad - before_rad
        self._slipped_rad += mishaps.encoder_slip * turned_rad
        for side, torque_nm in self.own_nm.items():
            self.own_work_j[side] += torque_nm * turned_rad
        if self.drivetrain:
            self.drivetrain.follow(turned_rad, self.cadence_rad_s)
            self._count_work(before_rad, step_s, pulls)

    def _pulls(self) -> dict[str, _Pull]:
        pulls: dict[str, _Pull] = {}
        for name, muscle in self.muscles.items():
            strength_nm = muscle.advance(self.time_s)
            if strength_nm > _FAINTEST_NM and side_of(name) not in self._feet_out:
                pulls[name] = self._levers[name], strength_nm, muscle.speed_factor
        return pulls

    def _own_torques_nm(self, step_s: float) -> dict[str, float]:
        """What each leg does by itself, in the middle of this step."""
        spasms_nm, cadence = self.mishaps.extension_nm, self.cadence_rad_s
        if self._is_quiet and not spasms_nm:
            return {}
        self.will.advance(self._ridden_s, step_s, cadence)
        row = nearest_row(self.angle_rad + cadence * step_s / 2)
        return {
            side: leg.torque_nm(self._ridden_s, row, cadence, spasms_nm.get(side, 0.0), self.will)
            for side, leg in self._legs.items()
            if side not in self._feet_out
        }

    def _count_work(self, before_rad: float, step_s: float, pulls: dict[str, _Pull]) -> None:
        turned_rad = self.angle_rad - before_rad
        row = nearest_row(before_rad + turned_rad / 2)
        for name, (levers, strength_nm, speed_factor) in pulls.items():
            ratio, angle_factor, _, _ = levers[row]
            factors = angle_factor * speed_factor(ratio * turned_rad / step_s)
            self.work_j[name] += ratio * strength_nm * factors * turned_rad

    def _carry(self, step_s: float, goal_rad: float) -> None:
        speed_rad_s = max(self.cadence_rad_s, _SLOWEST_CARRY_RAD_S)
        if abs(goal_rad - self.angle_rad) <= speed_rad_s * step_s:
            self.angle_rad, self.cadence_rad_s = goal_rad, 0.0
        else:
            self.cadence_rad_s = math.copysign(speed_rad_s, goal_rad - self.angle_rad)
            self.angle_rad += self.cadence_rad_s * step_s

    def _roll(self, step_s: float, pulls: dict[str, _Pull], legs_nm: float) -> None:
        """One Runge-Kutta step, with friction that holds a crank at rest."""
        angle, cadence, half_s = self.angle_rad, self.cadence_rad_s, step_s / 2
        load_nm = max(0.0, self.load_nm + self.mishaps.brake_nm)
        friction_nm = load_nm + self.mishaps.spasm_nm + self._drive_friction_nm
        outside_nm = legs_nm + self.mishaps.effort_nm - self.disturbance_nm()
        if self.drivetrain:
            outside_nm += self.drivetrain.crank_nm()
        if self.mishaps.hand_rpm is not None:
            goal_rad_s = self.mishaps.hand_rpm * RPM
            others_nm = outside_nm - friction_nm * float(np.sign(goal_rad_s))
            outside_nm += self._hand_nm(goal_rad_s, others_nm, pulls)
        accelerate = self._acceleration
        direction = math.copysign(1, cadence or accelerate(angle, 0.0, outside_nm, pulls))
        outside_nm -= direction * friction_nm
        first = accelerate(angle, cadence, outside_nm, pulls)
        middle = angle + half_s * (cadence + half_s * first / 2)
        second = accelerate(middle, cadence + half_s * first, outside_nm, pulls)
        third = accelerate(middle, cadence + half_s * second, outside_nm, pulls)
        end = angle + step_s * (cadence + half_s * third)
        fourth = accelerate(end, cadence + step_s * third, outside_nm, pulls)
        cadence_after = cadence + step_s * (first + 2 * (second + third) + fourth) / 6
        if friction_nm and cadence_after * direction < 0:
            self.cadence_rad_s = 0.0
        else:
            self.angle_rad += step_s * (cadence + step_s * (first + second + third) / 6)
            self.cadence_rad_s = cadence_after

    def _hand_nm(self, goal_rad_s: float, outside_nm: float, pulls: dict[str, _Pull]) -> float:
        """What the helper adds, to bring the crank to this cadence against all else."""
        angle, cadence = self.angle_rad, self.cadence_rad_s
        unaided = self._acceleration(angle, cadence, outside_nm, pulls)
        for_each_nm = self._acceleration(angle, cadence, outside_nm + 1, pulls) - unaided
        needed_nm = ((goal_rad_s - cadence) / _HAND_S - unaided) / for_each_nm
        return min(max(needed_nm, -_STRONGEST_HAND_NM), _STRONGEST_HAND_NM)

    def _acceleration(
        self, angle_rad: float, cadence: float, torque_nm: float, pulls: dict[str, _Pull]
    ) -> float:
        place = angle_rad * (ROWS / TURN_RAD)
        row, part = math.floor(place) % ROWS, place % 1
        inertia, coriolis, static_nm, damping, *slopes = self._body[row]
        coriolis, damping = coriolis + part * slopes[1], damping + part * slopes[3]
        torque_nm += static_nm + part * slopes[2] - (damping + coriolis * cadence) * cadence
        for levers, strength_nm, speed_factor in pulls.values():
            ratio, angle_factor, ratio_slope, factor_slope = levers[row]
            ratio, angle_factor = ratio + part * ratio_slope, angle_factor + part * factor_slope
            torque_nm += ratio * strength_nm * angle_factor * speed_factor(ratio * cadence)
        return torque_nm / (inertia + part * slopes[0])
