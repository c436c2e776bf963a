"""Finds the law that a configuration names."""

from importlib.metadata import entry_points

from fes_cycle_description._config import Config
from fes_cycle_description._errors import InputError

from ._law import Law
from ._learning._law import Learning
from ._pi import Pi
from ._sliding_mode import SlidingMode

_GROUP = "fes_cycle.laws"
_OWN: dict[str, type[Law]] = {"sliding_mode": SlidingMode, "learning": Learning, "pi": Pi}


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


def failure(error: Exception) -> str:
    return f"{type(error).__name__}: {error}".rstrip(". ") + "."
