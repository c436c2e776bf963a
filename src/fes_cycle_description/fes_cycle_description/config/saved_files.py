"""A ride saves every value, so what it saved cannot tell a default from a choice."""

from fes_cycle_description.config.schema import LAW_KEY, PAPERS_LAW
from fes_cycle_description.config.yaml_reader import Settings

# Every release saves these, and nobody writes both.
_TELLTALES = {"sim.seed", "certificate.uncertainty"}


def is_saved_by_a_ride(settings: Settings) -> bool:
    """Or dumped from a node. A clinic keeps all of such a file but the devices' keys."""
    return settings.keys() >= {*_TELLTALES, "stimulator.port"}


def without_unchosen_law(settings: Settings) -> Settings:
    """Empties the paper's law where it may be only the default, so that a motor does not get it.

    It was the default with a motor too in format 1. A bag is not read through this.
    """
    values = {key: setting.value for key, setting in settings.items()}
    was_default = (values.get("format_version") == "1" and values.keys() >= _TELLTALES) or (
        is_saved_by_a_ride(settings) and not values.get("motor.kind")
    )
    if was_default and values.get(LAW_KEY) == PAPERS_LAW:
        return settings | {LAW_KEY: settings[LAW_KEY]._replace(value=None)}
    return settings
