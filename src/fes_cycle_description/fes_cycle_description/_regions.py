"""Where on the crank circle each muscle drives the crank forward."""

from typing import NamedTuple

from ._config import Config
from ._linkage import SIDE_PHASE_RAD
from ._units import TURN_RAD


class Region(NamedTuple):
    """An open arc of crank angle. It may pass through 0."""

    on_rad: float
    width_rad: float

    @property
    def off_rad(self) -> float:
        return (self.on_rad + self.width_rad) % TURN_RAD

    def holds(self, angle_rad: float) -> bool:
        return 0 < (angle_rad - self.on_rad) % TURN_RAD < self.width_rad

    def angle_at_rad(self, fraction: float) -> float:
        """The crank angle that lies this fraction of the way through."""
        return (self.on_rad + fraction * self.width_rad) % TURN_RAD


def side_of(muscle: str) -> str:
    return muscle.partition("_")[0]


def epsilon(config: Config) -> float:
    return config.stimulation.region_fraction * config.linkage.peak_knee_ratio


def regions(config: Config) -> dict[str, Region]:
    """The paper's Q^s for each muscle: the angles at which -B_k > ε."""
    on_rad, off_rad = config.linkage.knee_extension_span_rad(epsilon(config))
    return {
        muscle: Region((on_rad + SIDE_PHASE_RAD[side_of(muscle)]) % TURN_RAD, off_rad - on_rad)
        for muscle in config.stimulated
    }
