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
    "Timing": {
        "fes_cycle_core.timing": "A command or status over {FRESH_NS:ms} old gives no pulse and no "
        "torque.",
        "fes_cycle_core.devices": "Silence is a fault after {_LIMIT_NS:ms} for a node, "
        "{_CRANK_LIMIT_NS:ms} for the crank and {_MOTOR_LIMIT_NS:ms} for the motor. Skipping over "
        "{MOST_SKIPPED_SHARE:%} of a second's pulses gives a warning.",
        f"{STIMULATORS}.skip_watch": "That becomes a fault after {_LONGEST_WARNING_NS:ms}.",
        "fes_cycle_safety.permission": "A gate faults by itself after "
        "{_LONGEST_SILENCE_NS:ms} of silence.",
        f"{STIMULATORS}.protocol": "The stimulator must answer within {ACKNOWLEDGE_NS:ms}.",
    },
    "Dose": {
        f"{STIMULATORS}.gate": "A burst ends only with a rest of {_REST_NS:ms}.",
        "fes_cycle_description.model.first_pulses": "A muscle's first pulses begin at its "
        "threshold, and rise by {_CEILINGS_PER_S} ceilings a second. Until the crank has moved "
        "{MOVED_RAD:°}, they go only part of the way to the ceiling: {_UNMOVED_SHARE:%} at first. "
        "With no calibration, the threshold is taken as {_USUAL_THRESHOLD_US} µs at 100 mA.",
        f"{STIMULATORS}.rise_limit": "A muscle's usual dose is its most in the last {_TURNS} "
        "undisturbed turns. The charge may be {_HEADROOM.pulse_mc} times the usual in a pulse, "
        "{_HEADROOM.second_mc} times in a second and {_HEADROOM.turn_mc} times in a turn. In one "
        "turn the usual dose may grow by a factor of {_GROWTH} at the target, "
        "{_GROWTH_WHILE[setting_off]} on the way to it, and {_TIRING.turn_mc} as legs tire.",
    },
    "Motion": {
        "fes_cycle_drivers.encoders.turn_check": "The turn check allows {_TOLERANCE_RAD:°} and "
        "one count.",
        "fes_cycle_drivers.encoders.tracker": "An angle that jumps by {_JUMP_RAD:°} is a fault.",
        f"{SUPERVISION}.motion_guard": "A start has {_LONGEST_GETAWAY_S} s for its first "
        "{_UNDER_WAY_TURNS} turns, and may fall back {_BACKWARD_RAD:°}. After that, "
        "{_BACKWARD_UNDER_WAY_RAD:°} backward is a fault, and so is under {_STALL_RAD:°} in "
        "{_STALL_S} s.",
        f"{SUPERVISION}.motion_judge": "A good turn is at {SLOW:%} to {_FAST:%} of the target.",
        f"{SUPERVISION}.law_endings": "Muscles count as tired only after {_GOOD_TURNS} good turns. "
        "Straining at the ceiling ends a ride after {_LONGEST_STRAIN_TURNS} turns at most.",
        f"{SUPERVISION}.limits": "A width or limit of {NEARLY:%} counts as the ceiling.",
    },
    "Motor": {
        "fes_cycle_safety.motor_gate": "The torque has a soft start of {_SOFT_START_S} s, rises "
        "by at most {_RISE_NM_S} N·m/s, and fades out within {_FADE_RAD_S:rpm} above the target. "
        "Measuring {_OVERLOAD} times the limit, or {_UNASKED_NM} N·m more than was asked for, is a "
        "fault.",
        "fes_cycle_control.motor.cadence_floor": "The controller asks for at most {_MARGIN_NM} N·m "
        "more than relaxed legs take.",
        f"{SUPERVISION}.at_limit": "Needing {_SHARE:%} of the limit for {_LASTING_S} s is a fault.",
        f"{SUPERVISION}.torque_guard": "A spasm is {_SPASM_NM} N·m more resistance than usual, or "
        "{_PASSIVE_SPASM_NM} with no pulses. At a start, legs are too stiff at {_STIFF_NM} N·m "
        "over the configured rider and load. These rise by {_NOISES_ALLOWED} times the drive's "
        "noise.",
        f"{SUPERVISION}.torque_noise": "Noise is allowed for up to {_MOST_NM} N·m.",
        f"{SUPERVISION}.coupling": "Motor and encoder may differ by {_SLACK_RAD:°}, plus "
        "{_FORGIVEN:%} of the angle turned.",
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
