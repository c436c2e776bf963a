"""An encoder with a wrong scale or zero."""

import math

from fes_cycle_sim.ideal_devices import IdealDevices


class Misread(IdealDevices):
    """The crank starts where it seems that it should."""

    def __init__(self, scale, offset_deg, *arguments):
        super().__init__(*arguments)
        self._scale, self._seeming_rad = scale, self.plant.angle_rad
        self.plant.place(self.plant.angle_rad + math.radians(offset_deg))
        self._first_rad = self.plant.angle_rad = self._seeming_rad + math.radians(offset_deg)
        self.plant.take_hold = lambda: None

    def step(self, emit):
        def misread(topic, signal):
            if hasattr(signal, "zeroed"):
                angle_rad = self._seeming_rad + self._scale * (signal.angle_rad - self._first_rad)
                signal = signal._replace(
                    angle_rad=angle_rad, cadence_rad_s=self._scale * signal.cadence_rad_s
                )
            emit(topic, signal)

        super().step(misread)
