"""What the learning law knew at the end of a ride, found by running it again."""

from fes_cycle_control._controller import Controller
from fes_cycle_control._learning._law import Learning
from fes_cycle_description import _topics as topics
from fes_cycle_description._errors import InputError, RefusedError
from fes_cycle_description._units import TURN_RAD

from ._recording import Recording
from ._replay_steps import replay_steps

_LEAST_TURNS = 5


def learned_in(recording: Recording) -> str:
    config = recording.config
    controller = Controller(config) if config and topics.CONTROLLER in recording.tables else None
    if not (config and controller and isinstance(controller.law, Learning)):
        raise InputError(f"{recording.name} was not ridden with controller.law: learning.")
    turned_rad, last_rad = 0.0, None
    for step in replay_steps(recording, config, "learned"):
        _, state = controller.answer(*step)
        if state.active and last_rad is not None:
            turned_rad += state.angle_rad - last_rad
        last_rad = state.angle_rad if state.active else None
    if turned_rad < _LEAST_TURNS * TURN_RAD:
        raise RefusedError(
            f"{recording.name} is under {_LEAST_TURNS} turns: too few to learn from."
        )
    if not (learned := controller.law.learned()):
        raise RefusedError(f"Learning did not settle in {recording.name}, so nothing is saved.")
    return learned
