"""The channel list that both RehaStims play, once for each update or continuously."""

from typing import NamedTuple

from fes_cycle_sim.emulators.device import MILLISECOND_NS
from fes_cycle_sim.emulators.stimulators.base import DeliveredPulse, StimulatorEmulator, channels_in

SLOT_NS = 1_500_000
SHORTEST_US = 20
LONGEST_US = 500


class Entry(NamedTuple):
    """One channel's part of a list update."""

    repeats: int  # 0 for a single pulse, 1 for a doublet, 2 for a triplet.
    width_us: int
    current_ma: int


class ChannelList(NamedTuple):
    """The channels and timing that a host sets up before it sends updates."""

    mask: int
    low_frequency_mask: int
    skipped_passes: int
    group_code: int
    period_code: int  # 0 selects one pass for each update.

    @property
    def channels(self) -> list[int]:
        return channels_in(self.mask)

    @property
    def group_ns(self) -> int:
        return (3 + self.group_code) * MILLISECOND_NS // 2

    @property
    def period_ns(self) -> int:
        return (2 + self.period_code) * MILLISECOND_NS // 2


class ChannelListEmulator(StimulatorEmulator):
    """The base of the two RehaStims' emulators."""

    _latency_ns: int
    _list: ChannelList | None

    def _power_up(self, now_ns: int) -> None:
        self._stop_list()

    def _leave_running(self, now_ns: int) -> None:
        self._list = ChannelList(0b11, 0, 0, 13, 48)
        self._update_list(self._list, [Entry(0, 200, 20)] * 2, now_ns)

    def _stop_list(self) -> None:
        self._cancel("pass")
        self._list = None
        self._entries: list[Entry] = []
        self._passes = 0

    def _update_list(self, layout: ChannelList, entries: list[Entry], now_ns: int) -> None:
        self._entries = entries
        if not layout.period_code:
            self._play(layout, now_ns + self._latency_ns)
        elif not self._pending("pass"):
            self._at(now_ns + self._latency_ns, "pass", lambda at_ns: self._repeat(layout, at_ns))

    def _repeat(self, layout: ChannelList, now_ns: int) -> None:
        self._play(layout, now_ns)
        self._at(now_ns + layout.period_ns, "pass", lambda at_ns: self._repeat(layout, at_ns))

    def _play(self, layout: ChannelList, start_ns: int) -> None:
        skipping = self._passes % (layout.skipped_passes + 1)
        self._passes += 1
        for channel, entry in zip(layout.channels, self._entries, strict=True):
            if not (skipping and channel in channels_in(layout.low_frequency_mask)):
                first_ns = start_ns + self._slot_ns(layout.channels, channel)
                for repeat in range(entry.repeats + 1):
                    self._fire_entry(channel, entry, first_ns + repeat * layout.group_ns)

    def _slot_ns(self, channels: list[int], channel: int) -> int:
        return channels.index(channel) * SLOT_NS

    def _fire_entry(self, channel: int, entry: Entry, time_ns: int) -> None:
        # The output has 2 mA steps. Nothing says which way it rounds.
        self._fire(DeliveredPulse(time_ns, channel, entry.width_us, entry.current_ma // 2 * 2))

    def _note_odd_currents(self, entries: list[Entry]) -> None:
        self.violations += [
            f"odd current: {entry.current_ma} mA" for entry in entries if entry.current_ma % 2
        ]
