"""What the learning law knows of a motor, and how dearly its plans buy the motor's help."""

from typing import NamedTuple

from fes_cycle_control.laws.learning.turn_model import MOST_STRAIN

# The price is in the planner's units. It changes by this factor with each plan.
_FIRST_PRICE, _LEAST_PRICE, _MOST_PRICE, _PRICE_STEP = 10.0, 0.5, 300.0, 1.1
# While the RMS ripple is under this share of the cadence, the motor is left only this much work.
_SMOOTH_ENOUGH, _LEAST_SHARE = 0.005, 0.01
# To smooth a rougher ride it may take this share, and also whatever would strain the muscles
# enough to slow a ride with no motor.
_ABLE_SHARE = 0.04
# Tired muscles cannot smooth a light flywheel. Above this ripple, help comes at less strain.
_ROUGH, _STRAIN_IF_ROUGH = 0.009, 0.6


class MotorHelp(NamedTuple):
    """Set by the controller before each sample."""

    inertia_kg_m2: float
    torque_nm: float  # as measured
    friction_nm: float  # the drive's own
    lack: float  # of the muscles' power, as a share of what they should give
    target_rad_s: float

    @property
    def acceleration_rad_s2(self) -> float:
        return self.torque_nm / self.inertia_kg_m2


class MotorPrice:
    """Trades the motor's work against the ripple, from one plan to the next."""

    def __init__(self) -> None:
        self.price = _FIRST_PRICE

    def review(self, ripple_share: float, motors_share: float, strain: float) -> None:
        most_strain = _STRAIN_IF_ROUGH if ripple_share > _ROUGH else MOST_STRAIN
        allowed = _ABLE_SHARE + 1 - most_strain / max(strain, most_strain)
        dearer = motors_share > (_LEAST_SHARE if ripple_share < _SMOOTH_ENOUGH else allowed)
        price = self.price * _PRICE_STEP if dearer else self.price / _PRICE_STEP
        self.price = min(max(price, _LEAST_PRICE), _MOST_PRICE)
