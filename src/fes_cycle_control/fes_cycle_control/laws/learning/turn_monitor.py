"""Judges each whole turn: are the muscles spent, or has learning gone astray?"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from fes_cycle_control.laws.base import Sample
from fes_cycle_core.units import RPM, TURN_RAD
from fes_cycle_description.config.schema import Config

# Spent: flat out, under this share of the least cadence, and not gaining, for this long.
_SLOW, _GAINING, _SPENT_S = 0.95, 1.01, 10.0
# Spent at once, since a stall would follow: under this share of the least cadence, or with a dip
# to this share of the turn's mean.
_FAR_TOO_SLOW, DEEP_DIP = 0.8, 0.4
# Flat out: the muscles are strained, or this share of the pulses are at their ceilings.
_AT_CEILING = 0.6
# Astray: an RMS error of this share of the aim, beyond this multiple of the planned ripple.
_ASTRAY_SHARE, _ASTRAY_RIPPLES, _ASTRAY_TURNS = 0.1, 1.5, 5


@dataclass(slots=True)
class Expectation:
    """What the law makes of the ride at one sample."""

    aim_rad_s: float
    ripple_rms_rad_s: float
    strained: bool


@dataclass
class _Turn:
    """Sums over its samples, and its slowest."""

    samples: int = 0
    span_s: float = 0.0
    cadence: float = 0.0
    aim: float = 0.0
    squared_error: float = 0.0
    pulses: int = 0
    at_ceiling: int = 0
    width_us: float = 0.0
    slowest_rad_s: float = math.inf
    overpowered: bool = False


class TurnMonitor:
    """Counts the turns since a start, and sums up each as it ends."""

    def __init__(self, config: Config) -> None:
        self.turns = 0
        self.mean_width_us = 0.0  # of the last turn's pulses
        self._least_rad_s = config.ride.least_cadence_rpm * RPM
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

    def turned(self, sample: Sample) -> float:
        """The turns since the start, with their fraction."""
        if self._first_rad is None:
            self._first_rad = sample.angle_rad
        return (sample.angle_rad - self._first_rad) / TURN_RAD

    def add(
        self,
        sample: Sample,
        widths_us: Mapping[str, float],
        expected: Expectation,
        overpowered: bool,
    ) -> None:
        """A turn in which a hand or a spasm `overpowered` the pulses is not judged."""
        turn, error = self._turn, expected.aim_rad_s - sample.cadence_rad_s
        turn.overpowered |= overpowered
        turn.samples += 1
        turn.span_s += sample.step_s
        turn.cadence += sample.cadence_rad_s
        turn.aim += expected.aim_rad_s
        turn.squared_error += error * error
        turn.slowest_rad_s = min(turn.slowest_rad_s, sample.cadence_rad_s)
        for name, width_us in widths_us.items():
            turn.pulses += width_us > 0
            turn.at_ceiling += width_us >= sample.ceilings_us[name]
            turn.width_us += width_us
        if self.turned(sample) >= self.turns + 1:
            self.mean_width_us = turn.width_us / max(1, turn.pulses)
            flat_out = expected.strained or turn.at_ceiling > _AT_CEILING * turn.pulses
            if turn.overpowered:
                self._spent_s = 0.0
            else:
                self._judge_strength(turn, flat_out)
                self._judge_learning(turn, flat_out, expected.ripple_rms_rad_s)
            self.turns, self._turn, self._last_span_s = self.turns + 1, _Turn(), turn.span_s

    def _judge_strength(self, turn: _Turn, flat_out: bool) -> None:
        mean_rad_s = turn.cadence / turn.samples
        least_rad_s = min(self._least_rad_s, turn.aim / turn.samples)
        gaining = self._last_span_s > _GAINING * turn.span_s
        stalling = (
            mean_rad_s < _FAR_TOO_SLOW * least_rad_s or turn.slowest_rad_s < DEEP_DIP * mean_rad_s
        )
        if flat_out and stalling and not gaining:
            self._spent_s = _SPENT_S
        elif not (flat_out and mean_rad_s < _SLOW * least_rad_s):
            self._spent_s = 0.0
        elif not gaining:
            self._spent_s += turn.span_s

    def _judge_learning(self, turn: _Turn, flat_out: bool, ripple_rad_s: float) -> None:
        allowed = _ASTRAY_SHARE * turn.aim / turn.samples + _ASTRAY_RIPPLES * ripple_rad_s
        rough = turn.squared_error / turn.samples > allowed * allowed
        # A turn with no pulses, or with the muscles flat out, is not the pattern's fault.
        helpless = not turn.pulses or (flat_out and turn.cadence < turn.aim)
        self._bad_turns = self._bad_turns + 1 if rough and not helpless else 0
