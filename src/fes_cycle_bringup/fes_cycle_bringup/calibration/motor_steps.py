"""With a motor: finds each muscle's threshold, ceiling and delay from one series of bursts."""

import math
from collections.abc import Callable
from functools import partial

from fes_cycle_bringup.calibration.bench import BACK, ZERO_AGAIN
from fes_cycle_bringup.calibration.dialogue import Choices, Field, Prompt
from fes_cycle_bringup.calibration.forms import typed_number
from fes_cycle_bringup.calibration.measurements import Measured
from fes_cycle_bringup.calibration.motor_bench import MotorBench
from fes_cycle_bringup.calibration.steps import STRONGER_US, WEAKER_US, review, title_of, walk
from fes_cycle_control.calibration_probes import ProbeError
from fes_cycle_core.causes import Cause
from fes_cycle_core.errors import InputError
from fes_cycle_description.config.rider_schema import SHORTEST_PULSE_US
from fes_cycle_description.model.muscles import spoken

# As far as the first press of a calibration by hand goes.
_CAUTIOUS_US = 50


class MotorSteps:
    """Bursts grow by themselves only up to a level that the operator has confirmed."""

    def __init__(
        self, motor: MotorBench, highest_us: dict[str, float], measured: dict[str, Measured]
    ) -> None:
        """`highest_us` is each muscle's widest pulse to try. `measured` is filled in."""
        self._motor, self._highest_us, self._measured = motor, highest_us, measured
        self._confirmed_us = {
            name: found.max_pulse_width_us or min(_CAUTIOUS_US, highest_us[name])
            for name, found in measured.items()
        }
        # A width that the rider has had, and that may be kept as the ceiling.
        self._offered_us = {name: found.max_pulse_width_us for name, found in measured.items()}
        self._tried: set[str] = set()

    def run(self) -> None:
        muscles = [partial(self._ceiling, name) for name in self._measured]
        walk([self._confirm_levels, *muscles, self._review])

    def _confirm_levels(self) -> bool:
        self._motor.stop()
        text = (
            "Bursts will grow up to these widths without a further question, and you will be asked "
            "for every rise above them. Raise one only if you know that this rider tolerates it."
        )
        typed = {name: f"{width_us:g}" for name, width_us in self._confirmed_us.items()}
        problem = ""
        while True:
            fields = tuple(
                Field(name, f"{spoken(name).capitalize()}: comfortable up to", "µs", value=value)
                for name, value in typed.items()
            )
            prompt = Prompt("Confirm the comfort levels", text, Choices(keep="Confirm"), fields)
            typed = self._motor.bench.ask(prompt._replace(problem=problem)).values
            try:
                for field in fields:
                    ends_us = SHORTEST_PULSE_US, self._highest_us[field.key]
                    width_us = typed_number(field, typed[field.key], *ends_us)
                    self._confirmed_us[field.key] = math.floor(width_us)
                    if offered_us := self._offered_us[field.key]:
                        self._offered_us[field.key] = min(offered_us, math.floor(width_us))
                return True
            except InputError as error:
                problem = str(error)

    def _ceiling(self, muscle: str) -> bool:
        """The ceiling is never wider than a pulse that the rider has had."""
        title, found, problem = title_of(muscle, "comfort ceiling"), self._measured[muscle], ""
        while True:
            offered_us, next_us = self._offered_us[muscle], self._next_us(muscle)
            choices = self._choices(offered_us, next_us, found.pushes_at(offered_us))
            prompt = Prompt(title, self._findings(muscle), choices, problem=problem)
            choice, problem = self._motor.choose(prompt), ""
            if choice == BACK:
                return False
            if offered_us and choice == choices.keep:
                found.max_pulse_width_us = offered_us
                return True
            if offered_us and choice == choices.other:
                weaker_us = max(SHORTEST_PULSE_US, offered_us - WEAKER_US)
                self._offered_us[muscle] = self._confirmed_us[muscle] = weaker_us
                continue
            problem = self._try(title, muscle, next_us if choice == choices.go else offered_us or 0)

    def _next_us(self, muscle: str) -> float:
        asked_us = (self._offered_us[muscle] or 0) + STRONGER_US
        return math.floor(min(self._highest_us[muscle], max(self._confirmed_us[muscle], asked_us)))

    def _choices(self, offered_us: float | None, next_us: float, pushes: bool) -> Choices:
        if offered_us is None:
            return Choices(go=f"Try up to {next_us:g} µs", other=ZERO_AGAIN, back=BACK)
        weaker_us = max(SHORTEST_PULSE_US, offered_us - WEAKER_US)
        return Choices(
            go=f"Try up to {next_us:g} µs" if next_us > offered_us else "",
            again=f"Try {offered_us:g} µs again",
            other=f"Too strong: down to {weaker_us:g} µs" if weaker_us < offered_us else "",
            keep=f"Keep {offered_us:g} µs as the ceiling{'' if pushes else ', with no push'}",
            back=BACK,
        )

    def _try(self, title: str, muscle: str, width_us: float) -> str:
        """Gives what went wrong, if anything."""
        probe = self._motor.probe
        try:
            self._motor.rise(title, muscle, width_us)
        except ProbeError as error:
            # Whatever ended the rise may have been the pulses, so the rest must be asked for again.
            given_us = probe.given_us[muscle]
            self._confirmed_us[muscle] = min(self._confirmed_us[muscle], given_us or _CAUTIOUS_US)
            self._offered_us[muscle] = min(given_us, width_us) or None
            return str(error)
        else:
            self._offered_us[muscle] = width_us
        finally:
            if probe.given_us[muscle]:
                self._tried.add(muscle)
                self._measured[muscle].threshold_us = probe.fits[muscle].threshold_us()
        unmoved = self._measured[muscle].threshold_us is None
        return Cause.PROBE_NO_PUSH.reason(width_us=width_us).text if unmoved else ""

    def _findings(self, muscle: str) -> str:
        text = "Each try gives one short burst in a turn. Watch the rider and the skin."
        found, offered_us = self._measured[muscle], self._offered_us[muscle]
        if (threshold_us := found.threshold_us) is None:
            unmoved = f"This muscle has not pushed, so at {offered_us or 0:g} µs it may do no work."
            return f"{unmoved} {text}" if offered_us else text
        if offered_us and not found.pushes_at(offered_us):
            text += " Under a ceiling this low, the muscle will hardly push."
        return f"The muscle begins to push at {threshold_us:g} µs. {text}"

    def time_muscles(self, meanwhile: Callable[[], object] = lambda: None) -> None:
        """Also after an early end, once the nodes have gone."""
        for muscle in sorted(self._tried):
            self._measured[muscle].delay_s = self._motor.probe.fits[muscle].delay_s(meanwhile)
        self._tried.clear()

    def _review(self) -> bool:
        self._motor.stop()
        self.time_muscles(self._motor.bench.idle)
        return review(self._motor.bench, self._measured)
