"""The thresholds of the rules and the gates."""

import math

from fes_cycle_core.units import MILLISECOND_NS, RPM

# --- What the legs may do by themselves ---

#: This much beyond the legs' habit yields. A push can hide the rest of the 7 N·m to be caught.
SPASM_NM = 3.0
#: Unsteady legs are allowed so many of their standard deviations more, up to this in all.
SPREADS, WIDEST_SPASM_NM = 1.5, 6.0
#: A push may differ by this share from what its pulses should give.
PUSH_SHARE = 0.2
#: Clonus is this RMS torque after a filter that passes about a quarter of it.
SHAKING_NM = 0.7
#: A load that grows by this much within a minute is a slow spasm, and no brake.
STIFFENED_NM = 5.0
#: Legs that give this much more than the drag are running away. A hand gives only the drag.
RACING_NM = 1.5
#: Above this multiple of the target, no push counts as a habit. No rider aims so high.
RACING_MULTIPLE = 1.4
#: Quiet legs vary by less than this in a turn. With more, no dose may become usual.
LIVELY_NM = 1.2
#: A motor that gives this share of its limit has no more to give.
STRAINED_SHARE = 0.95

# --- Yielding and judging ---

#: A yield lasts this many times as long again as its cause, so it spans a leg's other half turn.
LINGERING = 2.5
#: In a yield, a motor gives what relaxed legs take and this, so that they move on once they relax.
NUDGE_NM = 0.7
#: A yield is judged at this age, which leaves a brief spasm time to pass.
JUDGED_AFTER_S = 2.4
#: It is a fault if the legs still resist, race or stand, and have for these shares of it.
RESISTING_SHARE, RACING_SHARE, HALTED_SHARE = 0.3, 0.6, 0.1
#: Yields that take this share of about so long keep coming back, which is a fault too.
RECURRING_SHARE, RECURRING_S = 0.4, 10.0

# --- The crank's motion ---

#: Less than this angle in this time is a halt. That is about 1 rpm.
HALT_RAD, HALT_S = math.radians(2), 0.3
#: Falling back so far is a fault. Legs settle back by less before the first push takes hold.
BACKWARD_RAD = math.radians(30)
#: A start has so long for so many turns. The paper's law needs a second or two to begin.
GETAWAY_S, UNDER_WAY_TURNS = 5.0, 0.25
#: A crank that has all that it may must creep so far in such a time, or somebody is holding it.
CREEP_RAD, CREEP_S = math.radians(0.5), 0.45
#: A turn is on pace between these multiples of the target.
SLOW, FAST = 0.97, 1.08
#: Motor and encoder may differ by a chain's slack, and by this share for a rounded ratio.
SLACK_RAD, ROUNDED_RATIO = math.radians(6), 0.01

# --- Each muscle's push ---

#: No dose may rise once a muscle keeps only this share of what another does. Tiredness weakens all.
WEAKENED_SHARE = 0.6
#: Under this share for so many turns, its push is lost. With a motor, that is a fault.
LOST_SHARE, LOST_TURNS = 0.3, 5
#: Legs that resist one muscle's pulses in so many turns in a row do not do so by chance.
BACKWARD_TURNS = 8
#: Above this share of its ceiling, any muscle that is worth stimulating pushes.
HIGH_DOSE_SHARE = 0.5
#: A baseline that has lately moved so far is too unsure to judge a push by.
SHIFTED_NM = 1.5
#: A weaker push than this cannot be told from an error of the baseline.
MEASURABLE_NM = 1.2
#: Pushes that are strongest this far from where they should be show a wrong zero.
WRONG_ZERO_RAD = math.radians(22)

# --- Rests, with a motor ---

#: At this doubt of the baseline, the muscles rest for a turn, but only once in so many.
REST_AT_DOUBT_NM, TURNS_BETWEEN_RESTS = 0.25, 15
#: A rest goes on until the legs are quiet and the baseline fits, for up to so many turns.
LONGEST_REST_TURNS = 3

# --- The gates ---

#: A gate faults by itself after this silence. A live supervisor names the cause sooner.
LONGEST_SILENCE_NS = 350 * MILLISECOND_NS
#: A shorter gap does not relax the muscle, so it does not end a burst.
BURST_GAP_NS = 150 * MILLISECOND_NS
#: A muscle's usual dose is its most in so many undisturbed turns.
USUAL_TURNS = 4
#: It may have this multiple of that in a pulse, a second and a turn.
HEADROOM = 1.25
#: The usual dose may grow by this factor in an undisturbed turn, as tiring muscles need.
GROWTH = 1.05
#: On the way to a target, this takes the place of both.
SETTING_OFF = 1.4
#: After a start, the motor's limit rises from 0 in this time.
MOTOR_SOFT_START_S = 2.0
#: Its torque rises no faster. A leg's weight and its muscle's push change about half as fast.
TORQUE_RISE_NM_S = 80.0
#: A drive that takes a speed follows any step with all its strength, so it changes no faster.
SPEED_CHANGE_RAD_S2 = 20 * RPM
#: Forward torque fades out over this span above the target. Resistance fades out over the same
#: span, from as far below the target, so it can never stop the crank or turn it back.
FADE_RAD_S = 2 * RPM
#: A drive that measures this multiple of the limit is not keeping to it.
OVERLOAD = 1.25
#: Within its limit, a drive is stuck if it gives this much more than it was lately allowed.
UNASKED_NM = 6.0
