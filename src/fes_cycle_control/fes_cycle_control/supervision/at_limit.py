"""Notices a motor that strains at its limit, whether it pushes the legs or holds them back."""

from fes_cycle_core.excess import Excess

_SHARE, _LASTING_S = 0.95, 0.25
# Noise makes a torque of 90 % of the limit pass for the whole at odds of e to the minus this.
_LOG_ODDS = 8.0


class AtLimit:
    """Noise neither trips it nor hides a torque from it, but makes it take longer."""

    def __init__(self, limit_nm: float) -> None:
        self.has_lasted = False
        self._excess = Excess(_SHARE * limit_nm, (1 - _SHARE) * limit_nm, _LOG_ODDS)
        self._within_s = 0.0

    def add(self, time_s: float, torque_nm: float, noise_nm: float) -> None:
        """`noise_nm` is the standard deviation of a sample."""
        is_sure = self._excess.is_sure(torque_nm, noise_nm)
        if not self._excess.is_suspected:
            self._within_s = time_s
        self.has_lasted = is_sure and time_s - self._within_s > _LASTING_S
