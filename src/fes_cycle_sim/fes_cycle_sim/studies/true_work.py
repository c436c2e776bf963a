"""The work that was truly done in a simulated ride with a motor."""

from fes_cycle_control.supervision.phases import STIMULATED
from fes_cycle_core.signals import Work
from fes_cycle_description.model.muscles import side_of
from fes_cycle_sim.plant.plant import Plant


class TrueWork:
    """Reads the plant, from the first fade-in until the cool-down. Rests count too."""

    def __init__(self, plant: Plant) -> None:
        self.reported: Work | None = None
        self.motor_j = self.stimulated_s = self.resting_s = 0.0
        self.exercise_j = self.exercise_s = 0.0  # the muscles', without the fade-ins
        self._plant = plant
        self._last = (0.0, 0.0, 0.0)

    @property
    def muscles_j(self) -> float:
        return sum(self._plant.work_j.values())

    @property
    def left_j(self) -> float:
        return sum(it for name, it in self._plant.work_j.items() if side_of(name) == "left")

    def hear(self, work: Work) -> None:
        plant, self.reported = self._plant, work
        now = plant.time_s, self.muscles_j, plant.drivetrain.work_j if plant.drivetrain else 0.0
        step_s, muscles_j, motor_j = (new - old for new, old in zip(now, self._last, strict=True))
        self._last = now
        if work.phase in STIMULATED:
            self.stimulated_s += step_s
            self.motor_j += motor_j
        elif work.phase == "rest":
            self.resting_s += step_s
            self.motor_j += motor_j
        if work.phase == "exercise":
            self.exercise_s += step_s
        # A push outlasts its pulses, into a rest.
        if work.phase in ("exercise", "rest"):
            self.exercise_j += muscles_j
