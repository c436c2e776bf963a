"""A ride saves every value, so what it saved cannot tell a default law from a chosen one."""

from fes_cycle_description.config.schema import LAW_KEY, PAPERS_LAW
from fes_cycle_description.config.yaml_reader import Settings

# A ride and a node's dump save these, and nobody writes them all.
_SAVED_WHOLE = {"sim.seed", "certificate.uncertainty", "stimulator.port"}


def without_unchosen_law(settings: Settings) -> Settings:
    """Empties the paper's law where it may be only the default, so that a motor does not get it."""
    values = {key: setting.value for key, setting in settings.items()}
    was_default = values.keys() >= _SAVED_WHOLE and not values.get("motor.kind")
    if was_default and values.get(LAW_KEY) == PAPERS_LAW:
        return settings | {LAW_KEY: settings[LAW_KEY]._replace(value=None)}
    return settings


def with_ridden_law(settings: Settings) -> Settings:
    """For a recording. Chosen or not, a law that was emptied is the one that the ride had."""
    if (law := settings.get(LAW_KEY)) and not law.value:
        return settings | {LAW_KEY: law._replace(value=PAPERS_LAW)}
    return settings
