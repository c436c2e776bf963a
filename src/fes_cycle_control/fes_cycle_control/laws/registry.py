"""Finds the law that a configuration names."""

from importlib.metadata import Distribution, entry_points

from fes_cycle_control.laws.base import Law
from fes_cycle_control.laws.learning.law import LearningLaw
from fes_cycle_control.laws.pi import PiLaw
from fes_cycle_control.laws.sliding_mode import SlidingModeLaw
from fes_cycle_core.errors import InputError
from fes_cycle_description.config.resolve import located, resolve
from fes_cycle_description.config.schema import Config
from fes_cycle_description.config.yaml_reader import Settings

_GROUP = "fes_cycle.laws"
_OWN: dict[str, type[Law]] = {"sliding_mode": SlidingModeLaw, "learning": LearningLaw, "pi": PiLaw}


def make_law(config: Config) -> Law:
    name = config.controller.law
    if name in _OWN:
        return _OWN[name](config)
    installed = entry_points(group=_GROUP)
    if name not in installed.names:
        known = ", ".join([*_OWN, *sorted(installed.names)])
        raise InputError(f"controller.law is {name[:60]}, but it must be one of {known}.")
    try:
        law = installed[name].load()(config)
    except Exception as error:
        raise InputError(f"The {name} law cannot be used. {failure(error)}") from None
    if not isinstance(law, Law):
        raise InputError(f"The {name} law must be a subclass of fes_cycle_control.Law.")
    return law


def package_of(name: str) -> Distribution | None:
    """What installed a plug-in law."""
    installed = entry_points(group=_GROUP)
    return installed[name].dist if name not in _OWN and name in installed.names else None


def checked_config(settings: Settings) -> Config:
    """The schema cannot know which laws are installed, nor what they refuse."""
    config = resolve(settings)
    try:
        make_law(config)
    except InputError as error:
        raise InputError(located(str(error), settings)) from None
    return config


def failure(error: Exception) -> str:
    return f"{type(error).__name__}: {error}".rstrip(". ") + "."
