"""Leads the operator through one muscle after another. No step gives a pulse unasked."""

import math
from collections.abc import Callable
from functools import partial

from fes_cycle_bringup.calibration.bench import BACK, ZERO_AGAIN, Bench
from fes_cycle_bringup.calibration.dialogue import Choices, Prompt
from fes_cycle_bringup.calibration.measurements import Measured, in_words
from fes_cycle_control import calibration_probes as probes
from fes_cycle_control.calibration_probes import ProbeError
from fes_cycle_core.causes import Cause
from fes_cycle_description.config.rider_schema import SHORTEST_PULSE_US
from fes_cycle_description.model.muscles import spoken

STRONGER_US, WEAKER_US = 20, 10
_LET_GO = "Set the brake as for a ride, and let go."
_AGAIN = "To measure that again, set the brake as for a ride, and let go."


class CalibrationSteps:
    """Finds each muscle's threshold, ceiling and delay, with the operator's help.

    A value stays until a new one replaces it.
    """

    def __init__(
        self, bench: Bench, highest_us: dict[str, float], measured: dict[str, Measured]
    ) -> None:
        """`highest_us` is each muscle's widest pulse to try. `measured` is filled in."""
        self._bench, self._highest_us, self._measured = bench, highest_us, measured
        # The width that the comfort step of each muscle stands at, kept or not.
        self._offered_us: dict[str, float] = {}

    def run(self) -> None:
        steps: list[Callable[[], bool]] = [
            partial(step, muscle)
            for muscle in self._measured
            for step in (self._threshold, self._ceiling, self._delay)
        ]
        walk([*steps, partial(review, self._bench, self._measured)])

    def _threshold(self, muscle: str) -> bool:
        title, found = title_of(muscle, "threshold"), self._measured[muscle]
        tried_us, problem, is_first = 0, "", muscle == next(iter(self._measured))
        while True:
            widths_us = probes.widths_to_try_us(tried_us, self._highest_us[muscle])
            text = f"{_LET_GO} A few short bursts grow, until one moves the crank."
            choices = Choices(other=ZERO_AGAIN, back="" if is_first else BACK)
            if widths_us and (tried_us or found.threshold_us is None):
                choices = choices._replace(go=f"Try {widths_us[0]} to {widths_us[-1]} µs")
            if tried_us or found.threshold_us is not None:
                choices = choices._replace(again="Begin again")
            if found.threshold_us is not None:
                text = f"The crank first moved at {found.threshold_us:g} µs. {_AGAIN}"
                choices = choices._replace(keep=f"Keep {found.threshold_us:g} µs")
            choice = self._bench.choose_for(muscle, Prompt(title, text, choices, problem=problem))
            if choice in (choices.keep, BACK):
                return choice != BACK
            if choice == choices.again:
                tried_us, widths_us = 0, probes.widths_to_try_us(0, self._highest_us[muscle])
            try:
                threshold_us = self._bench.stimulate(title, probes.find_threshold_us(widths_us))
            except ProbeError as error:
                problem = str(error)
                continue
            if threshold_us is not None:
                found.threshold_us, tried_us, problem = threshold_us, 0, ""
                continue
            tried_us = widths_us[-1]
            more = probes.widths_to_try_us(tried_us, self._highest_us[muscle])
            cause = Cause.PROBE_NOT_YET_MOVED if more else Cause.PROBE_DID_NOT_MOVE
            problem = cause.reason(width_us=tried_us).text

    def _ceiling(self, muscle: str) -> bool:
        """The ceiling is never wider than a pulse that the rider has had."""
        title, found = title_of(muscle, "comfort ceiling"), self._measured[muscle]
        highest_us, threshold_us = self._highest_us[muscle], found.threshold_us or 0.0
        moving_us = min(highest_us, 10 * math.ceil(threshold_us / 10))
        first_us = found.max_pulse_width_us or max(SHORTEST_PULSE_US, moving_us)
        problem = ""
        while True:
            width_us = self._offered_us.setdefault(muscle, first_us)
            stronger_us = min(highest_us, width_us + STRONGER_US)
            weaker_us = max(SHORTEST_PULSE_US, width_us - WEAKER_US)
            choices = Choices(
                go=f"Try {stronger_us:g} µs" if stronger_us > width_us else "",
                again=f"Try {width_us:g} µs again",
                other=f"Too strong: down to {weaker_us:g} µs" if weaker_us < width_us else "",
                keep=f"Keep {width_us:g} µs as the ceiling",
                back=BACK,
            )
            text = (
                f"The crank first moved at {threshold_us:g} µs. Now lock the brake, or hold the "
                "pedal firmly. Each try is one short burst. Watch the rider and the skin."
            )
            if width_us < threshold_us:
                text += " Under a ceiling this low, the muscle will hardly turn the crank."
            choice = self._bench.choose_for(muscle, Prompt(title, text, choices, problem=problem))
            problem = ""
            if choice == BACK:
                return False
            if choice == choices.keep:
                found.max_pulse_width_us = width_us
                return True
            if choice == choices.other:
                self._offered_us[muscle] = weaker_us
                continue
            width_us = stronger_us if choice == choices.go else width_us
            try:
                self._bench.stimulate(title, probes.let_feel(width_us), held=True)
            except ProbeError as error:
                problem = str(error)
            else:
                self._offered_us[muscle] = width_us

    def _delay(self, muscle: str) -> bool:
        title, found = title_of(muscle, "delay"), self._measured[muscle]
        threshold_us, ceiling_us = found.threshold_us or 0.0, found.max_pulse_width_us or 0.0
        widths_us = sorted({min(ceiling_us, threshold_us + it) for it in probes.DELAY_STEPS_US})
        problem = ""
        while True:
            text = f"{_LET_GO} One burst will kick the crank forward."
            burst = f"Try {widths_us[0]:g} µs"
            choices = Choices(go=burst, other=ZERO_AGAIN, keep="Skip the delay", back=BACK)
            if found.delay_s is not None:
                text = f"The muscle answered after {found.delay_s:g} s. {_AGAIN}"
                choices = choices._replace(
                    go="", again=f"{burst} again", keep=f"Keep {found.delay_s:g} s"
                )
            choice = self._bench.choose_for(muscle, Prompt(title, text, choices, problem=problem))
            if choice in (choices.keep, BACK):
                return choice != BACK
            try:
                probe = probes.measure_delay_s(threshold_us, widths_us[0])
                delay_s = self._bench.stimulate(title, probe)
            except ProbeError as error:
                problem = str(error)
                continue
            if delay_s is not None:
                found.delay_s, problem = delay_s, ""
                continue
            advice = (
                "The next try is stronger." if widths_us[1:] else "Ease the brake, or skip this."
            )
            widths_us = widths_us[1:] or widths_us
            problem = Cause.PROBE_MOVED_TOO_LITTLE.reason(advice=advice).text


def walk(steps: list[Callable[[], bool]]) -> None:
    """Each step gives whether to go on, and not back."""
    place = 0
    while place < len(steps):
        place += 1 if steps[place]() else -1


def review(bench: Bench, measured: dict[str, Measured]) -> bool:
    prompt = Prompt("Check the results", in_words(measured), Choices(keep="Save", back=BACK))
    return bench.choose(prompt) != BACK


def title_of(muscle: str, what: str) -> str:
    return f"{spoken(muscle).capitalize()}: {what}"
