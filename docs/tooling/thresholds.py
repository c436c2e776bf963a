"""The guards' and gates' limits, each in a sentence whose numbers come from the code."""

import importlib
import math
import string
from collections.abc import Iterator

from fes_cycle_core.units import RPM

# What follows the colon in a blank: its unit in the manual, and one such unit in the code.
UNITS = {"": 1, "ms": 1e6, "%": 0.01, "°": math.radians(1), "rpm": RPM}
STIMULATORS, SUPERVISION = "fes_cycle_drivers.stimulators", "fes_cycle_control.supervision"

# For each section, the sentences, with the module that holds their constants.
SECTIONS = {
    "The legs": {
        "fes_cycle_safety.limits": "A ride yields at {SPASM_NM} N·m beyond the legs' habit, or up "
        "to {WIDEST_SPASM_NM} for unsteady legs, and that is judged after {JUDGED_AFTER_S} s. "
        "Under {HALT_RAD:°} in {HALT_S} s is a halt. A start has {GETAWAY_S} s for its first "
        "{UNDER_WAY_TURNS} turns, and may fall back {BACKWARD_RAD:°}. A muscle that keeps under "
        "{WEAKENED_SHARE:%} of its push has weakened, and under {LOST_SHARE:%} it has lost it.",
    },
    "The gates": {
        "fes_cycle_safety.limits": "A muscle's usual dose is its most in {USUAL_TURNS} undisturbed "
        "turns. It may have {HEADROOM} times that, and the usual may grow by a factor of {GROWTH} "
        "in a turn. On the way to a target, both are {SETTING_OFF}. A motor's torque has a soft "
        "start of {MOTOR_SOFT_START_S} s, rises by at most {TORQUE_RISE_NM_S} N·m/s, and fades out "
        "within {FADE_RAD_S:rpm} above the target. A gate faults by itself after "
        "{LONGEST_SILENCE_NS:ms} of silence.",
    },
    "Timing": {
        "fes_cycle_core.timing": "A command or status over {FRESH_NS:ms} old gives no pulse and no "
        "torque.",
        "fes_cycle_core.devices": "Silence is a fault after {_LIMIT_NS:ms} for a node, "
        "{_CRANK_LIMIT_NS:ms} for the crank and {_MOTOR_LIMIT_NS:ms} for the motor. Skipping over "
        "{MOST_SKIPPED_SHARE:%} of a second's pulses gives a warning.",
        f"{STIMULATORS}.skip_watch": "That becomes a fault after {_LONGEST_WARNING_NS:ms}.",
        f"{STIMULATORS}.protocol": "The stimulator must answer within {ACKNOWLEDGE_NS:ms}.",
    },
    "Elsewhere": {
        "fes_cycle_description.model.first_pulses": "A muscle's first pulses begin at its "
        "threshold, and rise by {_CEILINGS_PER_S} ceilings a second. Until the crank has moved "
        "{MOVED_RAD:°}, they go only part of the way to the ceiling: {_UNMOVED_SHARE:%} at first. "
        "With no calibration, the threshold is taken as {_USUAL_THRESHOLD_US} µs at 100 mA.",
        "fes_cycle_drivers.encoders.turn_check": "The turn check allows {_TOLERANCE_RAD:°} and "
        "one count.",
        "fes_cycle_drivers.encoders.tracker": "An angle that jumps by {_JUMP_RAD:°} is a fault.",
        f"{SUPERVISION}.law_endings": "Muscles count as tired only after {_GOOD_TURNS} good turns. "
        "Straining at the ceiling ends a ride after {_LONGEST_STRAIN_TURNS} turns at most.",
        f"{SUPERVISION}.limits": "A width or limit of {NEARLY:%} counts as the ceiling.",
        "fes_cycle_control.motor.cadence_floor": "The controller asks for at most {_MARGIN_NM} N·m "
        "more than relaxed legs take.",
        f"{SUPERVISION}.phases": "After {_SHORTEST_EXERCISE_S} s of exercise, muscles that fall "
        "short and give under {_TIRED:%} of their best get a rest of {_REST_S} s.",
    },
}


class _WithUnits(string.Formatter):
    def format_field(self, value: float, format_spec: str) -> str:
        space = "" if format_spec in ("", "°") else " "
        return f"{value / UNITS[format_spec]:g}{space}{format_spec}"


def threshold_list() -> Iterator[str]:
    for title, sentences in SECTIONS.items():
        yield from ["", f"## {title}", ""]
        for module, text in sentences.items():
            filled = _WithUnits().vformat(text, (), vars(importlib.import_module(module)))
            link = f"../../src/{module.partition('.')[0]}/{module.replace('.', '/')}.py"
            yield f"- [`{module.rpartition('.')[2]}`]({link}): {filled}"
