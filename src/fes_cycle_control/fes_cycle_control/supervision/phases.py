"""When the muscles work in a ride with a motor, and when the motor alone turns the legs."""

from fes_cycle_control.motor.assistance import FADE_IN_S
from fes_cycle_control.motor.latest_turn import LatestTurn
from fes_cycle_core.signals import Phase
from fes_cycle_description.config.schema import Config

IN_WORDS: dict[Phase, str] = {
    "warm_up": "Passive warm-up: the motor alone turns the legs.",
    "fade_in": "The stimulation is fading in.",
    "rest": "The muscles are resting, and the motor turns the legs.",
    "cool_down": "Passive cool-down: the motor alone turns the legs.",
}
STIMULATED: tuple[Phase, ...] = ("fade_in", "exercise")
# After every start, the baseline needs so many turns at the target.
_TURNS_TO_LEARN = 3
_REST_S, _SHORTEST_EXERCISE_S = 30.0, 120.0
# Tired: for their dose, the muscles give under this share of their best, and they fall short, so
# that the motor does over this share of their work. Both are means over about this time.
_TIRED, _SHORT, _MEAN_S = 0.4, 0.25, 10.0
# The muscles' power cannot be told from nothing below this.
_NOTHING_W = 0.3


class Phases:
    """Follows one stretch of running, from a start to the next pause."""

    def __init__(self, config: Config) -> None:
        self.phase: Phase = "warm_up"
        self._settings = config.motor
        self._warm_up_s = config.programme.passive_warm_up_s
        self._cool_down_s = config.programme.passive_cool_down_s
        self._since_s = self._time_s = 0.0
        self._muscles_w = self._wanted_w = self._width_us = self._best_w_us = 0.0

    def follow(
        self, elapsed_s: float, left_s: float, turns_at_target: float, turn: LatestTurn
    ) -> None:
        """The times are the whole ride's: that ridden, and that still to ride."""
        step_s, self._time_s = elapsed_s - self._time_s, elapsed_s
        if self.phase in STIMULATED:
            self._weigh(step_s, turn)
        if (phase := self._due(left_s, turns_at_target)) != self.phase:
            self.phase, self._since_s = phase, elapsed_s

    def _due(self, left_s: float, turns_at_target: float) -> Phase:
        lasted_s = self._time_s - self._since_s
        if left_s <= self._cool_down_s and self._cool_down_s:
            return "cool_down"
        if self.phase == "warm_up":
            learned = self._time_s >= self._warm_up_s and turns_at_target >= _TURNS_TO_LEARN
            return "fade_in" if learned else "warm_up"
        if self.phase == "fade_in" and lasted_s >= FADE_IN_S:
            return "exercise"
        if self.phase == "exercise" and lasted_s >= _SHORTEST_EXERCISE_S and self._is_tired():
            return "rest"
        if self.phase == "rest" and lasted_s >= _REST_S:
            return "fade_in"
        return self.phase

    def _weigh(self, step_s: float, turn: LatestTurn) -> None:
        powers_w, share = turn.powers_w, min(1.0, step_s / _MEAN_S)
        tracks_power = self._settings.mode == "power"
        wanted_w = self._settings.power_w if tracks_power else powers_w.muscles + powers_w.motor
        self._muscles_w += share * (powers_w.muscles - self._muscles_w)
        self._wanted_w += share * (wanted_w - self._wanted_w)
        self._width_us += share * (turn.mean_width_us - self._width_us)
        if self.phase == "exercise" and self._width_us:
            self._best_w_us = max(self._best_w_us, self._muscles_w / self._width_us)

    def _is_tired(self) -> bool:
        spent = self._muscles_w < max(_NOTHING_W, _TIRED * self._best_w_us * self._width_us)
        return spent and self._muscles_w < (1 - _SHORT) * self._wanted_w


class CalibrationPhases(Phases):
    """A warm-up for the baseline alone. Then the bursts grow, as they do in a fade-in."""

    def _due(self, left_s: float, turns_at_target: float) -> Phase:
        learned = self.phase != "warm_up" or turns_at_target >= _TURNS_TO_LEARN
        return "fade_in" if learned else "warm_up"
