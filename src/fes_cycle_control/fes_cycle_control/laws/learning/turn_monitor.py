"""Judges each whole turn: are the muscles spent, or has learning gone astray?"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from fes_cycle_control.laws.base import Sample
from fes_cycle_core.units import TURN_RAD

# Spent: this slow, with this share of the pulses at their ceilings, and no longer gaining.
_SLOW, _AT_CEILING, _GAINING, _SPENT_S = 0.9, 0.3, 1.01, 10.0
# Astray: an RMS error of this share of the target, beyond this multiple of the planned ripple.
_ASTRAY_SHARE, _ASTRAY_RIPPLES, _ASTRAY_TURNS = 0.1, 1.5, 5


@dataclass
class _Turn:
    """Sums over its samples."""

    samples: int = 0
    span_s: float = 0.0
    cadence: float = 0.0
    desired: float = 0.0
    squared_error: float = 0.0
    pulses: int = 0
    at_ceiling: int = 0
    width_us: float = 0.0


class TurnMonitor:
    """Counts the turns since a start, and sums up each as it ends."""

    def __init__(self) -> None:
        self.turns = 0
        self.mean_width_us = 0.0  # of the last turn's pulses
        self._first_rad: float | None = None
        self._turn = _Turn()
        self._last_span_s = math.inf
        self._spent_s = 0.0
        self._bad_turns = 0

    @property
    def spent(self) -> bool:
        return self._spent_s >= _SPENT_S

    @property
    def astray(self) -> bool:
        return self._bad_turns >= _ASTRAY_TURNS

    def first_rad(self, sample: Sample) -> float:
        if self._first_rad is None:
            self._first_rad = sample.angle_rad
        return self._first_rad

    def add(self, sample: Sample, widths_us: Mapping[str, float], ripple_rad_s: float) -> None:
        turn, error = self._turn, sample.desired_cadence_rad_s - sample.cadence_rad_s
        turn.samples += 1
        turn.span_s += sample.step_s
        turn.cadence += sample.cadence_rad_s
        turn.desired += sample.desired_cadence_rad_s
        turn.squared_error += error * error
        for name, width_us in widths_us.items():
            turn.pulses += width_us > 0
            turn.at_ceiling += width_us >= sample.ceilings_us[name]
            turn.width_us += width_us
        if sample.angle_rad - self.first_rad(sample) >= (self.turns + 1) * TURN_RAD:
            self._judge(turn, ripple_rad_s)
            self.turns, self._turn, self._last_span_s = self.turns + 1, _Turn(), turn.span_s

    def _judge(self, turn: _Turn, ripple_rad_s: float) -> None:
        self.mean_width_us = turn.width_us / max(1, turn.pulses)
        flat_out = turn.at_ceiling > _AT_CEILING * turn.pulses
        gaining = self._last_span_s > _GAINING * turn.span_s
        if not (flat_out and turn.cadence < _SLOW * turn.desired):
            self._spent_s = 0.0
        elif not gaining:
            self._spent_s += turn.span_s
        allowed = _ASTRAY_SHARE * turn.desired / turn.samples + _ASTRAY_RIPPLES * ripple_rad_s
        rough = turn.squared_error / turn.samples > allowed * allowed
        # A turn with no pulses, or with all at the ceiling, is not the pattern's fault.
        helpless = not turn.pulses or (flat_out and turn.cadence < turn.desired)
        self._bad_turns = self._bad_turns + 1 if rough and not helpless else 0
