"""Shows a ride's progress on standard error: one live line in a terminal, and few in a log."""

import shutil
import sys
import time

from fes_cycle_control.supervision.programme import share_done
from fes_cycle_core.ride_clock import ride_clock
from fes_cycle_core.signals import RideStatus
from fes_cycle_description.config.schema import Config

_TERMINAL_PERIOD_S, _LOG_PERIOD_S = 0.2, 10.0


class StatusLine:
    """Prints each change of state, and the progress of a running ride."""

    def __init__(self, config: Config | None) -> None:
        """With `config`, the line says how much of the ride is done."""
        self._config = config
        self._live = sys.stderr.isatty()
        self._said: tuple[str, str] = ("", "")  # the state and reason last written
        self._due_s = 0.0
        self._shown = RideStatus(0, "", "idle")

    def say(self, text: str) -> None:
        self.clear()
        self._write(f"{text}\n")

    def show(self, status: RideStatus) -> None:
        now_s = time.monotonic()
        said_state, _ = self._said
        if status.state == said_state == "idle" and now_s < self._due_s:
            return
        if (status.state, status.reason) != self._said:
            self._said = status.state, status.reason
            self.say(f"{status.state.capitalize()}: {status.reason}")
            # While the nodes come up or the crank is turned, the reason changes many times.
            self._due_s = now_s + 1
        if status.state == "running" and now_s >= self._due_s:
            self._due_s = now_s + (_TERMINAL_PERIOD_S if self._live else _LOG_PERIOD_S)
            line, self._shown = self._progress(status), status
            width = shutil.get_terminal_size().columns - 1
            self._write(f"\r\x1b[K{line[:width]}" if self._live else f"{line}\n")

    def clear(self) -> None:
        if self._live:
            self._write("\r\x1b[K")

    def _progress(self, status: RideStatus) -> str:
        parts = [f"{ride_clock(status.elapsed_s)} ridden", f"{status.revolutions:.1f} revolutions"]
        if (span_s := status.elapsed_s - self._shown.elapsed_s) > 0:
            cadence_rpm = 60 * (status.revolutions - self._shown.revolutions) / span_s
            parts.append(f"{cadence_rpm:.0f} rpm (target {status.target_cadence_rpm:.0f})")
        if self._config:
            parts.insert(0, f"{share_done(self._config, status):4.0%}")
        return "  ".join(parts)

    @staticmethod
    def _write(text: str) -> None:
        # A closed terminal must not keep the launcher from ending the ride.
        try:
            print(text, end="", file=sys.stderr, flush=True)
        except OSError:
            return
