"""Laws that give one width to every muscle whose region holds the crank, as the paper's does."""

from abc import abstractmethod
from collections.abc import Mapping

from ._law import Law, Sample


class Switched(Law):
    v_us = 0.0

    @abstractmethod
    def control_input_us(self, sample: Sample) -> float:
        """The paper's v, which is negative when the crank lags."""

    def widths_us(self, sample: Sample) -> Mapping[str, float]:
        self.v_us = self.control_input_us(sample)
        saturated = any(-self.v_us >= sample.ceilings_us[name] for name in sample.in_region)
        self.ending = "saturation" if saturated else ""
        return dict.fromkeys(sample.in_region, -self.v_us)
