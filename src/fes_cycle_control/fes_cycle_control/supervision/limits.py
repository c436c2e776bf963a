"""The operator's limits: one for all muscles, and one for each. The lower of the two holds."""

from fes_cycle_core.signals import Reply
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import spoken

# One muscle's limit can go so low that no pulse is left.
LEAST_INTENSITY, LEAST_MUSCLE_INTENSITY = 0.1, 0.01


class Limits:
    """Each is a share of a configured ceiling."""

    def __init__(self, config: Config) -> None:
        self.of_all = 1.0
        self.own: dict[str, float] = {}  # only those under 1
        self._ceilings_us = config.ceilings_us

    @property
    def by_muscle(self) -> dict[str, float]:
        return {name: min(self.of_all, self.own.get(name, 1.0)) for name in self._ceilings_us}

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
        return Reply(True, " ".join(words))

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
        return Reply(True, words)
