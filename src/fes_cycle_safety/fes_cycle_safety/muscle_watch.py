"""Judges each muscle by what the legs give while it is stimulated, turn by turn."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import REFERENCE_CURRENT_MA, group_of
from fes_cycle_safety.limits import LOST_SHARE, MEASURABLE_NM, WEAKENED_SHARE, WRONG_ZERO_RAD
from fes_cycle_safety.observer import Observer

# A muscle is compared with the third best of so many turns, so that no lucky one counts.
_TURNS, _RANK = 16, 3
# Doses within this multiple of each other are alike.
_ALIKE = 1.1
# One leg can be this much weaker than the other, as after a stroke.
_WEAKER_LEG = 0.5


class _Push(NamedTuple):
    """One muscle in one turn. The torques are the legs', weighted by its pulses and leverage."""

    mean_nm: float
    rms_nm: float
    dose: float  # its widest pulse, as a share of its ceiling


class MuscleWatch:
    """Follows one stretch of running, from a start to the next pause."""

    def __init__(self, config: Config) -> None:
        self._ceilings_us = {
            name: it.max_pulse_width_us * it.current_ma / REFERENCE_CURRENT_MA
            for name, it in config.stimulated.items()
        }
        #: For so many turns in a row, each has weakened more than tiredness explains, has lost its
        #: push, has had none, or has pushed backward.
        self.weakened, self.lost, self.silent, self.backward = (
            dict.fromkeys(self._ceilings_us, 0) for _ in range(4)
        )
        self.zero_seems_wrong, self._was_calm = False, True
        self._fits: list[float] = []  # how far off the zero seemed, in each of the first turns
        self._history: dict[str, deque[_Push]] = {
            name: deque(maxlen=_TURNS) for name in self._ceilings_us
        }
        self._begin_turn()

    def hear_pulse(self, name: str, width_us: float) -> None:
        """As if at the reference current."""
        self._doses[name] = max(self._doses[name], width_us / self._ceilings_us[name])

    def add(self, step_s: float, observer: Observer) -> None:
        legs_nm = observer.push_nm + observer.own_nm
        for sums, push in zip(self._sums.values(), observer.pushes, strict=True):
            if push > 0:
                weight = step_s * push * push
                sums[:] = (
                    sums[0] + weight,
                    sums[1] + weight * legs_nm,
                    sums[2] + weight * legs_nm**2,
                )
        if len(self._fits) < _TURNS:
            self._rows.append((sum(observer.pushes), sum(observer.turned), legs_nm))

    def close_turn(self, calm: bool) -> None:
        """Only what the legs gave in a `calm` turn is known to be the muscles'."""
        pushes = {
            name: _Push(total / weight, math.sqrt(squares / weight), self._doses[name])
            for name, (weight, total, squares) in self._sums.items()
            if self._doses[name] and weight
        }
        kept = {}
        for name, push in pushes.items():
            if usual_nm := self._usual_nm(name, push.dose):
                kept[name] = push.rms_nm / usual_nm
                self.lost[name] = self.lost[name] + 1 if kept[name] < LOST_SHARE else 0
            self.silent[name] = self.silent[name] + 1 if self._is_silent(name, pushes) else 0
            backward = push.mean_nm < -MEASURABLE_NM and not self._usual_nm(name, math.inf)
            self.backward[name] = self.backward[name] + 1 if backward else 0
            if calm and not self.lost[name]:
                self._history[name].append(push)
        self._was_calm &= calm or not pushes
        if (
            self._was_calm
            and self._rows
            and any(it.rms_nm > MEASURABLE_NM for it in pushes.values())
        ):
            self._judge_zero()
        for name, share in kept.items():
            weakened = share < max(LOST_SHARE, WEAKENED_SHARE * min(1.0, max(kept.values())))
            self.weakened[name] = self.weakened[name] + 1 if weakened else 0
        self._begin_turn()

    def _judge_zero(self) -> None:
        """A late or an early muscle pushes at other angles, but only a wrong zero moves its best."""
        rows = np.array(self._rows)
        (straight, turned), *_ = np.linalg.lstsq(rows[:, :2], rows[:, 2], rcond=None)
        self._fits.append(math.atan2(turned, straight))
        # Swapped leads look like half a turn.
        sideways = [math.sin(it) / math.sin(WRONG_ZERO_RAD) for it in self._fits[-_RANK:]]
        self.zero_seems_wrong = len(sideways) == _RANK and (min(sideways) > 1 or max(sideways) < -1)

    def _begin_turn(self) -> None:
        self._rows: list[tuple[float, float, float]] = []
        self._sums = {name: [0.0] * 3 for name in self._ceilings_us}
        self._doses = dict.fromkeys(self._ceilings_us, 0.0)

    def _usual_nm(self, name: str, dose: float) -> float:
        """What it has lately given for no more, or 0 if that was too little to measure."""
        given_nm = sorted(it.mean_nm for it in self._history[name] if it.dose <= _ALIKE * dose)
        usual_nm = given_nm[-_RANK] if len(given_nm) >= _RANK else 0.0
        return usual_nm if usual_nm > MEASURABLE_NM else 0.0

    def _is_silent(self, name: str, pushes: dict[str, _Push]) -> bool:
        """Far weaker than the other leg on no more, or than any muscle near its ceiling."""
        push = pushes[name]
        others_nm = [
            _WEAKER_LEG * it.mean_nm
            for other, it in pushes.items()
            if group_of(other) == group_of(name) and it.dose <= _ALIKE * push.dose
        ]
        return push.rms_nm < LOST_SHARE * max(*others_nm, MEASURABLE_NM * (_ALIKE * push.dose >= 1))
