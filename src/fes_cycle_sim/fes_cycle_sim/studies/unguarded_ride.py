"""A ride under the law alone, to learn what a rider would have done with no guard."""

import math

from fes_cycle_core.causes import Cause
from fes_cycle_core.signals import RideStatus
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.fast_ride import FastRide
from fes_cycle_sim.ideal_devices import Emit

_UNDER_WAY_RAD, _FALLEN_BACK_RAD = math.radians(90), math.radians(45)
_LONGEST_GETAWAY_S = 20.0


class UnguardedRide(FastRide):
    """Starts by itself and never ends. Nothing slips, and only the ceilings limit a pulse.

    The gate still ends a burst that is too long, which only a crank that has stalled can give.
    """

    def __init__(
        self, config: Config, true_rider: Config | None = None, emit: Emit | None = None
    ) -> None:
        super().__init__(config, emit, true_rider=true_rider)
        self.target_rpm = config.trajectory.cadence_rpm
        self._first_rad = self.devices.plant.angle_rad

    @property
    def has_fallen_back(self) -> bool:
        return self._first_rad - self.devices.plant.angle_rad > _FALLEN_BACK_RAD

    @property
    def has_failed(self) -> bool:
        """Whether the crank has fallen back, come to rest, or never got away."""
        plant = self.devices.plant
        under_way = plant.angle_rad - self._first_rad > _UNDER_WAY_RAD
        halted = plant.cadence_rad_s <= 0 if under_way else plant.time_s > _LONGEST_GETAWAY_S
        return self.has_fallen_back or halted or bool(self.devices.gate.fault)

    def _run_supervisor(self) -> None:
        if self.status.state == "idle":
            super()._run_supervisor()
            return
        self._watched = {}
        self.status = RideStatus(
            self.now_ns,
            self.status.ride_id,
            "running",
            start_count=1,
            target_cadence_rpm=self.target_rpm,
        ).because(Cause.RIDING.reason())
        self.devices.hear_status(self.status, self.now_ns)
