"""Every threshold of the rules and the gates, with its reason. Torques are at the crank."""

import math

from fes_cycle_core.units import MILLISECOND_NS, RPM

# --- What the legs may do by themselves ---

#: This much beyond their habit is a spasm. A push can hide the rest of the 7 N·m to be caught.
SPASM_NM = 3.0
#: Unsteady legs get more, by so many of their standard deviations, but only up to this.
SPREADS, WIDEST_SPASM_NM = 1.5, 6.0
#: A push may differ by this share from what its pulses should give.
PUSH_SHARE = 0.2
#: Clonus: an RMS torque between about 3 and 10 Hz, as the observer's filter passes it.
SHAKING_NM = 0.7
#: A spasm that builds slowly is learned as load. Within a minute, so much is no brake.
STIFFENED_NM = 5.0
#: Legs that give this much more than the target's drag are running away. A hand gives none more.
RACING_NM = 1.5
#: Above this share of the target, that is no habit either. No rider who follows it goes so fast.
RACING_SHARE = 1.4
#: Quiet legs vary by less in a turn. More is effort or a hand, and nothing may be learned from it.
LIVELY_NM = 1.2
#: A motor that gives this share of its limit has no more to give.
STRAINED_SHARE = 0.95

# --- Yielding and judging ---

#: A yield after a resistance lasts this many times as long again, so it spans a leg's pushing half.
LINGERING = 2.5
#: In a yield, a motor gives what relaxed legs take and this, so that they move on once they relax.
NUDGE_NM = 0.7
#: A yield is judged at this age, which leaves a brief spasm time to pass.
JUDGED_AFTER_S = 2.4
#: It is a fault if the trouble is still there, and has been for this share of it. One leg's spasm
#: resists in under half of a turn, an effort pushes for longer, and a halt comes last.
RESISTING_SHARE, RACING_TIME_SHARE, HALTED_SHARE = 0.3, 0.6, 0.1
#: Yields that take this share of about so long keep coming back, which is a fault too.
RECURRING_SHARE, RECURRING_S = 0.4, 10.0

# --- The crank's motion ---

#: Under this angle in this time is a halt: about 1 rpm.
HALT_RAD, HALT_S = math.radians(2), 0.3
#: Legs settle back by less before the first push takes hold.
BACKWARD_RAD = math.radians(30)
#: A start has so long to get so far. The paper's law needs a second or two to reach a threshold.
GETAWAY_S, UNDER_WAY_TURNS = 5.0, 0.25
#: A crank that has all that it may must creep so far in such a time, or somebody is holding it.
CREEP_RAD, CREEP_S = math.radians(0.5), 0.45
#: A turn is on pace between these shares of the target.
SLOW, FAST = 0.97, 1.08
#: Motor and encoder may differ by a chain's slack, and by this share for a rounded ratio.
SLACK_RAD, ROUNDED_RATIO = math.radians(6), 0.01

# --- Each muscle's push, against what it lately gave for no more charge ---

#: Under this share of what another has kept, no dose may rise. Tiredness weakens all alike.
WEAKENED_SHARE = 0.6
#: Under this share, it has lost its push. That is a fault after so many turns.
LOST_SHARE, LOST_TURNS = 0.3, 5
#: Legs that resist one muscle's pulses in so many turns in a row do not do so by chance.
BACKWARD_TURNS = 8
#: Above this share of its ceiling, any muscle that is worth stimulating pushes.
HIGH_DOSE_SHARE = 0.5
#: A baseline that has lately moved so far is too unsure to judge a push by.
SHIFTED_NM = 1.5
#: A weaker push cannot be told from an error of the baseline.
MEASURABLE_NM = 1.2
#: Pushes that are strongest this far from where they should be show a wrong zero.
WRONG_ZERO_RAD = math.radians(22)

# --- The baseline, with a motor ---

#: At this doubt, the muscles rest for a turn so that it can be measured. Never sooner than this.
REST_AT_DOUBT_NM, TURNS_BETWEEN_RESTS = 0.25, 15
#: It goes on until the legs are quiet and the baseline fits, but for no more turns than this.
LONGEST_REST_TURNS = 3

# --- The gates ---

#: Longer than the supervisor's limits, so that a live supervisor names the cause first.
LONGEST_SILENCE_NS = 350 * MILLISECOND_NS
#: A shorter gap does not relax the muscle, so it does not end a burst.
BURST_GAP_NS = 150 * MILLISECOND_NS
#: A muscle's usual dose is its most in so many undisturbed turns.
USUAL_TURNS = 4
#: It may have this multiple of it. One more pulse in a turn still leaves that under 1.3.
HEADROOM = 1.25
#: The usual dose grows by so much in a turn. Tiring muscles need about 1 % more in each.
GROWTH = 1.05
#: On the way to a target, this is both the headroom and the growth.
SETTING_OFF = 1.4
#: After a start, the motor's limit rises from 0 in this time.
MOTOR_SOFT_START_S = 2.0
#: A leg's weight and its muscle's push change about half as fast. A torque may fall at once.
TORQUE_RISE_NM_S = 80.0
#: A drive that takes a speed follows any step with all its strength, so it is given none.
SPEED_CHANGE_RAD_S2 = 20 * RPM
#: Forward torque fades out over this span above the target. Resistance fades out over the same
#: span, from as far below the target, so it can never stop the crank or turn it back.
FADE_RAD_S = 2 * RPM
#: A drive that measures this multiple of the limit is not keeping to it.
OVERLOAD = 1.25
#: Within its limit, a drive is stuck if it gives this much more than it was lately allowed.
UNASKED_NM = 6.0
