"""The gate, and the device behind it."""

import functools
from collections.abc import Callable

from fes_cycle_core.causes import Cause
from fes_cycle_core.signals import Diagnosis, Stimulation
from fes_cycle_core.timing import Metronome
from fes_cycle_core.units import MILLISECOND_NS, SECOND_NS
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.stimulators.connect import connection_for
from fes_cycle_drivers.stimulators.protocol import ACKNOWLEDGE_NS, Pulse, StimulatorProtocol
from fes_cycle_drivers.stimulators.skip_watch import SkipWatch
from fes_cycle_safety.pulse_gate import Gate

# A RehaStim 2 disconnects if it hears nothing. These come from the pulse loop, so a hang ends them.
_IDLE_QUESTIONS_HZ = 4.0
_SPACING_NS, _LATEST_NS = 2 * MILLISECOND_NS, 15 * MILLISECOND_NS


def without_waiting(time_ns: int) -> int:
    """On a simulated clock, any time has come as soon as it is asked for."""
    return time_ns


class StimulatorDriver:
    """Sends the device the pulses that the gate releases, in its own steps of current."""

    def __init__(self, config: Config, ride_id: str) -> None:
        self.gate = Gate(config, ride_id)
        self._channels = {name: muscle.channel for name, muscle in config.stimulated.items()}
        self._step_ma = config.stimulator.model.current_step_ma
        self._period_ns = SECOND_NS / config.stimulation.frequency_hz
        self.connection = connection_for(config)
        self._skips = SkipWatch(config.stimulation.frequency_hz)
        self._idle_beat = Metronome(_IDLE_QUESTIONS_HZ, 0)

    def period(
        self, now_ns: int, wait_until: Callable[[int], int] = without_waiting
    ) -> Stimulation:
        """Checks the device's answers, fires what the gate allows, and returns what was sent.

        `wait_until` spaces the pulses where a device needs that, and returns the time.
        """
        # After trouble the device stays stopped until the operator's reset.
        self.connection.poll(self.connection.read(), now_ns, may_connect=self.gate.idle)
        self.gate.trip(self.connection.trouble)
        released = self.gate.release(now_ns)
        pulses = {
            name: Pulse(
                self._channels[name], int(width_us), current_ma - current_ma % self._step_ma
            )
            for name, width_us, current_ma in released.pulses()
            if width_us and current_ma >= self._step_ma
        }
        count = self._serve([*pulses.values()], now_ns, wait_until)
        self._count_skips(len(pulses), count, now_ns)
        fired = dict([*pulses.items()][:count])
        sent = [fired.get(name, Pulse(0, 0, 0.0)) for name in released.muscles]
        return released._replace(
            pulse_width_us=tuple(float(pulse.width_us) for pulse in sent),
            current_ma=tuple(pulse.current_ma for pulse in sent),
            skipped=len(pulses) - count,
        )

    def health(self, now_ns: int) -> Diagnosis:
        if objection := self.connection.trouble or self.gate.objection(now_ns):
            return Diagnosis.of("error", objection)
        if self._skips.warns:
            return Diagnosis.of("warning", Cause.SKIPPING_PULSES.reason())
        return self.connection.health()

    def _serve(self, pulses: list[Pulse], now_ns: int, wait_until: Callable[[int], int]) -> int:
        """Gives the device what this period has for it. Says how many pulses that was."""
        if not (protocol := self.connection.ready):
            return 0
        count, running = 0, self.gate.running
        if protocol.must_switch_voltage(running):
            self.connection.offer(lambda it: it.switch_voltage(running, now_ns), now_ns)
        elif running or self.connection.held_offers or self._idle_beat.beat(now_ns):
            count = self._fire(pulses, protocol.spaced, now_ns, wait_until)
        # While nothing can be sent, no answer can be missed.
        if self.connection.held_offers * self._period_ns > ACKNOWLEDGE_NS + self._period_ns:
            self.connection.fail(protocol.reason(Cause.STIMULATOR_SILENT), now_ns)
        return count

    def _fire(
        self, pulses: list[Pulse], spaced: bool, now_ns: int, wait_until: Callable[[int], int]
    ) -> int:
        """How many were sent. One that would be late is dropped."""
        count, sent_ns = min(1, len(pulses)) if spaced else len(pulses), now_ns
        if not self.connection.offer(lambda it: it.fire(pulses[:count], now_ns), now_ns):
            return 0
        for pulse in pulses[count:]:
            sent_ns = wait_until(sent_ns + _SPACING_NS)
            queue = functools.partial(_fire_next, pulse, sent_ns)
            if sent_ns - now_ns > _LATEST_NS or not self.connection.offer(queue, sent_ns):
                break
            count += 1
        return count

    def _count_skips(self, allowed: int, sent: int, now_ns: int) -> None:
        if not self.gate.running:
            self._skips.forget()
        elif allowed:
            self._skips.note(sent < allowed, now_ns)
        else:
            self._skips.note_rest(now_ns)
        if self._skips.too_many:
            self.gate.trip(Cause.PULSES_SKIPPED.reason(symptom=""))


def _fire_next(pulse: Pulse, now_ns: int, protocol: StimulatorProtocol) -> bool:
    return protocol.fire_next(pulse, now_ns)
