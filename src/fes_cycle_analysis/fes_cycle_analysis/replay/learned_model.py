"""What the learning law knew at the end of a ride, found by running it again."""

from collections.abc import Iterator

from fes_cycle_analysis.recording import Recording
from fes_cycle_analysis.replay.steps import replay_steps, rows_for
from fes_cycle_control.controller import Controller
from fes_cycle_control.laws.learning.law import LearningLaw
from fes_cycle_core import topics
from fes_cycle_core.errors import InputError, RefusedError
from fes_cycle_core.units import TURN_RAD

_LEAST_TURNS = 5


def learned_in(recording: Recording) -> str:
    config = None if "controller" in recording.external else recording.config
    controller = Controller(config) if config and topics.CONTROLLER in recording.tables else None
    if not (config and controller and isinstance(controller.law, LearningLaw)):
        raise InputError(f"{recording.name} was not ridden with controller.law: learning.")
    turned_rad, last_rad = 0.0, None
    steps = replay_steps(recording, config, "learned")
    for step, widths_us in zip(
        steps, _commanded_us(recording, list(config.stimulated)), strict=True
    ):
        controller.law.recorded_us = widths_us
        _, state = controller.answer(*step)
        learning = state.active and state.motion != "passive"
        if learning and last_rad is not None:
            turned_rad += state.angle_rad - last_rad
        last_rad = state.angle_rad if learning else None
    if turned_rad < _LEAST_TURNS * TURN_RAD:
        raise RefusedError(
            f"{recording.name} is under {_LEAST_TURNS} turns: too few to learn from."
        )
    if not (learned := controller.law.learned()):
        raise RefusedError(f"Learning did not settle in {recording.name}, so nothing is saved.")
    return learned


def _commanded_us(recording: Recording, muscles: list[str]) -> Iterator[list[float] | None]:
    """The widths at each step. Another release's law may have chosen otherwise than ours."""
    states, commands = recording.tables[topics.CONTROLLER], recording.tables.get(topics.COMMAND)
    if not commands:
        yield from [None] * len(states["stamp_ns"])
        return
    for row in rows_for(states, commands):
        by_name = dict(
            zip(recording.muscles, commands["pulse_width_us"][row].tolist(), strict=True)
        )
        yield [by_name.get(name, 0.0) for name in muscles] if row >= 0 else None
