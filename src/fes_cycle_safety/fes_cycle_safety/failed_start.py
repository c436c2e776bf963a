"""Names a start with no motor that ended within its first turn."""

from fes_cycle_core import causes
from fes_cycle_core.causes import Cause, Reason
from fes_cycle_safety.muscle_watch import listed
from fes_cycle_safety.progress import Progress

# With no turn to compare, a weak push cannot be told from these.
_ALIKE = (Cause.SPASM, Cause.CLONUS, Cause.STALLED, Cause.BURST_TOO_LONG)


def failed_start(
    symptom: Reason, progress: Progress, muscles: list[str], has_ridden: bool
) -> Reason:
    """`muscles` had the last pulses. Only riding shows that the zero and the leads are right."""
    if symptom.cause == Cause.TURNED_BACKWARD:
        return symptom._replace(remedy=causes.AFTER_A_BACKWARD_PUSH)
    if symptom.cause not in _ALIKE:
        return symptom
    reason = (Cause.DID_NOT_GET_GOING if progress.has_moved else Cause.DID_NOT_MOVE).reason()
    if not muscles:
        return reason
    if has_ridden:
        return reason._replace(sentence=f"{reason.sentence} {causes.AFTER_RIDING}")
    remedy = causes.AFTER_A_FIRST_PUSH if progress.has_moved else causes.AFTER_NO_PUSH
    return reason._replace(
        sentence=f"{reason.sentence} {causes.LAST_PULSES.format(muscles=listed(muscles))}",
        remedy=causes.AFTER_A_LATER_PUSH if progress.under_way else remedy,
    )
