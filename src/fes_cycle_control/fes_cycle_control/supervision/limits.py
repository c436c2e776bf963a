"""The operator's limits: one for all muscles, and one for each. The lower of the two holds."""

import math

from fes_cycle_core.causes import Cause
from fes_cycle_core.signals import Reply, Stimulation
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import spoken

# One muscle's limit can go so low that no pulse is left.
LEAST_INTENSITY, LEAST_MUSCLE_INTENSITY = 0.1, 0.01
#: A width of this share of its ceiling is as good as there, so such a limit counts as the ceiling.
NEARLY = 0.85


class Limits:
    """Each is a share of a configured ceiling."""

    def __init__(self, config: Config) -> None:
        self.of_all = 1.0
        self.own: dict[str, float] = {}  # only those under 1
        #: A limit is under what its muscle was having, so no dose may rise to make up for it.
        self.held = False
        self.lowered_us: dict[str, float] = {}  # the widest pulse of each muscle that is limited
        self._ceilings_us = config.ceilings_us
        # Each muscle's widest pulse in the latest turn that had any, and in the one before.
        self._widest_us: dict[str, float] = {}
        self._widest_before_us: dict[str, float] = {}
        self._turn = 0

    @property
    def by_muscle(self) -> dict[str, float]:
        return {name: min(self.of_all, self.own.get(name, 1.0)) for name in self._ceilings_us}

    def is_low(self, muscle: str) -> bool:
        return self.lowered_us.get(muscle, math.inf) < NEARLY * self._ceilings_us[muscle]

    def hear_pulses(self, applied: Stimulation, revolutions: float) -> None:
        if self.held or not any(applied.pulse_width_us):
            return
        if int(revolutions) > self._turn:
            self._turn, self._widest_before_us, self._widest_us = (
                int(revolutions),
                self._widest_us,
                {},
            )
        for name, width_us in zip(applied.muscles, applied.pulse_width_us, strict=False):
            self._widest_us[name] = max(width_us, self._widest_us.get(name, 0.0))

    def set_all(self, intensity: float) -> Reply:
        if not LEAST_INTENSITY <= intensity <= 1:
            return Reply(False, f"The intensity must be from {LEAST_INTENSITY:.0%} to 100%.")
        self.of_all = intensity
        words = [f"Pulses may now reach {intensity:.0%} of their ceilings."]
        words += [
            f"The {spoken(name)} keeps its own limit of {own:.0%}."
            for name, own in self.own.items()
            if own < intensity
        ]
        return self._changed(" ".join(words))

    def set_own(self, muscle: str, intensity: float) -> Reply:
        if muscle not in self._ceilings_us:
            return Reply(False, f"The muscle must be one of {', '.join(self._ceilings_us)}.")
        if not LEAST_MUSCLE_INTENSITY <= intensity <= 1:
            least = f"{LEAST_MUSCLE_INTENSITY:.0%}"
            return Reply(False, f"A muscle's intensity must be from {least} to 100%.")
        self.own[muscle] = intensity
        if intensity == 1:
            del self.own[muscle]
        limit_us = int(self.by_muscle[muscle] * self._ceilings_us[muscle])
        words = f"The {spoken(muscle)} may now get up to {limit_us} µs."
        if intensity > self.of_all:
            words += f" The limit for all muscles, {self.of_all:.0%}, still holds."
        return self._changed(words)

    def _changed(self, words: str) -> Reply:
        self.lowered_us = {
            name: share * self._ceilings_us[name]
            for name, share in self.by_muscle.items()
            if share < 1
        }
        now_us, before_us = self._widest_us, self._widest_before_us
        # Before a whole turn there is no dose to hold.
        self.held = bool(before_us) and any(
            limit_us < max(now_us.get(name, 0), before_us.get(name, 0))
            for name, limit_us in self.lowered_us.items()
        )
        return Reply(True, f"{words} {Cause.DOSES_HELD.sentence}" if self.held else words)
