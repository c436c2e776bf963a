"""A ride under the law alone, to learn what a rider would have done with no guard."""

from fes_cycle_core.causes import Cause
from fes_cycle_core.signals import RideStatus
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.fast_ride import FastRide


class UnguardedRide(FastRide):
    """Runs from its first step and never ends. Nothing slips, and only the ceilings limit a pulse.

    The gate still ends a burst that is too long, which only a crank that has stalled can give.
    """

    def __init__(self, config: Config, true_rider: Config | None = None) -> None:
        super().__init__(config, true_rider=true_rider)
        self.target_rpm = config.trajectory.cadence_rpm
        self._watched = {}

    def _run_supervisor(self) -> None:
        self.status = RideStatus(
            self.now_ns,
            self.status.ride_id,
            "running",
            start_count=1,
            target_cadence_rpm=self.target_rpm,
        ).because(Cause.RIDING.reason())
        self.devices.hear_status(self.status, self.now_ns)
