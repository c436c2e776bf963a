"""Recomputes every recorded command, and finds the first that comes out differently."""

from typing import Any, NamedTuple

import numpy as np

from fes_cycle_analysis.recording import Recording
from fes_cycle_analysis.replay.steps import each_row, replay_steps, rows_for
from fes_cycle_control.controller import Controller
from fes_cycle_core import topics
from fes_cycle_core.errors import InputError
from fes_cycle_description.config.schema import Config

_STATE_FIELDS = ("active", "e1_rad", "e2_rad_s", "v_us", "region", "ending")
_MOTOR_FIELDS = ("torque_nm", "cadence_rad_s")


class Difference(NamedTuple):
    """The first value that came out otherwise than it was recorded."""

    stamp_ns: int
    field: str
    recorded: Any
    recomputed: Any


class ReplayResult(NamedTuple):
    """How far a replay agrees with its recording."""

    matched: int  # commands, up to any difference
    unchecked: int  # commands whose inputs are not in the recording
    difference: Difference | None


def check_replay(recording: Recording, config: Config) -> ReplayResult:
    states, commands = (recording.tables.get(it) for it in (topics.CONTROLLER, topics.COMMAND))
    if not states or not commands:
        raise InputError(f"{recording.name} holds no commands to check. Replay it without --check.")
    if "controller" in recording.external:
        raise InputError(f"{recording.name} was ridden with a lab's own controller, not with ours.")
    controller, cranks, matched = Controller(config), recording.tables[topics.CRANK], 0
    # The recorder meets the topics one by one, while the ride is still idle.
    idle = (commands["stamp_ns"] < states["stamp_ns"][0]) & ~commands["pulse_width_us"].any(axis=1)
    unchecked = int(np.count_nonzero(~np.isin(commands["stamp_ns"], states["stamp_ns"]) & ~idle))
    for_motor = recording.tables.get(topics.MOTOR_COMMAND, {})
    for step, recorded_state, crank_row, command_row, motor_row in zip(
        replay_steps(recording, config, "check"),
        each_row(states, *_STATE_FIELDS),
        rows_for(states, cranks),
        rows_for(states, commands),
        rows_for(states, for_motor) if for_motor else [-1] * len(states["stamp_ns"]),
        strict=True,
    ):
        command, state = controller.answer(*step)
        compared = []
        if command_row >= 0:
            for column in ("pulse_width_us", "current_ma"):
                made = dict(zip(command.muscles, getattr(command, column), strict=True))
                values = zip(recording.muscles, commands[column][command_row].tolist(), strict=True)
                compared += [(f"{name} {column}", it, made.get(name, 0.0)) for name, it in values]
        for name in _MOTOR_FIELDS if motor_row >= 0 else ():
            recomputed = getattr(controller.motor_command, name, None)
            compared.append((f"motor {name}", for_motor[name].item(motor_row), recomputed))
        for name, value in zip(_STATE_FIELDS, recorded_state, strict=True):
            compared.append((name, value, getattr(state, name)))
        if crank_row >= 0:
            for name in ("angle_rad", "cadence_rad_s"):
                compared.append(
                    (f"crank {name}", cranks[name].item(crank_row), getattr(state, name))
                )
        for field, recorded, recomputed in compared:
            if recorded != recomputed and repr(recorded) != repr(recomputed):
                difference = Difference(state.stamp_ns, field, recorded, recomputed)
                return ReplayResult(matched, unchecked, difference)
        matched += command_row >= 0
    return ReplayResult(matched, unchecked, None)
