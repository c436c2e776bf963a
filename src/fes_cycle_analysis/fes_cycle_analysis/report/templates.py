"""Fills in the pages' templates. Whatever goes into them stays text."""

from pathlib import Path
from typing import Any

import jinja2

from fes_cycle_core import __version__

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
)


def rendered(name: str, **values: Any) -> str:
    return _TEMPLATES.get_template(name).render(version=__version__, **values)
