"""Leads the operator through one muscle after another."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

from fes_cycle_bringup.calibration.dialogue import Dialogue, Prompt
from fes_cycle_bringup.calibration.pulse_commander import PulseCommander
from fes_cycle_bringup.dashboard.view import arc_deg
from fes_cycle_control import calibration_probes as probes
from fes_cycle_control.calibration_probes import Probe, ProbeError
from fes_cycle_control.supervision.start_windows import turn_in_words
from fes_cycle_core import topics
from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.errors import RefusedError
from fes_cycle_core.units import RPM, signed_angle_rad
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import spoken
from fes_cycle_description.model.regions import Region

_COMFORT_STEP_US = 20
_STILL_RAD_S = 1 * RPM
_LET_GO = "Set the brake as for a ride, and let go."
_QUIT, _SKIP, _ZERO_AGAIN = "End the calibration", "Skip the delay", "Zero again"
_MAY_BE_THE_ZERO = (Cause.PROBE_MOVED_BACKWARD, Cause.ZERO_LOST, Cause.NOT_ZEROED)

Result = TypeVar("Result")


class _SkippedError(Exception):
    """The operator chose to skip this step."""


class CalibrationSteps:
    """Finds each muscle's threshold, ceiling and delay, with the operator's help."""

    def __init__(
        self, config: Config, dialogue: Dialogue, commander: PulseCommander, emulated: bool
    ) -> None:
        self.found: dict[str, float] = {}  # by key
        self._config, self._dialogue, self._commander = config, dialogue, commander
        self._emulated = emulated
        self._wrong_zero = False
        self._muscle, self._place = "", Region(0, 0)

    def run(self) -> None:
        self._dialogue.show(Prompt("Connecting to the devices"))
        for name, muscle in self._config.stimulated.items():
            self._muscle, self._place = name, probes.place_for(self._config, name)
            threshold_us = self._threshold_us(muscle.max_pulse_width_us)
            self.found[f"muscles.{name}.threshold_us"] = threshold_us
            ceiling_us = self._ceiling_us(threshold_us, muscle.max_pulse_width_us)
            self.found[f"muscles.{name}.max_pulse_width_us"] = ceiling_us
            if (delay_s := self._delay_s(threshold_us, ceiling_us)) is not None:
                self.found[f"muscles.{name}.delay_s"] = delay_s

    def _threshold_us(self, highest_us: float) -> float:
        text = f"{_LET_GO} Short bursts grow slowly, until one moves the crank."
        return self._probe("threshold", text, lambda: probes.find_threshold_us(highest_us))

    def _ceiling_us(self, threshold_us: float, highest_us: float) -> float:
        """The ceiling is always a width that the rider has had."""
        felt_us = [min(highest_us, 10 * math.ceil(threshold_us / 10))]
        problem = ""
        while True:
            next_us = min(highest_us, felt_us[-1] + _COMFORT_STEP_US)
            stronger, keep = f"Try {next_us:g} µs", f"Keep {felt_us[-1]:g} µs as the ceiling"
            choices = [stronger, keep] if next_us > felt_us[-1] else [keep]
            if len(felt_us) > 1:
                choices.append(f"Too strong: keep {felt_us[-2]:g} µs")
            text = (
                f"The crank first moved at {threshold_us:g} µs. Now lock the brake, or hold the "
                "pedal firmly. Each try is one short burst. Watch the rider and the skin."
            )
            self._set_up()
            choice = self._ask("comfort ceiling", text, choices, problem)
            if choice != stronger:
                return felt_us[-1 if choice == keep else -2]
            try:
                self._stimulate("comfort ceiling", probes.let_feel(next_us), held=True)
            except ProbeError as error:
                problem = str(error)
            else:
                felt_us.append(next_us)
                problem = ""

    def _delay_s(self, threshold_us: float, ceiling_us: float) -> float | None:
        text = f"{_LET_GO} One burst will kick the crank forward."
        widths_us = sorted({min(ceiling_us, threshold_us + it) for it in probes.DELAY_STEPS_US})

        def probe() -> Probe[float]:
            if (delay_s := (yield from probes.measure_delay_s(threshold_us, widths_us[0]))) is None:
                advice = "Ease the brake, or skip this."
                if len(widths_us) > 1:
                    del widths_us[0]
                    advice = "The next try is stronger."
                raise ProbeError(Cause.PROBE_MOVED_TOO_LITTLE.reason(advice=advice))
            return delay_s

        try:
            return self._probe("delay", text, probe, _SKIP)
        except _SkippedError:
            return None

    def _probe(
        self, what: str, text: str, probe: Callable[[], Probe[Result]], *more: str
    ) -> Result:
        problem: Reason | None = None
        while True:
            self._set_up()
            choices = ["Try again" if problem else "Begin", *more]
            if problem and problem.cause in _MAY_BE_THE_ZERO:
                choices.append(_ZERO_AGAIN)
            choice = self._ask(what, text, choices, problem.text if problem else "")
            if choice == _SKIP:
                raise _SkippedError
            if choice == _ZERO_AGAIN:
                self._wrong_zero, problem = True, None
                continue
            try:
                return self._stimulate(what, probe())
            except ProbeError as error:
                problem = error.reason

    def _ask(self, what: str, text: str, choices: list[str], problem: str) -> str:
        angle_deg = math.degrees(self._place.angle_at_rad(0.5))
        text += f"\nThe right crank must rest at {angle_deg:.0f}°: 0° is forward, and 90° is down."
        prompt = Prompt(self._title(what), text, (*choices, _QUIT), problem=problem)
        return self._choice(prompt, self._placing)

    def _choice(self, prompt: Prompt, extras: Callable[[], dict[str, Any]] = dict) -> str:
        if (choice := self._dialogue.ask(prompt, extras).choice) == _QUIT:
            raise RefusedError("Ended by the operator.")
        return choice

    def _stimulate(self, what: str, probe: Probe[Result], held: bool = False) -> Result:
        def after_the_soft_start() -> Probe[Result]:
            yield from probes.wait_still(self._config.safety.soft_start_s + 0.1)
            return (yield from probe)

        def wait() -> None:
            if dialogue.must_halt():
                raise ProbeError(Cause.PROBE_STOPPED.reason())
            dialogue.refresh("stimulating")

        dialogue = self._dialogue
        dialogue.halted.clear()
        if self._emulated:
            self._wait_for(
                lambda: not self._misplacement() and abs(self._turn_rad()) < math.radians(1)
            )
        if misplacement := self._misplacement():
            raise ProbeError(misplacement)
        dialogue.show(
            Prompt(self._title(what), "Stimulating. STOP, or Enter in the terminal, ends it.")
        )
        self._hand("rider.jam" if held else "")
        try:
            return self._commander.run(self._muscle, after_the_soft_start(), wait)
        finally:
            self._hand("mend" if held else "")

    def _set_up(self) -> None:
        """Clears a fault, and gets the crank zeroed."""
        commander = self._commander
        if commander.status.state == "fault":
            prompt = Prompt("Stimulation has stopped", "Check the rider, and put the cause right.")
            self._choice(prompt._replace(choices=("Reset", _QUIT), problem=commander.status.reason))
            commander.call(topics.RESET, self._wait)
        while not self._wait_for(self._is_connected):
            prompt = Prompt(
                "Not ready yet", "", ("Try again", _QUIT), problem=commander.status.reason
            )
            self._choice(prompt)
        problem = ""
        while self._wrong_zero or not (commander.crank and commander.crank.zeroed):
            self._hand("hand.0")
            text = "Hold the RIGHT crank level and pointing forward."
            self._choice(
                Prompt("Zero the crank", text, ("Set zero", _QUIT), problem=problem),
                lambda: {"step": "zero", "angle_deg": None},
            )
            reply = commander.call(topics.ZERO, self._wait, angle_deg=0.0)
            self._wrong_zero, problem = not reply.success, reply.message
            if reply.success:
                self._wait_for(lambda: commander.crank and commander.crank.zeroed)
        self._hand(f"hand.{math.degrees(self._place.angle_at_rad(0.5)):.0f}")

    def _is_connected(self) -> bool:
        status = self._commander.status
        # In a rehearsal, the emulator zeroes the crank.
        awaits_us = status.cause == Cause.NOT_ZEROED and not self._emulated
        usable = status.state != "idle" or status.cause == Cause.READY or awaits_us
        return usable and self._commander.crank is not None

    def _misplacement(self) -> Reason | None:
        if not ((crank := self._commander.crank) and crank.zeroed):
            return Cause.PROBE_ANGLE_UNKNOWN.reason()
        if not self._place.holds(crank.angle_rad):
            return Cause.PROBE_MISPLACED.reason(turn=turn_in_words(self._turn_rad()))
        if abs(crank.cadence_rad_s) > _STILL_RAD_S:
            return Cause.PROBE_NOT_AT_REST.reason()
        return None

    def _turn_rad(self) -> float:
        """To the middle of the place for this muscle."""
        angle_rad = crank.angle_rad if (crank := self._commander.crank) else math.nan
        return signed_angle_rad(self._place.angle_at_rad(0.5) - angle_rad)

    def _placing(self) -> dict[str, Any]:
        misplacement = self._misplacement()
        hint = misplacement.text if misplacement else "✓ The crank is in place."
        if misplacement and misplacement.cause == Cause.PROBE_MISPLACED:
            hint += " The pedal marked R belongs in the yellow wedge."
        return {"hint": hint, "places_deg": [arc_deg(self._place)]}

    def _hand(self, action: str) -> None:
        """In a rehearsal, nobody is there to turn or hold the crank."""
        if self._emulated and action:
            self._commander.call(topics.INJECT, self._wait, fault=action)

    def _wait(self) -> None:
        self._dialogue.refresh("waiting")

    def _wait_for(self, condition: Callable[[], object]) -> bool:
        return self._commander.wait_for(condition, self._wait)

    def _title(self, what: str) -> str:
        return f"{spoken(self._muscle).capitalize()}: {what}"
