"""Keeps the motor turning the legs between a calibration's bursts, for as long as it is watched."""

from typing import Any

from fes_cycle_bringup.calibration.bench import ZERO_AGAIN, Bench
from fes_cycle_bringup.calibration.dialogue import Dialogue, Prompt
from fes_cycle_bringup.calibration.pulse_commander import PulseCommander
from fes_cycle_control.calibration_probes import ProbeError
from fes_cycle_control.motor.probe import MotorProbe
from fes_cycle_core.causes import Cause, Reason

_LONGEST_WAIT_S = 120.0


class MotorBench:
    """The motor starts only for a rise that was asked for, and stops at any doubt."""

    def __init__(
        self, bench: Bench, dialogue: Dialogue, commander: PulseCommander, probe: MotorProbe
    ) -> None:
        self.bench, self.probe = bench, probe
        self._dialogue, self._commander = dialogue, commander
        dialogue.motor_is_on = self._is_on

    def choose(self, prompt: Prompt) -> str:
        """Asks anew if the motor stops meanwhile, so that no screen hides what has happened."""
        while True:
            if not self._is_on():
                prompt = self.bench.get_ready(prompt)
            try:
                choice = self._choose_while_watching(prompt)
            except ProbeError as error:
                self.stop()
                prompt = prompt._replace(problem=str(error))
                continue
            if choice != ZERO_AGAIN:
                return choice
            self.stop()
            self.bench.doubt_zero()
            prompt = prompt._replace(problem="")

    def rise(self, title: str, muscle: str, width_us: float) -> None:
        """Raises ProbeError, with the motor stopped."""
        dialogue, commander = self._dialogue, self._commander
        text = (
            f"One burst in a turn, up to {width_us:g} µs. STOP, or Enter in the terminal, ends it."
        )
        try:
            if not self._is_on():
                dialogue.halted.clear()
                dialogue.show(Prompt(title, f"First the motor turns the legs a few times. {text}"))
                commander.start(self.bench.heed_stop)
            else:
                dialogue.show(Prompt(title, text))
            self.probe.rise_to(muscle, width_us)
            while self.probe.rising:
                self.bench.heed_stop()
                commander.require_running()
            if self.probe.trouble:
                raise ProbeError(self.probe.trouble)
        except BaseException:
            self.stop()
            raise

    def stop(self) -> None:
        self._commander.pause()

    def _is_on(self) -> bool:
        return self._commander.status.state == "running"

    def _choose_while_watching(self, prompt: Prompt) -> str:
        commander, was_on = self._commander, self._is_on()
        asked_s = commander.status.elapsed_s

        def watch() -> dict[str, Any]:
            if was_on:
                commander.require_running()
                if reason := self._reason_to_stop(asked_s):
                    raise ProbeError(reason)
            return {}

        words = (
            "The motor is turning the legs."
            if was_on
            else "Keep hands clear: a try starts the motor."
        )
        return self.bench.choose(prompt._replace(text=f"{prompt.text}\n{words}"), watch)

    def _reason_to_stop(self, asked_s: float) -> Reason | None:
        if self._dialogue.must_halt(asking=True):
            return Cause.PROBE_STOPPED.reason()
        waited_s = self._commander.status.elapsed_s - asked_s
        return Cause.PROBE_UNANSWERED.reason() if waited_s > _LONGEST_WAIT_S else None
