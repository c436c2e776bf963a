"""Tells a law that the muscles should do more, though the motor hides that from its errors."""

from fes_cycle_control.laws.base import Sample
from fes_cycle_control.motor.latest_turn import LatestTurn
from fes_cycle_description.config.schema import Config

# In the mode assist, the motor is left this share of the work, to spend on the deepest dips.
MOTORS_SHARE = 0.02
# The trajectory draws ahead this fast while the muscles give none of what they should, and faster
# in proportion once the pulses are wider than this, where more width makes less of a difference.
_URGE_RAD_S, _NARROW_US = 0.33, 150.0


class Urge:
    """Moves the trajectory that a law sees ahead of the real one, until the muscles do their part.

    The cadence moves with the angle, so it works on a law that reads either.
    """

    def __init__(self, config: Config) -> None:
        self._settings = config.motor
        self._lead_rad: float | None = None
        #: What the muscles lack, as a share of what they should give, from -1 to 1.
        self.lack = 0.0

    def applied_to(
        self, sample: Sample, turn: LatestTurn, flat_out: bool, withheld: bool
    ) -> Sample:
        if self._lead_rad is None:
            self._lead_rad = sample.angle_rad - sample.desired_angle_rad
        given_w = turn.powers_w.muscles
        wanted_w = (1 - MOTORS_SHARE) * (given_w + turn.powers_w.motor)
        if self._settings.may_resist:
            wanted_w = self._settings.power_w
        elif self._settings.mode == "power":
            wanted_w = min(wanted_w, self._settings.power_w)
        self.lack = min(max((wanted_w - given_w) / max(wanted_w, 0.1), -1.0), 1.0)
        urge_rad_s = _URGE_RAD_S * self.lack * max(1.0, turn.widest_us / _NARROW_US)
        # At either end of its range the law is held still, so that it does not wind up. One that
        # has been silent for a turn is not flat out, whatever its last pulse was.
        if withheld or (flat_out and turn.widest_us and self.lack > 0):
            urge_rad_s = sample.cadence_rad_s - sample.desired_cadence_rad_s
        elif not turn.widest_us:
            urge_rad_s = max(0.0, urge_rad_s)
        self._lead_rad += urge_rad_s * sample.step_s
        return sample._replace(
            desired_angle_rad=sample.desired_angle_rad + self._lead_rad,
            desired_cadence_rad_s=sample.desired_cadence_rad_s + urge_rad_s,
        )
