"""Times the stimulator's answers, for `fes-cycle check --hardware`. It asks for no pulse."""

from collections.abc import Callable, Sequence
from statistics import fmean

from fes_cycle_core.causes import Cause
from fes_cycle_core.signals import Diagnosis
from fes_cycle_core.units import MILLISECOND_NS, SECOND_NS
from fes_cycle_description.config.rider_schema import HIGHEST_FREQUENCY_HZ, LOWEST_FREQUENCY_HZ
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.stimulators.connect import connection_for
from fes_cycle_drivers.stimulators.protocol import ACKNOWLEDGE_NS, StimulatorProtocol
from fes_cycle_drivers.transport.connection import Findings

# Well under what a ride bears, since its worst second is far worse than its mean.
_SUSTAINED_SHARE, _UNUSABLE_SHARE = 0.02, 0.1
_JITTER_NS = MILLISECOND_NS  # by which a ride's period can be short
# The pauses vary, so that the questions meet a USB adapter's 16 ms timer at every phase.
_PAUSES_MS = (2, 9, 16, 7, 14, 5, 12, 3, 10, 17, 8, 15, 6, 13, 4, 11)


class StimulatorTrial:
    """Asks the device's harmless question over and over."""

    def __init__(self, config: Config, _ride_id: str) -> None:
        self.connection = connection_for(config)
        self._frequency_hz = config.stimulation.frequency_hz
        self._highest_hz = min(HIGHEST_FREQUENCY_HZ, config.stimulator.model.highest_frequency_hz)
        self._answers_ns: list[int] = []
        self._asked_ns: int | None = None
        self._waited_ns = self._due_ns = 0

    def exercise(self, read_clock_ns: Callable[[], int]) -> None:
        now_ns = read_clock_ns()
        self.connection.poll(self.connection.read(), now_ns)
        if not (protocol := self.connection.ready):
            self._due_ns = now_ns
        elif self._asked_ns is None:
            self._ask(protocol, now_ns)
        elif protocol.unanswered_ns:
            # Timed to when it was last seen missing, so that a stall here is not the device's.
            self._waited_ns = now_ns - self._asked_ns
        else:
            self._answers_ns.append(self._waited_ns)
            pause_ms = _PAUSES_MS[len(self._answers_ns) % len(_PAUSES_MS)]
            self._asked_ns, self._due_ns = None, now_ns + pause_ms * MILLISECOND_NS

    def findings(self) -> Findings:
        health, answers_ns = self.connection.health(), self._answers_ns
        if health.level == "error" or not answers_ns:
            return Findings(health, _figures(None, None, None))
        mean_ms, longest_ms = fmean(answers_ns) / MILLISECOND_NS, max(answers_ns) / MILLISECOND_NS
        frequencies_hz = range(LOWEST_FREQUENCY_HZ, int(self._highest_hz) + 1)
        sustained_hz = max(
            (it for it in frequencies_hz if _skipped_share(answers_ns, it) <= _SUSTAINED_SHARE),
            default=None,
        )
        sustains = f"up to {sustained_hz} Hz" if sustained_hz else "no frequency that a ride uses"
        words = (
            f"Its answers take {mean_ms:.0f} ms on average and {longest_ms:.0f} ms at most, so it "
            f"sustains {sustains}."
        )
        figures = _figures(mean_ms, longest_ms, sustained_hz)
        return Findings(self._verdict(health, sustained_hz), figures, words)

    def _ask(self, protocol: StimulatorProtocol, now_ns: int) -> None:
        if now_ns < self._due_ns:
            return
        if self.connection.offer(lambda it: it.fire([], now_ns), now_ns):
            self._asked_ns, self._waited_ns = now_ns, 0
        elif self.connection.held_offers and now_ns - self._due_ns > ACKNOWLEDGE_NS:
            self.connection.fail(protocol.reason(Cause.STIMULATOR_SILENT), now_ns)

    def _verdict(self, health: Diagnosis, sustained_hz: int | None) -> Diagnosis:
        if (share := _skipped_share(self._answers_ns, self._frequency_hz)) <= _SUSTAINED_SHARE:
            return health
        lower = f"Lower stimulation.frequency_hz to {sustained_hz}."
        # A slow USB adapter is the likeliest cause, and has its own remedy.
        advice = health.message or (lower if sustained_hz else "Try another USB port or cable.")
        reason = Cause.FREQUENCY_NOT_SUSTAINED.reason(
            frequency_hz=self._frequency_hz, share=share, advice=advice
        )
        return Diagnosis.of("error" if share > _UNUSABLE_SHARE else "warning", reason)


def _skipped_share(answers_ns: Sequence[int], frequency_hz: float) -> float:
    """Each period that begins before the answer has come is skipped.

    The slowest is left out: a rare one would count for far too much in so short a trial.
    """
    usual_ns = sorted(answers_ns)[:-1]
    skipped = sum(int((it + _JITTER_NS) * frequency_hz / SECOND_NS) for it in usual_ns)
    return skipped / (skipped + len(answers_ns))


def _figures(
    mean_ms: float | None, longest_ms: float | None, sustained_hz: float | None
) -> dict[str, float | None]:
    return {"answer_mean_ms": mean_ms, "answer_max_ms": longest_ms, "sustained_hz": sustained_hz}
