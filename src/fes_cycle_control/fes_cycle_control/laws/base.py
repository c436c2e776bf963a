"""What a control law is given, and what it gives back."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

from fes_cycle_core.signals import RiderTorque
from fes_cycle_description.config.schema import Config


class Sample(NamedTuple):
    """One crank sample of a running ride."""

    time_s: float  # since the latest start
    step_s: float  # since the sample before, or 0 for the first
    angle_rad: float
    cadence_rad_s: float
    desired_angle_rad: float
    desired_cadence_rad_s: float
    desired_acceleration_rad_s2: float
    in_region: tuple[str, ...]  # the muscles whose regions hold the crank, after the law's lead
    ceilings_us: Mapping[str, float]  # of every muscle in use, after the operator's limit
    # What the legs add to relaxed legs, as on /rider/torque. Its numbers are 0 until that is heard.
    rider: RiderTorque = RiderTorque(0, "")


class Law(ABC):
    """A control law. For replays to be exact, it must read no clock, file or random number."""

    #: "saturation" or "fatigue" ends the ride, if `ride.stop_on_saturation` is on.
    ending = ""
    #: Words for the operator, which also go into the bag and the report.
    notice = ""

    def __init__(self, config: Config) -> None:
        """`config` has each configuration key as an attribute. ValueError refuses the ride."""
        self.config = config
        #: How much earlier the regions begin and end.
        self.lead_time_s = config.stimulation.lead_time_s

    def start(self) -> None:  # noqa: B027
        """Called before the first sample of every start, so that nothing is left wound up."""

    @abstractmethod
    def widths_us(self, sample: Sample) -> Mapping[str, float]:
        """The pulse width of each muscle to stimulate. Each is then held from 0 to its ceiling."""
