"""Laws that give one width to every muscle whose region holds the crank, as the paper's does."""

from abc import abstractmethod
from collections.abc import Mapping

from fes_cycle_control.laws.base import Law, Sample
from fes_cycle_description.config.schema import Config


class SingleWidthLaw(Law):
    """The base of a law that computes one number, v, and stimulates with the width -v."""

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.v_us = 0.0
        self._ceilings_us = config.ceilings_us

    @abstractmethod
    def control_input_us(self, sample: Sample) -> float:
        """The paper's v, which is negative when the crank lags."""

    def widths_us(self, sample: Sample) -> Mapping[str, float]:
        self.v_us = self.control_input_us(sample)
        # The configured ceilings, so that the operator's limit does not end the ride at once.
        saturated = any(-self.v_us >= self._ceilings_us[name] for name in sample.in_region)
        self.ending = "saturation" if saturated else ""
        return dict.fromkeys(sample.in_region, -self.v_us)
