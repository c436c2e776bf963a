"""Reads programme.stages, such as `2 min at 35, 30 s at 45`."""

import re
from typing import NamedTuple

from fes_cycle_core.units import span_in_words

_STAGE = re.compile(r"(\d+(?:\.\d+)?) ?(s|min) at (\d+(?:\.\d+)?) ?(?:rpm)?", re.ASCII)


class Stage(NamedTuple):
    """One stretch of a programme, at one cadence."""

    name: str
    duration_s: float
    cadence_rpm: float

    @property
    def in_words(self) -> str:
        return f"{self.name}: {span_in_words(self.duration_s)} at {self.cadence_rpm:g} rpm."


def parse_stages(text: str) -> list[tuple[float, float]]:
    """Each duration in s and cadence in rpm. Raises ValueError."""
    stages = []
    for part in filter(None, (" ".join(it.lower().split()) for it in re.split("[,;]", text))):
        if not (match := _STAGE.fullmatch(part)) or not float(match[1]):
            raise ValueError(
                f"`{part[:40]}` is not a stage. Write one as `2 min at 35` or `30 s at 45`"
            )
        stages.append((float(match[1]) * (60 if match[2] == "min" else 1), float(match[3])))
    if text and not stages:
        raise ValueError("it holds no stage. Write one as `2 min at 35`")
    return stages
