"""A RehaStim 2 with a MOTOmed behind it. They share one line, so one driver holds both gates."""

from collections.abc import Callable, Mapping

from fes_cycle_core.signals import Diagnosis, MotorState, Stimulation
from fes_cycle_core.timing import HEARTBEAT_HZ, Metronome
from fes_cycle_core.units import MILLISECOND_NS
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.motors.motomed import Motomed, MotomedCommand
from fes_cycle_drivers.stimulators.driver import StimulatorDriver, without_waiting
from fes_cycle_drivers.stimulators.protocol import Pulse
from fes_cycle_drivers.stimulators.rehastim2 import RehaStim2
from fes_cycle_drivers.transport.protocol import DeviceError
from fes_cycle_safety.motor_gate import MotorGate

# A new speed waits this long for a gap between bursts, and then takes a period's pulses.
_LONGEST_WAIT_NS = 1000 * MILLISECOND_NS
# A stop is refused while either device is busy. With no conversation, it is repeated for this long.
REPEATED_STOPS_NS = 400 * MILLISECOND_NS
# It is not known whether a stopped MOTOmed sends its values. It is given this long to.
_QUIET_NS = 300 * MILLISECOND_NS


class RehaStim2WithMotomed(RehaStim2):
    """Ready only once the MOTOmed has shown that it is stopped."""

    title = "RehaStim 2 with a MOTOmed"
    handshake_ns = 2 * RehaStim2.handshake_ns

    def __init__(self, muscles: Mapping[int, str]) -> None:
        super().__init__(muscles)
        self.motomed = Motomed()
        self._list_is_set = False

    def command_motomed(self, now_ns: int) -> bool:
        """In place of a period's pulses. False if nothing is due, or it must wait."""
        if self.unanswered_ns or not (due := self.motomed.due(now_ns)):
            return False
        self.outgoing += self._next_packet(*due)
        self.unanswered_ns[self._number] = now_ns
        self.motomed.note_sent()
        return True

    def stop_bytes(self) -> bytes:
        # The list's stop is never refused as busy, so it goes second.
        return self._next_packet(MotomedCommand.STOP_PHASES) + super().stop_bytes()

    def _hear(self, bodies: list[bytes], now_ns: int) -> None:
        self._now_ns = now_ns
        super()._hear(bodies, now_ns)
        self.motomed.hear(bodies, now_ns)
        self._list_is_set |= self.ready
        self.ready = self._list_is_set and self.motomed.has_stopped
        if self._list_is_set and not self.ready:
            self.command_motomed(now_ns)

    def _acknowledged(self, result: int, details: list[int]) -> None:
        if isinstance(self._asked, MotomedCommand):
            self.unanswered_ns.clear()
            self.motomed.acknowledged(self._asked, result, details, self._now_ns)
        else:
            super()._acknowledged(result, details)


class MotomedDriver(StimulatorDriver):
    """Gives the MOTOmed the speed that the motor's gate allows, between bursts."""

    def __init__(self, config: Config, ride_id: str) -> None:
        super().__init__(config, ride_id)
        self.motor_gate = MotorGate(config, ride_id)
        self._gear = config.motor.gear
        self._gives_the_angle, self._quiet_at_rest = config.encoder.kind == "motor", False
        self._ride_id = ride_id
        self._heartbeat = Metronome(HEARTBEAT_HZ, 0)
        self._connected_ns = self._in_step_ns = self._talking_ns = 0

    def listen(self, data: bytes, now_ns: int) -> list[MotorState]:
        """`data` is from `connection.read`, and `now_ns` was read after it."""
        self.connection.poll(data, now_ns, may_connect=self.gate.idle)
        if not (motomed := self._motomed):
            return []
        measured, motomed.measurements = motomed.measurements, []
        states = [MotorState(ride_id=self._ride_id, **it._asdict()) for it in measured]
        if not motomed.is_measuring(now_ns) and self._heartbeat.beat(now_ns):
            # So that the supervisor knows this driver to be alive.
            states = [MotorState(now_ns, self._ride_id, 0.0, 0.0, 0.0, False, False)]
        for state in states:
            self.motor_gate.hear_drive(state)
        return states

    def period(
        self, now_ns: int, wait_until: Callable[[int], int] = without_waiting
    ) -> Stimulation:
        applied = super().period(now_ns, wait_until)
        self.motor_gate.hear_pulses(applied, now_ns)
        return applied

    def health(self, now_ns: int) -> Diagnosis:
        health = super().health(now_ns)
        if health.level != "error" and (objection := self.motor_gate.objection(now_ns)):
            return Diagnosis.of("error", objection)
        return health

    @property
    def _motomed(self) -> Motomed | None:
        protocol = self.connection.ready
        return protocol.motomed if isinstance(protocol, RehaStim2WithMotomed) else None

    def _serve(self, pulses: list[Pulse], now_ns: int, wait_until: Callable[[int], int]) -> int:
        gate, protocol = self.motor_gate, self.connection.ready
        gate.trip(self.connection.trouble or self.gate.fault)
        allowed = gate.release(now_ns)
        self.gate.trip(gate.fault)
        if not isinstance(protocol, RehaStim2WithMotomed):
            if now_ns - self._connected_ns < REPEATED_STOPS_NS:
                self.connection.repeat_stop()
            return 0
        self._connected_ns = now_ns
        try:
            if gate.running:
                protocol.motomed.want(allowed.cadence_rad_s, self._gear, now_ns)
            else:
                protocol.motomed.want(self._at_rest_rad_s(protocol.motomed, now_ns), 0, now_ns)
        except DeviceError as error:
            self.connection.fail(error.reason, now_ns)
            return 0
        if not protocol.motomed.is_behind:
            self._in_step_ns = now_ns
        if not self.gate.running:
            pulses = []
        its_turn = not pulses or now_ns - self._in_step_ns > _LONGEST_WAIT_NS
        if its_turn and self.connection.offer(lambda _: protocol.command_motomed(now_ns), now_ns):
            self._in_step_ns = now_ns
            return 0
        return super()._serve(pulses, now_ns, wait_until)

    def _at_rest_rad_s(self, motomed: Motomed, now_ns: int) -> float | None:
        """None, to stop. But if that would leave no angle, a training at no speed follows."""
        if not self._talking_ns or motomed.is_measuring(now_ns) or not motomed.is_stopped:
            self._talking_ns = now_ns
        self._quiet_at_rest |= now_ns - self._talking_ns > _QUIET_NS
        listens = self._gives_the_angle and self._quiet_at_rest and self.motor_gate.at_rest
        return 0.0 if listens and not motomed.is_turning else None
