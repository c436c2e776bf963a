"""What a motor lets one prove, in words and as data."""

from fes_cycle_bringup.outcome import Outcome
from fes_cycle_control.stability.motor_bound import motor_bound
from fes_cycle_description.config.schema import Config

_ASSUMPTIONS = (
    "This holds under any law, and assumes a drive with no delay or limit on its rise. It is no "
    "guarantee for a real ride."
)
_NO_PROOF = (
    "With the motor, the crank is driven at every angle. But a MOTOmed holds its speed by a loop "
    "of its own, which its maker does not describe, so nothing can be proven of the cadence."
)


def check_motor(config: Config) -> Outcome:
    """Always succeeds, as the certificate does."""
    if not (config.motor.model and config.motor.model.takes_torque):
        return Outcome({"motor_bound": None}, _NO_PROOF)
    bound = motor_bound(config)
    lines = [
        f"With the motor, for riders within ±{config.certificate.uncertainty:.0%} of this one:",
        f"  {'holds' if bound.holds else 'unmet'}  Relaxed legs take at most "
        f"{bound.needed_nm:.1f} N·m up to {bound.cadence_rpm:g} rpm, and the limit is "
        f"{bound.limit_nm:g} N·m.",
    ]
    if bound.holds:
        lines += [
            "  So the motor can speed the crank up at every angle, and "
            "no dwell time or least cadence is needed.",
            f"  A dip in cadence closes at {bound.decay_per_s:.1f} /s or faster, to within "
            f"{bound.dip_rpm_nm:.2f} rpm for each N·m that was not foreseen.",
        ]
    else:
        lines.append(
            "  So the cadence may dip at some angles, and the ride stops if the motor stays at its "
            "limit. Lower the cadence or the load."
        )
    if config.motor.may_resist:
        lines.append(
            "  It holds the muscles back within the same limit. If their push needs more, the ride "
            "stops: then lower motor.power_w."
        )
    else:
        lines.append("  It never brakes, so nothing is proven of a cadence above the target.")
    data = bound._asdict() | {"holds": bound.holds, "assumptions": _ASSUMPTIONS}
    return Outcome({"motor_bound": data}, "\n".join([*lines, _ASSUMPTIONS]))
