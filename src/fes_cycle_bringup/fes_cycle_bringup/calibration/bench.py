"""Gets the devices and the crank ready for each step, and gives that step's pulses."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

from fes_cycle_bringup.calibration.dialogue import (
    END,
    Answer,
    Choices,
    Dialogue,
    EndedError,
    Prompt,
)
from fes_cycle_bringup.calibration.pulse_commander import PulseCommander
from fes_cycle_bringup.dashboard.view import arc_deg
from fes_cycle_control import calibration_probes as probes
from fes_cycle_control.calibration_probes import Probe, ProbeError
from fes_cycle_control.supervision.start_windows import turn_in_words
from fes_cycle_core import topics
from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.units import RPM, SECOND_NS, signed_angle_rad
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.regions import Region

BACK, ZERO_AGAIN = "Back", "Zero again"
_STILL_RAD_S = 1 * RPM
# With these the devices are well, and only the crank is not ready.
_CONNECTED = (Cause.READY, Cause.NOT_ZEROED, Cause.TURN_NOT_CHECKED, Cause.TURN_CHECK_FAILED)
_STILL_NEEDED_S = 0.3

Result = TypeVar("Result")


class Bench:
    """The operator, the nodes and the crank. In a rehearsal it also lends the operator's hands."""

    def __init__(
        self, config: Config, dialogue: Dialogue, commander: PulseCommander, emulated: bool
    ) -> None:
        self._config, self._dialogue, self._commander = config, dialogue, commander
        self._emulated = emulated
        self._wrong_zero = False
        self._refused = False  # the latest step did not begin, since the crank was not in place
        self._muscle, self._place = "", Region(0, 0)

    def choose(self, prompt: Prompt, extras: Callable[[], dict[str, Any]] = dict) -> str:
        return self.ask(prompt, extras).choice

    def ask(self, prompt: Prompt, extras: Callable[[], dict[str, Any]] = dict) -> Answer:
        """Every screen can end the calibration, but only after a second question."""
        prompt = prompt._replace(choices=prompt.choices._replace(end=END))
        while (answer := self._dialogue.ask(prompt, extras)).choice == END:
            if self._commander.probe:
                self._commander.pause()
            text = "What has been measured is kept, and you can carry on from it later."
            sure = Prompt("End the calibration?", text, Choices(other="Yes, end it", back=BACK))
            if self._dialogue.ask(sure).choice != BACK:
                raise EndedError
        return answer

    def get_ready(self, prompt: Prompt) -> Prompt:
        """A fault has a screen of its own. Once it is cleared, it is no problem of `prompt`'s."""
        if self._commander.status.state == "fault" or not self._is_connected():
            prompt = prompt._replace(problem="")
        self._connect()
        self._zero_and_check()
        return prompt

    def doubt_zero(self) -> None:
        self._wrong_zero = True

    def choose_for(self, muscle: str, prompt: Prompt) -> str:
        """Has the crank put where this muscle can move it, and asks."""
        if muscle != self._muscle:
            self._muscle, self._place = muscle, probes.place_for(self._config, muscle)
        angle_deg = math.degrees(self._place.angle_at_rad(0.5))
        place = f"The right crank must rest at {angle_deg:.0f}°: 0° is forward, and 90° is down."
        while True:
            prompt = self.get_ready(prompt)
            self._hand(f"hand.{angle_deg:.0f}")
            choice = self.choose(prompt._replace(text=f"{prompt.text}\n{place}"), self._placing)
            self._refused = False
            if choice != ZERO_AGAIN:
                return choice
            self.doubt_zero()
            prompt = prompt._replace(problem="")

    def heed_stop(self) -> None:
        """Called again and again while a muscle is stimulated. Raises ProbeError."""
        if self._dialogue.must_halt():
            raise ProbeError(Cause.PROBE_STOPPED.reason())
        self._dialogue.refresh("stimulating")

    def stimulate(self, title: str, probe: Probe[Result], held: bool = False) -> Result:
        """On the muscle last asked about. Raises ProbeError."""

        def after_the_soft_start() -> Probe[Result]:
            yield from probes.wait_still(self._config.safety.soft_start_s + 0.1)
            return (yield from probe)

        dialogue = self._dialogue
        dialogue.halted.clear()
        if self._emulated:
            self._wait_for(
                lambda: not self._misplacement() and abs(self._turn_rad()) < math.radians(1)
            )
        if misplacement := self._misplacement():
            self._refused = True
            raise ProbeError(misplacement)
        dialogue.show(Prompt(title, "Stimulating. STOP, or Enter in the terminal, ends it."))
        self._hand("rider.jam" if held else "")
        try:
            return self._commander.run(self._muscle, after_the_soft_start(), self.heed_stop)
        finally:
            self._hand("mend" if held else "")

    def _connect(self) -> None:
        """Clears a fault, and waits for the devices."""
        commander = self._commander
        if commander.status.state == "fault":
            prompt = Prompt("Stimulation has stopped", "Check the rider, and put the cause right.")
            self.choose(
                prompt._replace(choices=Choices(keep="Reset"), problem=commander.status.reason)
            )
            commander.call(topics.RESET, self.idle)
        while not self._wait_for(self._is_connected):
            choices = Choices(keep="Try again")
            self.choose(
                Prompt("Not ready yet", "", choices, problem=commander.status.reason),
                lambda: {"problem": "" if self._is_connected() else commander.status.reason},
            )

    def _is_connected(self) -> bool:
        status = self._commander.status
        usable = status.state != "idle" or status.cause in _CONNECTED
        return usable and self._commander.crank is not None

    def _zero_and_check(self) -> None:
        problem = ""
        while True:
            crank = self._commander.crank
            if self._wrong_zero or not (crank and crank.zeroed):
                problem = self._ask_for_zero(problem)
            elif crank.turn_check != "passed":
                problem = self._ask_for_turn(problem)
            else:
                return

    def _ask_for_zero(self, problem: str) -> str:
        """Gives what went wrong, if anything."""
        commander, text = self._commander, "Hold the RIGHT crank level and pointing forward."
        self._hand_and_wait("hand.0")
        prompt = Prompt("Zero the crank", text, Choices(keep="Set zero"), problem=problem)
        self.choose(prompt, lambda: {"step": "zero", "angle_deg": None})
        reply = commander.call(topics.ZERO, self.idle, angle_deg=0.0)
        self._wrong_zero = not reply.success
        if not reply.success:
            return reply.message
        self._wait_for(lambda: commander.crank and commander.crank.zeroed)
        if commander.crank and commander.crank.turn_check != "passed":
            self._hand_and_wait("hand.turn")
        return ""

    def _ask_for_turn(self, problem: str) -> str:
        """Gives what went wrong, if anything."""
        commander = self._commander
        text = (
            "Turn it forward by hand, the way it is pedalled, until the RIGHT crank is level and "
            "pointing forward again."
        )
        choices = Choices(other=ZERO_AGAIN, keep="Turn is done")
        prompt = Prompt("Turn the crank once", text, choices, problem=problem)
        # The operator must find the zero by eye, so the picture does not follow the encoder.
        if self.choose(prompt, lambda: {"step": "turn", "angle_deg": None}) == ZERO_AGAIN:
            self._wrong_zero = True
            return ""
        if not (reply := commander.call(topics.CHECK_TURN, self.idle)).success:
            return reply.message
        self._wait_for(lambda: commander.crank and commander.crank.turn_check == "passed")
        self._wait_for(
            lambda: commander.status.state != "idle" or commander.status.cause == Cause.READY
        )
        return ""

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
        # The hint follows the crank, while the words of a refusal would stay.
        refusal = {"problem": "Nothing was given." if misplacement else ""} if self._refused else {}
        return {"hint": hint, "places_deg": [arc_deg(self._place)], **refusal}

    def _hand(self, action: str) -> None:
        """In a rehearsal, nobody is there to turn or hold the crank."""
        if self._emulated and action:
            self._commander.call(topics.INJECT, self.idle, fault=action)

    def _hand_and_wait(self, action: str) -> None:
        """Until the crank, by its own stamps, has been at rest for a moment."""
        moved_s = math.inf

        def is_at_rest() -> bool:
            nonlocal moved_s
            if not (crank := self._commander.crank):
                return False
            time_s = crank.stamp_ns / SECOND_NS
            moved_s = time_s if crank.cadence_rad_s else min(moved_s, time_s)
            return time_s - moved_s > _STILL_NEEDED_S

        if self._emulated:
            self._hand(action)
            self._wait_for(is_at_rest)

    def idle(self) -> None:
        self._dialogue.refresh("waiting")

    def _wait_for(self, condition: Callable[[], object]) -> bool:
        return self._commander.wait_for(condition, self.idle)
