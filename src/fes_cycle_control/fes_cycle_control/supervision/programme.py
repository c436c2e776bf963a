"""Where a ride stands in its programme."""

import bisect
import itertools

from fes_cycle_core.signals import RideStatus
from fes_cycle_core.units import RPM, TURN_RAD
from fes_cycle_description.config.schema import Config
from fes_cycle_description.config.stages import Stage


class Programme:
    """Gives the stage that is due at each time.

    Its time is the time ridden, so a pause holds it.
    """

    def __init__(self, config: Config) -> None:
        self._stages = _with_passive_ends(config)
        self._ends_s = list(itertools.accumulate(stage.duration_s for stage in self._stages))
        self.duration_s = self._ends_s[-1] if self._stages else None

    def stage(self, elapsed_s: float) -> Stage | None:
        index = bisect.bisect(self._ends_s, elapsed_s)
        return self._stages[index] if index < len(self._stages) else None


def _with_passive_ends(config: Config) -> list[Stage]:
    """These have no name, since a ride with a motor tells of its phases anyway."""
    programme, stages = config.programme, config.programme.schedule
    if not (stages and config.motor.kind):
        return stages
    first = Stage("", programme.passive_warm_up_s, stages[0].cadence_rpm)
    return [first, *stages, Stage("", programme.passive_cool_down_s, stages[-1].cadence_rpm)]


def share_done(config: Config, status: RideStatus) -> float:
    """By whichever of its ends the ride is nearest to."""
    ends = (
        (status.revolutions, config.ride.revolutions),
        (status.elapsed_s, config.ride.duration_s),
        (status.elapsed_s, Programme(config).duration_s),
    )
    return min(1.0, max(0.0, *(done / whole for done, whole in ends if whole)))


def time_left_s(
    config: Config, programme: Programme, elapsed_s: float, turned_rad: float, target_rpm: float
) -> float:
    """Until the nearest of the ride's ends, at the present target."""
    ride = config.ride
    ends_s = [it - elapsed_s for it in (ride.duration_s, programme.duration_s) if it]
    if ride.revolutions:
        ends_s.append((ride.revolutions * TURN_RAD - turned_rad) / (target_rpm * RPM))
    return min(ends_s)
