"""A MOTOmed behind a RehaStim 2, from the ScienceMode2 protocol's tables and its state diagram."""

import math
import struct
from typing import ClassVar

from fes_cycle_sim.emulators.device import MILLISECOND_NS
from fes_cycle_sim.emulators.stimulators.rehastim2 import (
    ACKNOWLEDGED,
    BUSY,
    OK,
    PARAMETER_ERROR,
    WRONG_MODE,
    RehaStim2Emulator,
)
from fes_cycle_sim.plant.drivetrain import Drivetrain

GET_MODE, INIT_PHASES, START_PHASE, PAUSE_PHASE, STOP_PHASES = 12, 50, 52, 54, 56
PHASE_RESULT, VALUES, SET_SPEED, SET_GEAR, STOP_BASIC, DONE, ERROR = 58, 60, 72, 74, 86, 89, 90
NO_LINK, MOTOMED_BUSY, NO_LINK_MODE, BUSY_MODE = -4, -7, -1, 6
# For each command: the modes that allow it, the mode after it, and each data byte's highest value.
RULES: dict[int, tuple[tuple[int, ...], int | None, tuple[int, ...]]] = {
    INIT_PHASES: ((0,), 1, (1,)),
    START_PHASE: ((1, 2, 3), 2, (3, 60, 20, 1, 100, 2, 2, 1)),
    PAUSE_PHASE: ((2,), 3, ()),
    STOP_PHASES: ((1, 2, 3), 0, ()),
    SET_SPEED: ((2, 4), None, (60,)),
    SET_GEAR: ((2, 4), None, (20,)),
    STOP_BASIC: ((4, 5), 0, ()),
}
VALUES_NS = 20 * MILLISECOND_NS
# No source says how long it takes over a command.
WORKING_NS = 80 * MILLISECOND_NS
RPM = math.tau / 60


class MotomedEmulator(RehaStim2Emulator):
    """Emulates `motor.kind: motomed`, with its stimulator. Any valid frame keeps it turning."""

    faults: ClassVar[dict[str, str]] = {
        **RehaStim2Emulator.faults,
        "motomed_unplugged": "the MOTOmed's cable is pulled, and it stops",
        "motomed_stopped": "the MOTOmed stops by itself, and says nothing",
        "motomed_left_running": "an earlier host left the MOTOmed turning at 20 rpm",
        "motomed_quiet_at_rest": "the MOTOmed sends its values only while it trains",
    }
    acknowledged = (*ACKNOWLEDGED, GET_MODE, *RULES)

    def __init__(self, drivetrain: Drivetrain) -> None:
        self._drivetrain = drivetrain
        self.mode = self._rpm = self._gear = self._working_until_ns = 0
        super().__init__()

    def _power_up(self, now_ns: int) -> None:
        super()._power_up(now_ns)
        self._enter(0)
        self._send_values(now_ns)

    def _lose_link(self, now_ns: int) -> None:
        super()._lose_link(now_ns)
        self._enter(0)

    def _suffer(self, fault: str, now_ns: int) -> None:
        super()._suffer(fault, now_ns)
        if fault == "motomed_left_running":
            self._keep_link(now_ns)
            self._rpm = 20
            self._enter(2)
        elif fault in ("motomed_unplugged", "motomed_stopped"):
            self._enter(0)
            self._host_misled = True
        if fault == "motomed_unplugged":
            self._announce(ERROR, now_ns, NO_LINK)

    def _enter(self, mode: int) -> None:
        self.mode = mode
        self._drivetrain.hold_speed(self._rpm * RPM if mode in (2, 4) else None, self._gear)

    def _send_values(self, now_ns: int) -> None:
        self._at(now_ns + VALUES_NS, "values", self._send_values)
        quiet = "motomed_quiet_at_rest" in self._causes and self.mode != 2
        if self._connected and not quiet and "motomed_unplugged" not in self._causes:
            drivetrain = self._drivetrain
            values = struct.pack(
                ">hhh",
                math.floor(math.degrees(drivetrain.shaft_rad)) % 360,
                round(drivetrain.shaft_rad_s / RPM),
                round(-10 * drivetrain.measured_shaft_nm()),
            )
            self._announce(VALUES, now_ns, *values)

    def _result(self, command: int, data: bytes, now_ns: int) -> list[int]:
        if command != GET_MODE and command not in RULES:
            return super()._result(command, data, now_ns)
        stopping = command in (STOP_PHASES, STOP_BASIC)
        if now_ns < self._busy_until_ns:
            # A stop is worth trying at any time.
            if not stopping:
                self.violations.append(f"command {command} while busy")
            return [BUSY]
        unplugged, working = "motomed_unplugged" in self._causes, now_ns < self._working_until_ns
        if command == GET_MODE:
            return [OK, NO_LINK_MODE if unplugged else BUSY_MODE if working else self.mode]
        if unplugged or working:
            return [NO_LINK if unplugged else MOTOMED_BUSY]
        modes, _, highest = RULES[command]
        if len(data) != len(highest) or any(map(int.__gt__, data, highest)):
            self.violations.append(f"out of range: parameters {data.hex(' ')}")
            return [PARAMETER_ERROR]
        if self.mode not in modes:
            if not stopping:
                self._wrong_mode(f"command {command} in the MOTOmed's mode {self.mode}")
            return [WRONG_MODE]
        self._carry_out(command, data, now_ns)
        return [OK]

    def _carry_out(self, command: int, data: bytes, now_ns: int) -> None:
        if command == START_PHASE:
            _, self._rpm, self._gear, forward, _, on_a_spasm, _, _ = data
            if not forward or on_a_spasm == 2:
                self.violations.append("a phase that turns backward, or resumes after a spasm")
        elif command == SET_SPEED:
            (self._rpm,) = data
        elif command == SET_GEAR:
            (self._gear,) = data
        elif command == STOP_PHASES:
            # This may come before the acknowledgement.
            self._announce(PHASE_RESULT, now_ns, *bytes(16))
        after = RULES[command][1]
        self._enter(self.mode if after is None else after)
        self._working_until_ns = now_ns + self._answer_ns + WORKING_NS
        self._at(self._working_until_ns, "done", lambda time_ns: self._announce(DONE, time_ns, 0))
