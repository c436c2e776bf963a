"""Yields at once to legs that resist, push or shake, and judges later whether that is a fault.

A yield is cheap, so it need not be sure. A fault can wait, since nothing acts on the rider
meanwhile. The verdict goes to the gates as the status' `motion`.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from fes_cycle_core.causes import Cause
from fes_cycle_core.units import TURN_RAD
from fes_cycle_description.config.schema import Config
from fes_cycle_safety import limits
from fes_cycle_safety.crank_track import CrankTrack
from fes_cycle_safety.habit import sector_of
from fes_cycle_safety.observer import Observer

# The observer's doubt counts so many times.
_DOUBTS = 1.5
# A push is over when it has not been seen for this long.
_BRIEFLY_S = 0.15


class Seen(NamedTuple):
    """All that the rules read, at one moment."""

    own_nm: float
    least_nm: float  # this and the next: the bounds that the legs' habit gives it here
    most_nm: float
    racing_nm: float
    shaking_nm: float
    shift_nm: float
    motor_share: float  # of its limit
    against: bool  # the legs work against the crank, and do not merely lack a push
    too_fast: bool
    halted: bool


class Rule(NamedTuple):
    """A sign of trouble, which yields at once."""

    is_seen: Callable[[Seen], bool]
    brakes: bool  # otherwise the legs carry the crank
    cause: Cause  # if it lasts
    lasting_share: float = limits.RESISTING_SHARE


# In the order in which they are named.
RULES = {
    "shakes": Rule(lambda it: it.shaking_nm > limits.SHAKING_NM, True, Cause.CLONUS),
    "resists": Rule(lambda it: it.own_nm < it.least_nm and it.against, True, Cause.SPASM),
    "stiffens": Rule(lambda it: it.shift_nm > limits.STIFFENED_NM, True, Cause.SPASM),
    "strains": Rule(lambda it: it.motor_share > limits.STRAINED_SHARE, True, Cause.MOTOR_AT_LIMIT),
    # Written with `not`, so that a torque that is no number yields too.
    "lacks": Rule(lambda it: not it.own_nm >= it.least_nm, True, Cause.STALLED),
    "halts": Rule(lambda it: it.halted, True, Cause.STALLED, limits.HALTED_SHARE),
    "races": Rule(
        lambda it: it.own_nm > it.racing_nm and (it.own_nm > it.most_nm or it.too_fast),
        False,
        Cause.LEGS_RACE,
        limits.RACING_SHARE,
    ),
    "pushes": Rule(lambda it: it.own_nm > it.most_nm, False, Cause.LEGS_RACE, math.inf),
}


class Rules:
    """Follows one stretch of running, from a start to the next pause."""

    def __init__(self, config: Config, track: CrankTrack, observer: Observer) -> None:
        #: The rules that are yielding, with how long each has seen its sign in this yield.
        self.seen_s: dict[str, float] = {}
        self.braked = False
        self.has_lasted = False
        self._track, self._observer = track, observer
        self._has_motor = bool(config.motor.kind)
        self._limit_nm = config.motor.limit_nm if config.motor.kind else math.inf
        self._friction_nm = config.motor.friction_nm if config.motor.kind else 0.0
        self._present: set[str] = set()
        self._left_s = dict.fromkeys(RULES, 0.0)
        self._age_s = self._braked_share = 0.0
        self._usual_nm = observer.habit.usual_nm.copy()

    @property
    def cause(self) -> Cause:
        """Of this yield. A spasm that has stopped the crank can no longer be seen, so it counts."""
        seen_s = self.seen_s
        # A jam's jolt shakes the crank too, but that has died away by then.
        over = ("halts",) if "shakes" in self._present else ("halts", "shakes")
        proven = [it for it in RULES if self._is_proven(it) and it not in over]
        named = proven or [it for it in RULES if it in seen_s and it != "shakes"]
        return RULES[named[0] if named else "shakes"].cause

    def judge(self, step_s: float, target_rad_s: float, halted: bool) -> None:
        seen, left_s = self._seen(target_rad_s, halted), self._left_s
        present = self._present = {name for name, rule in RULES.items() if rule.is_seen(seen)}
        self._braked_share += step_s / limits.RECURRING_S * (self.braked - self._braked_share)
        if not (present or self.seen_s):
            return
        # A yield goes on until the resistance is well within its bound, but that is no evidence.
        halved = seen._replace(least_nm=seen.least_nm / 2)
        for name, rule in RULES.items():
            if name in present:
                self.seen_s[name] = self.seen_s.get(name, 0.0) + step_s
            elif not (rule.brakes and left_s[name] > 0 and rule.is_seen(halved)):
                left_s[name] -= step_s
                continue
            lingering_s = max(0.0, left_s[name]) + limits.LINGERING * step_s
            # With no motor, a crank that is no longer pushed needs its pulses back at once.
            longest_s = TURN_RAD / target_rad_s if rule.brakes or self._has_motor else 0.0
            left_s[name] = max(_BRIEFLY_S, min(lingering_s, longest_s))
        self.braked = any(RULES[it].brakes and left_s[it] > 0 for it in self.seen_s)
        self._age_s += step_s
        is_judged = self._age_s > limits.JUDGED_AFTER_S
        recurs = self._braked_share > limits.RECURRING_SHARE
        self.has_lasted = (is_judged and any(map(self._is_proven, present))) or recurs
        if max(left_s.values()) <= 0:
            self.seen_s, self._age_s = {}, 0.0

    def _is_proven(self, name: str) -> bool:
        age_s = max(self._age_s, limits.JUDGED_AFTER_S)
        return self.seen_s.get(name, 0.0) > RULES[name].lasting_share * age_s

    def _seen(self, target_rad_s: float, halted: bool) -> Seen:
        observer, habit = self._observer, self._observer.habit
        # A spasm must not become a habit while it is being judged.
        if not 0 < self._age_s < 2 * limits.JUDGED_AFTER_S:
            self._usual_nm[:] = habit.usual_nm
        usual_nm, spread_nm = self._usual_nm[sector_of(self._track.newest.angle_rad)]
        room_nm = max(limits.SPASM_NM + limits.SPREADS * spread_nm, observer.shaking.sensor_nm)
        room_nm = min(room_nm, limits.WIDEST_SPASM_NM)
        push_nm = abs(observer.push_nm)
        unsure_nm = limits.PUSH_SHARE * push_nm + _DOUBTS * observer.doubt_nm
        # However unsure a push is, it is no less than none.
        lacking_nm = min(unsure_nm, push_nm + _DOUBTS * observer.relaxed_doubt_nm)
        # Legs that helped may stop, even if their help has been learned as a lighter load.
        least_nm = min(0.0, usual_nm) + min(0.0, observer.shift_nm) - room_nm - lacking_nm
        most_nm = max(0.0, usual_nm) + room_nm + unsure_nm
        habit.bounds_nm = least_nm, most_nm
        cadence_rad_s = self._track.newest.cadence_rad_s
        racing_rad_s = limits.RACING_MULTIPLE * target_rad_s
        return Seen(
            observer.own_nm,
            least_nm + observer.hidden_nm,
            most_nm,
            observer.drag_nm(min(max(cadence_rad_s, target_rad_s), racing_rad_s))
            - self._friction_nm
            + limits.RACING_NM,
            observer.shaking.rms_nm - max(0.0, observer.doubt_nm - limits.SHAKING_NM),
            observer.shift_nm,
            abs(observer.motor_nm) / self._limit_nm,
            observer.own_nm + observer.push_nm < -limits.SPASM_NM / 2,
            cadence_rad_s > racing_rad_s,
            halted,
        )
