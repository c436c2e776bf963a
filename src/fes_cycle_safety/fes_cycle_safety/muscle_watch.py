"""Judges each muscle by what the legs give while it is stimulated, turn by turn."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from fes_cycle_core.signals import Stimulation
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.linkage import SIDE_PHASE_RAD
from fes_cycle_description.model.muscles import group_of, spoken
from fes_cycle_safety.limits import (
    BACKWARD_TURNS,
    HIGH_DOSE_SHARE,
    LOST_SHARE,
    MEASURABLE_NM,
    WEAKENED_SHARE,
    WRONG_ZERO_RAD,
)
from fes_cycle_safety.observer import Observer

# A muscle is compared with the median of so many turns, if there are at least so many.
_TURNS, _FEWEST = 16, 3
# A push tells what another dose should give, within this multiple of its own.
_ALIKE = 2.0
# The zero is right once so many turns have shown it.
_ZERO_TURNS = 2
# Under this share of the dose that they needed, muscles are being helped. That need fades by turns.
_HELPED_SHARE, _FORGETTING = 0.6, 0.995
# A push under this has died away.
_FAINT = 1e-4
_NONE_NM = MEASURABLE_NM / 2


def listed(names: list[str]) -> str:
    return " and the ".join(map(spoken, names))


class _Push(NamedTuple):
    """One muscle in one turn, as means that are weighted by its pulses and its leverage."""

    mean_nm: float  # this and the next are the legs'
    rms_nm: float
    dose: float  # what usual muscles would have given for all the pulses meanwhile

    def expected_nm(self, dose: float) -> float:
        """What another dose should give. Near its threshold, a push falls faster than the dose."""
        multiple = dose / self.dose
        return self.mean_nm * min(multiple, multiple**2, _ALIKE)


class MuscleWatch:
    """Follows one stretch of running, from a start to the next pause."""

    def __init__(self, config: Config) -> None:
        self._ceilings_us = config.ceilings_us
        #: For so many turns in a row, each has weakened more than tiredness explains, has lost its
        #: push, has had none, or has pushed backward.
        self.weakened, self.lost, self.silent, self.backward = (
            dict.fromkeys(self._ceilings_us, 0) for _ in range(4)
        )
        #: Likewise, the legs have pushed best at the wrong angles.
        self.turns_off_zero, self._dose_was_high = 0, False
        # Further muscles push together, so then neither a loss nor the zero is certain.
        self._are_apart = len(self._ceilings_us) == len(SIDE_PHASE_RAD)
        self._zero_turns_left = _ZERO_TURNS * self._are_apart
        self._turns = 0  # with pulses
        #: Those that had the latest pulses.
        self.latest: list[str] = []
        self._kept = dict.fromkeys(self._ceilings_us, 1.0)  # the share of its push, as last known
        self._doses, self._needed_dose = deque([0.0], maxlen=_FEWEST), 0.0
        self._history: dict[str, deque[_Push]] = {
            name: deque(maxlen=_TURNS) for name in self._ceilings_us
        }
        self.begin_turn()

    @property
    def has_a_suspect(self) -> bool:
        counts = (self.weakened, self.silent, self.backward)
        return self.turns_off_zero > 0 or any(any(it.values()) for it in counts)

    @property
    def keeps_resisting(self) -> bool:
        """No effort of the rider's outweighs a high dose for so long."""
        return self._dose_was_high and max(self.backward.values()) > BACKWARD_TURNS

    def hear_pulses(self, applied: Stimulation) -> None:
        pulses = zip(applied.muscles, applied.pulse_width_us, strict=False)
        fired_us = {name: us for name, us in pulses if us and name in self._ceilings_us}
        self.latest = list(fired_us) or self.latest
        for name, us in fired_us.items():
            self._widest[name] = max(self._widest.get(name, 0.0), us / self._ceilings_us[name])

    def add(self, step_s: float, observer: Observer) -> None:
        legs_nm, dose = observer.push_nm + observer.own_nm, sum(observer.pushes)
        for sums, push in zip(self._sums.values(), observer.pushes, strict=True):
            if push > _FAINT:
                for index, value in enumerate((1.0, legs_nm, legs_nm * legs_nm, dose)):
                    sums[index] += step_s * push * push * value
        if self._zero_turns_left:
            self._rows.append((dose, sum(observer.turned), legs_nm))

    def close_turn(self, calm: bool, quiet_at_rest: bool = False) -> None:
        """Only what the legs gave in a `calm` turn is known to be the muscles'.

        Pulses at the wrong angles are never calm, but those legs are `quiet_at_rest`.
        """
        self._dose_was_high = max(self._widest.values(), default=0.0) > HIGH_DOSE_SHARE
        pushes = {
            name: _Push(total / weight, math.sqrt(squares / weight), dose / weight)
            for name, (weight, total, squares, dose) in self._sums.items()
            if name in self._widest and weight
        }
        self._forget_if_helped(max((it.dose for it in pushes.values()), default=0.0))
        kept = {
            name: push.rms_nm / usual_nm
            for name, push in pushes.items()
            if (usual_nm := self._usual_nm(name, push.dose))
        }
        self._kept |= kept
        self._turns += bool(pushes)
        for name, push in pushes.items():
            others = max(it for other, it in self._kept.items() if other != name)
            share = kept.get(name, 1.0) / min(1.0, others)
            is_high = self._widest[name] > HIGH_DOSE_SHARE
            # Leads are swapped before a start. Later, it is the rider who resists.
            is_new = self._turns < 2 * _TURNS and not self._usual_nm(name, math.inf)
            backward = is_new and push.mean_nm < -MEASURABLE_NM
            # A law may all but drop a muscle that fails, and so small a dose clears it of nothing.
            is_untried = name not in kept and bool(self._history[name])
            for turns, is_so, may_be_so in (
                (self.weakened, share < WEAKENED_SHARE, is_untried),
                (self.lost, share < LOST_SHARE and self._are_apart and is_high, False),
                (self.silent, calm and self._is_silent(name, pushes), push.rms_nm < _NONE_NM),
                (self.backward, backward, False),
            ):
                turns[name] = turns[name] + 1 if is_so else turns[name] * may_be_so
            if calm and share > LOST_SHARE:
                self._history[name].append(push)
        both_pushed = sum(it.rms_nm > _NONE_NM for it in pushes.values()) > 1
        if self._zero_turns_left and (calm or quiet_at_rest) and both_pushed:
            self._judge_zero()
        self.begin_turn()

    def begin_turn(self) -> None:
        self._rows: list[tuple[float, float, float]] = []
        self._sums = {name: [0.0] * 4 for name in self._ceilings_us}
        self._widest: dict[str, float] = {}  # as shares of the ceilings

    def _forget_if_helped(self, dose: float) -> None:
        """Muscles only tire, so a far lower dose for all shows that the rider pushes too."""
        self._doses.append(dose)
        self._needed_dose = max(_FORGETTING * self._needed_dose, min(self._doses))
        if max(self._doses) < _HELPED_SHARE * self._needed_dose:
            for history in self._history.values():
                history.clear()

    def _judge_zero(self) -> None:
        """A late muscle pushes at other angles, but only a wrong zero moves its best."""
        rows = np.array(self._rows)
        (straight, turned), *_ = np.linalg.lstsq(rows[:, :2], rows[:, 2], rcond=None)
        # Swapped leads look like half a turn, give or take twice as much.
        is_off = abs(turned) > math.tan(WRONG_ZERO_RAD) * max(straight, -2 * straight)
        self.turns_off_zero = self.turns_off_zero + 1 if is_off else 0
        self._zero_turns_left -= not is_off

    def _usual_nm(self, name: str, dose: float) -> float:
        """What it has lately given for such a dose, or 0 if that is too little to measure."""
        alike = (it for it in self._history[name] if _ALIKE * dose > it.dose)
        given_nm = sorted(it.expected_nm(dose) for it in alike)
        usual_nm = given_nm[len(given_nm) // 2] if len(given_nm) >= _FEWEST else 0.0
        return usual_nm if usual_nm > MEASURABLE_NM else 0.0

    def _is_silent(self, name: str, pushes: dict[str, _Push]) -> bool:
        """On a high dose, or on one for which the other leg gives a clear push."""
        push = pushes[name]
        other_pushes = any(
            it.expected_nm(push.dose) > MEASURABLE_NM
            for other, it in pushes.items()
            if group_of(other) == group_of(name)
        )
        is_due = other_pushes or self._widest[name] > HIGH_DOSE_SHARE
        # At a wrong zero, a muscle pushes as much backward as forward.
        return is_due and abs(push.mean_nm) < _NONE_NM and push.rms_nm < MEASURABLE_NM
