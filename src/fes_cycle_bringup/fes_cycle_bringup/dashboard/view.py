"""What the page shows of a ride, and what it tells the operator to do next."""

import math
from typing import Any

from fes_cycle_bringup.dashboard.latest_turn import LatestTurn
from fes_cycle_bringup.dashboard.limit_steps import limit_steps
from fes_cycle_control.supervision.phases import IN_WORDS
from fes_cycle_control.supervision.programme import Programme, share_done, time_left_s
from fes_cycle_control.supervision.start_windows import (
    AT_REST_RAD_S,
    StartWindows,
    turn_in_words,
)
from fes_cycle_core.causes import Cause, joined
from fes_cycle_core.signals import (
    CrankState,
    RideStatus,
    Stimulation,
    Work,
    payload_fields,
)
from fes_cycle_core.units import MILLISECOND_NS, RPM, TURN_RAD
from fes_cycle_description.config.dose import dose_data
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.regions import Region, regions

_LIVE_NS = 400 * MILLISECOND_NS
_UNHEARD = joined(
    "The ride is starting up, or has gone quiet. If this lasts, call the engineer.",
    "Look at the terminal.",
)
_STATUS_FIELDS = [name for name in payload_fields(RideStatus) if name != "ride_id"]
# Under these causes the page judges the crank's place itself, from a newer sample.
_ONLY_THE_CRANK_MATTERS = (Cause.READY, Cause.MISPLACED, Cause.NOT_AT_REST)
# A status can be older than the sample that has the zero.
_UNCHECKED = (Cause.NOT_ZEROED, Cause.TURN_NOT_CHECKED)


class LatestSignals:
    """The newest signal of each kind, for as long as it is live."""

    def __init__(self, ride_id: str) -> None:
        self._ride_id = ride_id
        self._heard: dict[type, tuple[Any, int]] = {}

    def hear(self, signals: list[Any], now_ns: int) -> None:
        for signal in signals:
            if signal.ride_id == self._ride_id:
                self._heard[type(signal)] = signal, now_ns

    def get(self, kind: type, now_ns: int) -> Any:
        signal, heard_ns = self._heard.get(kind, (None, 0))
        return signal if now_ns - heard_ns < _LIVE_NS else None


class View:
    """Turns the newest signals into the JSON that the page draws."""

    def __init__(self, config: Config, kind: str) -> None:
        self._config, self._kind, self._programme = config, kind, Programme(config)
        self._muscles, self._regions = config.stimulated, regions(config)
        self.turn = LatestTurn()
        self._ceilings_us = config.ceilings_us
        self._dose = dose_data(config)
        self._windows, linkage = StartWindows(config), config.linkage
        names = ("thigh_m", "shank_m", "crank_m", "seat_x_m", "seat_y_m")
        self._lengths = {name: getattr(linkage, name) for name in names}

    def of_rider(
        self, latest: LatestSignals, now_ns: int, status: RideStatus | None = None
    ) -> dict[str, Any]:
        """What is not live is null."""
        crank, applied = _crank(latest, now_ns), latest.get(Stimulation, now_ns)
        widths_us = (
            dict(zip(applied.muscles, applied.pulse_width_us, strict=False)) if applied else {}
        )
        return {
            "kind": self._kind,
            **self._dose,
            "lengths": self._lengths,
            "angle_deg": math.degrees(crank.angle_rad) % 360 if crank and crank.zeroed else None,
            "cadence_rpm": crank.cadence_rad_s / RPM if crank else None,
            "muscles": {
                name: {
                    "width_us": _finite(widths_us.get(name)),
                    "ceiling_us": math.floor(
                        (status.intensity_of(name) if status else 1) * muscle.max_pulse_width_us
                    ),
                    "configured_ceiling_us": muscle.max_pulse_width_us,
                    "region_deg": arc_deg(self._regions[name]),
                }
                for name, muscle in self._muscles.items()
            },
        }

    def of_ride(self, status: RideStatus, latest: LatestSignals, now_ns: int) -> dict[str, Any]:
        live = status.state == "finished" or latest.get(RideStatus, now_ns)
        crank = _crank(latest, now_ns)
        step, advice = self._step(status, crank) if live else ("waiting", _UNHEARD)
        placing = step in ("place", "ready") and not self._config.motor.kind
        windows = self._windows.windows if placing else []
        work: Work | None = latest.get(Work, now_ns)
        if work and step == "running":
            advice = f"{advice} {IN_WORDS.get(work.phase, '')}".strip()
        return self.of_rider(latest, now_ns, status) | {
            **{name: getattr(status, name) if live else None for name in _STATUS_FIELDS},
            "share_done": share_done(self._config, status) if live else None,
            "left_s": self._left_s(status) if live else None,
            "turn_cadence_rpm": _finite(self.turn.cadence_rpm) if crank else None,
            "limit_steps": limit_steps(status, self._ceilings_us, self.turn.widest_us()),
            "work": _work_data(work) if work else None,
            "step": step,
            "advice": advice,
            "places_deg": [arc_deg(window) for window in windows],
            "turn_check": crank.turn_check if crank else None,
        }

    def _left_s(self, status: RideStatus) -> float | None:
        if self._kind == "replayed" or not status.target_cadence_rpm > 0:
            return None
        so_far = status.elapsed_s, status.revolutions * TURN_RAD, status.target_cadence_rpm
        return max(0.0, time_left_s(self._config, self._programme, *so_far))

    def _step(self, status: RideStatus, crank: CrankState | None) -> tuple[str, str]:
        """Which step the page shows, and the words under its title."""
        if status.state == "running":
            stage = self._programme.stage(status.elapsed_s)
            return "running", stage.in_words if stage and stage.name else ""
        if status.state not in ("idle", "paused"):
            return status.state, status.reason
        if self._kind == "replayed" or crank is None:
            return "waiting", status.reason
        if not crank.zeroed:
            return ("zero", "") if status.cause == Cause.NOT_ZEROED else ("waiting", status.reason)
        if crank.turn_check == "failed" or (not crank.turn_check and status.cause in _UNCHECKED):
            return "turn", ""
        if status.state == "idle" and status.cause not in _ONLY_THE_CRANK_MATTERS:
            return "waiting", status.reason
        if self._config.motor.kind:
            return "ready", ""
        # A rolling start is not offered: a crank that is being turned by hand would pass for one.
        if self._windows.objection(crank.angle_rad, 0.0):
            turn_rad = self._windows.shortest_turn_rad(crank.angle_rad)
            return "place", f"Turn it {turn_in_words(turn_rad)}."
        if abs(crank.cadence_rad_s) > AT_REST_RAD_S:
            return "place", "Hold it still."
        return "ready", ""


def arc_deg(arc: Region) -> list[float]:
    """Where it begins, and how wide it is."""
    return [round(math.degrees(angle_rad), 1) for angle_rad in arc]


def _work_data(work: Work) -> dict[str, Any]:
    numbers = (name for name in payload_fields(Work) if name not in ("ride_id", "phase"))
    return {"phase": work.phase, **{name: _finite(getattr(work, name)) for name in numbers}}


def _crank(latest: LatestSignals, now_ns: int) -> CrankState | None:
    crank: CrankState | None = latest.get(CrankState, now_ns)
    return crank if crank and math.isfinite(crank.angle_rad + crank.cadence_rad_s) else None


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
