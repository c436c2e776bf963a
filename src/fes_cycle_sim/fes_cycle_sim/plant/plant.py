"""The rider and cycle: the paper's equation of motion, integrated in time."""

import math
import random

import numpy as np

from fes_cycle_control.supervision.start_windows import StartWindows
from fes_cycle_core.units import RPM, TURN_RAD, signed_angle_rad
from fes_cycle_description.config.events import Event, parse_events
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.dynamics import terms
from fes_cycle_description.model.muscles import curves_of, leverage
from fes_cycle_sim.plant.drivetrain import Drivetrain
from fes_cycle_sim.plant.mishaps import Mishaps
from fes_cycle_sim.plant.muscles import IdealMuscle, RealisticMuscle

_TABLE_ROWS = 4096
# The table's columns for the body. Two for each muscle follow.
_BODY_COLUMNS = 4
_LONGEST_STEP_S = 1 / 127
_DISTURBANCE_WAVES = 4
_DISTURBANCE_HZ = (0.05, 1.5)
_SLOWEST_CARRY_RAD_S = 30 * RPM
# A guiding hand mends a wrong cadence in this time, with up to about 180 N at the pedal.
_HAND_S, _STRONGEST_HAND_NM = 0.05, 30.0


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
        kind = IdealMuscle if config.sim.muscle_model == "ideal" else RealisticMuscle
        period_s = 1 / config.stimulation.frequency_hz
        self.muscles = {
            name: kind(getattr(config.sim.muscles, name), period_s, curves_of(name))
            for name in config.stimulated
        }
        self.drivetrain = Drivetrain(config) if config.motor.kind else None
        # What each muscle has given to the crank. It is counted only where there is a motor.
        self.work_j = dict.fromkeys(self.muscles, 0.0)
        self._drive_friction_nm = config.sim.drive.friction_nm if self.drivetrain else 0.0
        self.mishaps = Mishaps(parse_events(config.sim.events))
        self._table = self._tabulate(config)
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
        if muscle not in self.mishaps.loose_muscles:
            self.muscles[muscle].pulse(time_s, width_us, current_ma)

    def disturbance_nm(self) -> float:
        """τ_d. Its time runs only while riding, so a slow launch does not change a seeded ride."""
        time_s = self._ridden_s
        return self._wave_nm * sum([math.sin(rate * time_s + phase) for rate, phase in self._waves])

    def advance(self, until_s: float) -> None:
        steps = math.ceil((until_s - self.time_s) / _LONGEST_STEP_S)
        for left in range(steps, 0, -1):
            step_s = (until_s - self.time_s) / left
            self.time_s += step_s
            self.mishaps.end_due(self.time_s)
            strengths_nm = [muscle.advance(self.time_s) for muscle in self.muscles.values()]
            before_rad = self.angle_rad
            if self.drivetrain:
                self.drivetrain.advance(self.time_s)
            if self.forced_rad_s is not None:
                self.cadence_rad_s = self.forced_rad_s
                self.angle_rad += self.forced_rad_s * step_s
            elif self._held_at_rad is None:
                self._roll(step_s, strengths_nm)
            else:
                self._carry(step_s, self._held_at_rad)
            if self.drivetrain:
                self.drivetrain.follow(self.angle_rad - before_rad, self.cadence_rad_s)
                self._count_work(before_rad, step_s, strengths_nm)

    def _count_work(self, before_rad: float, step_s: float, strengths_nm: list[float]) -> None:
        turned_rad = self.angle_rad - before_rad
        row = round((before_rad + turned_rad / 2) * (_TABLE_ROWS / TURN_RAD)) % _TABLE_ROWS
        levers = self._table[row][_BODY_COLUMNS:]
        for index, (name, muscle) in enumerate(self.muscles.items()):
            ratio, angle_factor = levers[2 * index][0], levers[2 * index + 1][0]
            factors = angle_factor * muscle.speed_factor(ratio * turned_rad / step_s)
            self.work_j[name] += ratio * strengths_nm[index] * factors * turned_rad

    def _carry(self, step_s: float, goal_rad: float) -> None:
        speed_rad_s = max(self.cadence_rad_s, _SLOWEST_CARRY_RAD_S)
        if abs(goal_rad - self.angle_rad) <= speed_rad_s * step_s:
            self.angle_rad, self.cadence_rad_s = goal_rad, 0.0
        else:
            self.cadence_rad_s = math.copysign(speed_rad_s, goal_rad - self.angle_rad)
            self.angle_rad += self.cadence_rad_s * step_s

    def _roll(self, step_s: float, strengths_nm: list[float]) -> None:
        """One Runge-Kutta step, with friction that holds a crank at rest."""
        self._ridden_s += step_s
        self.mishaps.begin_due(self.time_s, self._ridden_s)
        angle, cadence, half_s = self.angle_rad, self.cadence_rad_s, step_s / 2
        friction_nm = self.load_nm + self.mishaps.spasm_nm + self._drive_friction_nm
        outside_nm = self.mishaps.effort_nm - self.disturbance_nm()
        if self.drivetrain:
            outside_nm += self.drivetrain.crank_nm()
        if self.mishaps.hand_rpm is not None:
            goal_rad_s = self.mishaps.hand_rpm * RPM
            others_nm = outside_nm - friction_nm * float(np.sign(goal_rad_s))
            outside_nm += self._hand_nm(goal_rad_s, others_nm, strengths_nm)
        accelerate = self._acceleration
        direction = math.copysign(1, cadence or accelerate(angle, 0.0, outside_nm, strengths_nm))
        outside_nm -= direction * friction_nm
        first = accelerate(angle, cadence, outside_nm, strengths_nm)
        middle = angle + half_s * (cadence + half_s * first / 2)
        second = accelerate(middle, cadence + half_s * first, outside_nm, strengths_nm)
        third = accelerate(middle, cadence + half_s * second, outside_nm, strengths_nm)
        end = angle + step_s * (cadence + half_s * third)
        fourth = accelerate(end, cadence + step_s * third, outside_nm, strengths_nm)
        cadence_after = cadence + step_s * (first + 2 * (second + third) + fourth) / 6
        if friction_nm and cadence_after * direction < 0:
            self.cadence_rad_s = 0.0
        else:
            self.angle_rad += step_s * (cadence + step_s * (first + second + third) / 6)
            self.cadence_rad_s = cadence_after

    def _hand_nm(self, goal_rad_s: float, outside_nm: float, strengths_nm: list[float]) -> float:
        """What the helper adds, to bring the crank to this cadence against all else."""
        angle, cadence = self.angle_rad, self.cadence_rad_s
        unaided = self._acceleration(angle, cadence, outside_nm, strengths_nm)
        for_each_nm = self._acceleration(angle, cadence, outside_nm + 1, strengths_nm) - unaided
        needed_nm = ((goal_rad_s - cadence) / _HAND_S - unaided) / for_each_nm
        return min(max(needed_nm, -_STRONGEST_HAND_NM), _STRONGEST_HAND_NM)

    def _acceleration(
        self, angle_rad: float, cadence: float, torque_nm: float, strengths_nm: list[float]
    ) -> float:
        row, part = divmod(angle_rad * (_TABLE_ROWS / TURN_RAD), 1)
        inertia, coriolis, static_nm, damping, *levers = [
            value + part * slope for value, slope in self._table[int(row) % _TABLE_ROWS]
        ]
        torque_nm += static_nm - (damping + coriolis * cadence) * cadence
        for index, muscle in enumerate(self.muscles.values()):
            if (strength_nm := strengths_nm[index]) > 1e-6:
                ratio, angle_factor = levers[2 * index], levers[2 * index + 1]
                torque_nm += (
                    ratio * strength_nm * angle_factor * muscle.speed_factor(ratio * cadence)
                )
        return torque_nm / inertia

    def _tabulate(self, config: Config) -> list[list[list[float]]]:
        """Everything that depends on the angle alone, as a value and a slope to the next row."""
        angles_rad = np.linspace(0, TURN_RAD, _TABLE_ROWS + 1)
        body = terms(config, angles_rad)
        columns = [
            body.inertia_kg_m2 + (config.sim.drive.inertia_kg_m2 if self.drivetrain else 0.0),
            body.coriolis_kg_m2,
            body.elastic_nm - body.gravity_nm,
            body.joint_damping_nm_s_rad + config.cycle.damping_nm_s_rad,
        ]
        for name, muscle in self.muscles.items():
            ratio, flexion_rad = leverage(config, name, angles_rad, muscle.hip_action_scale)
            columns += ratio, muscle.angle_factor(flexion_rad)
        values = np.column_stack(columns)
        table: list[list[list[float]]] = np.dstack([values[:-1], np.diff(values, axis=0)]).tolist()
        return table
