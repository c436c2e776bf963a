"""The one interface behind which the stimulators differ."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple

from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.units import MILLISECOND_NS
from fes_cycle_description.model.muscles import spoken
from fes_cycle_drivers.transport.protocol import DeviceError, SerialProtocol, SerialSettings

# The RehaStim 2 promises 100 ms, and the others promise nothing. With one period on top, a
# silent device has its last pulse within 150 ms.
ACKNOWLEDGE_NS = 110 * MILLISECOND_NS
# A gap between two checks longer than the first is a stall of this computer. It counts only as
# the second, so a stall is not blamed on the device, but a dead device is still found in the end.
_HICCUP_NS, _HICCUP_COUNTS_NS = 75 * MILLISECOND_NS, 25 * MILLISECOND_NS


class Pulse(NamedTuple):
    """One biphasic pulse, as a device is asked for it."""

    channel: int  # counted from 1
    width_us: int
    current_ma: float


class StimulatorProtocol(SerialProtocol):
    """The base of each stimulator's protocol.

    Begins with a stop, since the device may still be running for an earlier program.

    Only modes that stop with the host are used, and no pulse is ever sent twice. No more than
    one period's commands are ever unanswered, since a device would fire a backlog all at once.
    """

    serial_settings: ClassVar[SerialSettings]
    parts: ClassVar[str]  # what the operator can check when it misbehaves
    # Whether a period's pulses go one by one, through `fire` and then `fire_next`.
    spaced: ClassVar[bool] = False

    def __init__(self, muscles: Mapping[int, str]) -> None:
        """`muscles` gives the name of the one on each channel."""
        super().__init__()
        self.channels = sorted(muscles)
        self._muscles = muscles
        self._checked_ns = 0
        self.unanswered_ns: dict[int, int] = {}  # when each command was sent, by its number

    @abstractmethod
    def fire(self, pulses: Sequence[Pulse], now_ns: int) -> bool:
        """One period's pulses, or with none a harmless question. False if it must be skipped."""

    def fire_next(self, pulse: Pulse, now_ns: int) -> bool:
        """A further pulse of the same period."""
        return False

    def must_switch_voltage(self, on: bool) -> bool:
        """Whether its high voltage can be switched, and is not as wanted."""
        return False

    def switch_voltage(self, on: bool, now_ns: int) -> bool:
        """In place of a period's pulses. False if it must wait."""
        return False

    def check_deadline(self, now_ns: int) -> None:
        # A stall of this computer holds up its USB too, and no pulse fires during one.
        if (lapse_ns := now_ns - self._checked_ns) > _HICCUP_NS:
            for number in self.unanswered_ns:
                self.unanswered_ns[number] += lapse_ns - _HICCUP_COUNTS_NS
        self._checked_ns = now_ns
        if any(now_ns - sent_ns > ACKNOWLEDGE_NS for sent_ns in self.unanswered_ns.values()):
            raise DeviceError(self.reason(Cause.STIMULATOR_SILENT))

    def reason(self, cause: Cause, channel: int | None = None, **blanks: str) -> Reason:
        """With advice that suits this device, and the muscle if the device named its channel."""
        where, which = "", "all"
        if channel and channel in self._muscles:
            where = f" on the {spoken(self._muscles[channel])} (channel {channel})"
            which = "that channel's"
        return cause.reason(parts=self.parts, where=where, which=which, **blanks)

    def refusal(self, code: int, meanings: Mapping[int, str]) -> DeviceError:
        why = f": {meanings[code]} (code {code})" if code in meanings else f" (code {code})"
        return DeviceError(self.reason(Cause.STIMULATOR_REFUSED, why=why))


def check_range(pulse: Pulse, channels: int) -> None:
    """An oversized value would spill into the fields beside it."""
    if not (1 <= pulse.channel <= channels and 0 <= pulse.width_us <= 500):
        raise ValueError(f"No stimulator gives {pulse}.")
    if not 0 <= pulse.current_ma <= 126:
        raise ValueError(f"No stimulator gives {pulse}.")
