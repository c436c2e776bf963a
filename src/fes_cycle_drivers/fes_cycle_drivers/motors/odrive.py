"""An ODrive, over its ASCII protocol. It acknowledges nothing, so all that matters is read back."""

from collections.abc import Callable

from fes_cycle_core.causes import Cause
from fes_cycle_core.units import MILLISECOND_NS, SECOND_NS, TURN_RAD
from fes_cycle_description.config.device_schema import MotorConfig
from fes_cycle_drivers.motors.odrive_lines import (
    SPOIL_HALF_LINE,
    AnswerReader,
    line,
    numbers_in,
    padding,
)
from fes_cycle_drivers.motors.odrive_setup import (
    FADE_BEGINS_RAD_S,
    NEEDED_FIRMWARE,
    SUPPLY_LIMIT,
    Batch,
    Dialogue,
    ODriveSetup,
)
from fes_cycle_drivers.motors.protocol import Measurement, MotorProtocol
from fes_cycle_drivers.transport.protocol import DeviceError, SerialSettings

_ANSWER_NS, _ANSWER_AT_REST_NS = 110 * MILLISECOND_NS, 500 * MILLISECOND_NS
_SWITCHING_NS, _DERATING_NS = 500 * MILLISECOND_NS, SECOND_NS
_IDLE, _CLOSED_LOOP = 1, 8


class ODrive(MotorProtocol):
    """The protocol of `motor.kind: odrive`.

    Answers carry no number, so only one batch of questions is ever open. Each period has a
    measurement, and then one batch of any dialogue, so that the measurements never break off.
    """

    title = "ODrive"
    advice = "Check its power, and that the protocol on its USB serial port is ASCII."
    parts = "its power, its emergency stop and its USB cable"
    serial_settings = SerialSettings(115_200)

    def __init__(self, settings: MotorConfig) -> None:
        super().__init__(settings)
        self._ratio, self._axis = settings.turns_for_a_crank_turn, settings.axis
        self._motion = f"f {self._axis}"
        self._setup = ODriveSetup(settings, self.error)
        self._reader = AnswerReader()
        self._now_ns = self._asked_ns = self._obeyed_ns = self._derating_ns = 0
        self._wanted = self._switched_on = self._driving = False
        self._target_rad_s = 0.0
        self._dialogue: Dialogue | None = None
        self.outgoing += self.stop_bytes()
        self._begin(self._shake_hands())
        self._carry_on()

    def receive(self, data: bytes, now_ns: int) -> None:
        self._now_ns, self._asked_ns = now_ns, self._asked_ns or now_ns
        for answer in self._reader.answers(data):
            self._take(answer)
        patience_ns = _ANSWER_NS if self._switched_on else _ANSWER_AT_REST_NS
        if self._questions and now_ns - self._asked_ns > patience_ns:
            if self.ready:
                raise self.error(Cause.MOTOR_SILENT)
            # Firmware 0.5.2 ends no line that has a checksum.
            if self._reader.ends_in_a_checksum and not self._setup.version:
                raise self._too_old()
        self.outgoing += padding(self.outgoing)

    def command(self, torque_nm: float | None, target_rad_s: float, now_ns: int) -> bool:
        self._now_ns, self._wanted, self._target_rad_s = now_ns, torque_nm is not None, target_rad_s
        given_nm = torque_nm if torque_nm and self._driving else 0.0
        self.outgoing += line(f"c {self._axis} {given_nm / self._ratio:.6f}")
        if self._switched_on and not self._wanted:
            self._switch(on=False)
        if not self._questions:
            firmware, state = self._setup.firmware, f"axis{self._axis}.current_state"
            self._ask(Batch([self._motion, state, firmware.torque, firmware.error]), self._measure)
        self.outgoing += padding(self.outgoing)
        return True

    def stop_bytes(self) -> bytes:
        return SPOIL_HALF_LINE + line(f"c {self._axis} 0") + self._request(_IDLE)

    def _shake_hands(self) -> Dialogue:
        yield from self._setup.identify()
        self.description = f"an ODrive with firmware {self._setup.version}"
        yield from self._setup.prepare(self._target_rad_s)
        self.ready, self._obeyed_ns = True, self._now_ns

    def _start(self) -> Dialogue:
        yield from self._setup.prepare(self._target_rad_s)
        if self._wanted:
            self._switch(on=True)

    def _switch(self, on: bool) -> None:
        self.outgoing += self._request(_CLOSED_LOOP if on else _IDLE)
        self._switched_on, self._driving, self._obeyed_ns = on, False, self._now_ns

    def _request(self, state: int) -> bytes:
        return line(f"w axis{self._axis}.requested_state {state}")

    def _begin(self, dialogue: Dialogue) -> None:
        self._dialogue, self._next_batch = dialogue, next(dialogue)

    def _carry_on(self) -> None:
        if self._dialogue:
            self._ask(self._next_batch, self._answer_dialogue)

    def _answer_dialogue(self, numbers: list[float]) -> None:
        try:
            if self._dialogue:
                self._next_batch = self._dialogue.send(numbers)
        except StopIteration:
            self._dialogue = None
        if not self.ready:
            self._carry_on()

    def _ask(self, batch: Batch, then: Callable[[list[float]], None]) -> None:
        """`then` is given the numbers of all the answers."""
        self._questions: list[str] = list(batch.questions)
        self._numbers: list[float] = []
        self._optional, self._then, self._asked_ns = batch.optional, then, self._now_ns
        reads = (it if it == self._motion else f"r {it}" for it in batch.questions)
        self.outgoing += b"".join(map(line, (*batch.orders, *reads)))

    def _take(self, answer: str) -> None:
        if answer.startswith("invalid motor"):
            why = f"motor.axis is {self._axis}, and it has no such axis"
            raise self.error(Cause.MOTOR_NOT_SET_UP, why=why)
        # Before 0.5.4, that is its answer to the stop.
        if answer == "not implemented" and not self._setup.version:
            raise self._too_old()
        if not self._questions:
            raise self.error(Cause.MOTOR_GARBLED)
        question = self._questions.pop(0)
        numbers = numbers_in(answer, may_be_infinite=question == SUPPLY_LIMIT)
        if answer == "invalid property":
            if not self._optional:
                raise self.error(Cause.MOTOR_NOT_SET_UP, why=f"its firmware has no {question}")
            numbers = [0.0]
        if len(numbers) != (2 if question == self._motion else 1):
            raise self.error(Cause.MOTOR_GARBLED)
        self._numbers += numbers
        if not self._questions:
            self._then(self._numbers)

    def _too_old(self) -> DeviceError:
        why = f"its firmware is too old, and it needs {NEEDED_FIRMWARE}"
        return self.error(Cause.MOTOR_NOT_SET_UP, why=why)

    def _measure(self, numbers: list[float]) -> None:
        turns, turns_per_s, state, torque, error = numbers
        cadence_rad_s = turns_per_s * TURN_RAD / self._ratio
        self._follow_state(int(state), int(error))
        self.measurements.append(
            Measurement(
                (self._asked_ns + self._now_ns) // 2,
                torque * self._setup.torque_factor if state == _CLOSED_LOOP else 0.0,
                turns * TURN_RAD / self._ratio,
                cadence_rad_s,
                self._driving,
            )
        )
        if not self._dialogue and (dialogue := self._due(cadence_rad_s)):
            self._begin(dialogue)
        self._carry_on()

    def _follow_state(self, state: int, error: int) -> None:
        at_rest = not self._switched_on
        obeys = state == (_IDLE if at_rest else _CLOSED_LOOP)
        if obeys:
            self._obeyed_ns = self._asked_ns
        is_late = self._asked_ns - self._obeyed_ns > _SWITCHING_NS
        if at_rest and not obeys:
            if is_late:
                raise self.error(Cause.MOTOR_REFUSED, setting="the stop")
            self.outgoing += self._request(_IDLE)
        harmless = self._setup.firmware.harmless_at_rest if at_rest else 0
        has_failed = bool(error & ~harmless) or (not obeys and (self._driving or is_late))
        if has_failed:
            self._begin(self._setup.explain(error, at_rest))
        self._driving = obeys and not (at_rest or has_failed)

    def _due(self, cadence_rad_s: float) -> Dialogue | None:
        setup, target_rad_s = self._setup, self._target_rad_s
        if not self._driving:
            return self._start() if self._wanted and not self._switched_on else None
        # A lower speed limit waits for the flywheel to slow, or it would be an error at once.
        has_slowed = cadence_rad_s < target_rad_s + FADE_BEGINS_RAD_S
        if target_rad_s > setup.limited_rad_s or (
            target_rad_s < setup.limited_rad_s and has_slowed
        ):
            return setup.limit_speed(target_rad_s)
        if self._now_ns < self._derating_ns:
            return None
        self._derating_ns = self._now_ns + _DERATING_NS
        return setup.check_derating()
