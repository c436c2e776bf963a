"""What the muscles have lately given for their dose, at each angle."""

from fes_cycle_core.units import TURN_RAD

_BINS = 48
# How much of a bin is replaced as the crank passes it once.
_RENEWED = 0.4
# An activation well under this says little about the muscles' strength.
_FAINT = 0.02


class UsualPush:
    """Fits the torque as a multiple of the activation, in each bin of the turn by itself."""

    def __init__(self) -> None:
        self._products = [0.0] * _BINS
        self._squares = [0.0] * _BINS
        self._gains_nm = [0.0] * _BINS

    def add(self, angle_rad: float, turned_rad: float, activation: float, torque_nm: float) -> None:
        index = round(angle_rad * (_BINS / TURN_RAD)) % _BINS
        share = min(1.0, max(0.0, _RENEWED * turned_rad * (_BINS / TURN_RAD)))
        self._products[index] += share * (activation * torque_nm - self._products[index])
        self._squares[index] += share * (activation * activation - self._squares[index])
        self._gains_nm[index] = self._products[index] / (self._squares[index] + _FAINT * _FAINT)

    def torque_nm(self, angle_rad: float, activation: float) -> float:
        place, part = divmod(angle_rad * (_BINS / TURN_RAD), 1)
        index = int(place)
        gain_nm, next_nm = self._gains_nm[index % _BINS], self._gains_nm[(index + 1) % _BINS]
        return activation * (gain_nm + part * (next_nm - gain_nm))
