"""A recording in memory: one table of NumPy columns for each topic."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from numpy.typing import NDArray

from fes_cycle_core.errors import InputError
from fes_cycle_core.topics import Topic
from fes_cycle_core.units import ANGLE_UNITS_RAD, RATE_UNITS_RAD_S, TIME_UNITS_S
from fes_cycle_description.config.schema import Config

# The MCAP metadata record that makes a bag one of ours, and the version of what it holds.
METADATA_NAME = "fes_cycle"
BAG_FORMAT_VERSION = 1

# The state of a sample after a gap in another's recording, whose time and turns are not counted.
UNSEEN = "unseen"

Kind = Literal["hardware", "simulated", "emulated", "fast", "replayed"]
SIMULATED_KINDS: tuple[Kind, ...] = ("simulated", "emulated", "fast")
# Columns are named as the fields of the topic's signal, plus log_ns: when it was recorded.
# A table from a bag also has sent_ns: when it was sent, or else log_ns again.
# In a stimulation table, pulse_width_us and current_ma have one column for each of `muscles`.
Table = dict[str, NDArray[Any]]


class Origin(NamedTuple):
    """What a bag says of its ride besides the configuration."""

    ride_id: str
    kind: str
    namespace: str = "/"
    external: tuple[str, ...] = ()  # the nodes whose place a lab's own took
    extra_topics: tuple[str, ...] = ()  # those asked for, by their full names


class Provenance(NamedTuple):
    """The software that made a ride. None is what was not known, or an older bag did not store."""

    version: str | None = None
    commit: str | None = None
    modified: bool | None = None  # whether the source differed from that commit
    law_package: str | None = None  # only a plug-in law has one
    law_version: str | None = None


@dataclass
class Recording:
    """A ride, or anyone's log of a crank, as it was read.

    Other people's recordings have only the crank's table, and no kind or configuration. That
    table has a further column, `running`: whether the step up to each sample counts.
    """

    name: str
    tables: dict[Topic, Table]
    muscles: tuple[str, ...] = ()
    config: Config | None = None
    kind: Kind | None = None
    external: tuple[str, ...] = ()  # as in Origin
    provenance: Provenance = field(default_factory=Provenance)
    exported: Table = field(default_factory=dict)  # an export's other columns, by their titles
    notes: list[str] = field(default_factory=list)  # what the reader chose by itself
    warnings: list[str] = field(default_factory=list)  # what is missing or doubtful


class Choices(NamedTuple):
    """What the user says about a recording that does not explain itself."""

    topic: str | None = None
    joint: str | None = None
    time_column: str | None = None
    angle_column: str | None = None
    time_unit: str | None = None
    angle_unit: str | None = None
    cadence_column: str | None = None
    cadence_unit: str | None = None
    counts_per_turn: str | float | None = None
    sheet: str | None = None

    @property
    def counts(self) -> float | None:
        """`counts_per_turn`, which a command line gives as text."""
        if self.counts_per_turn is None:
            return None
        try:
            counts = float(self.counts_per_turn)
        except (TypeError, ValueError):
            counts = math.nan
        if not 1e-3 <= counts <= 1e12:
            raise InputError(
                f"--counts-per-turn is {self.counts_per_turn}, but must be a number above 0."
            )
        return counts

    def check(self) -> None:
        _ = self.counts
        for option, unit, units in (
            ("--time-unit", self.time_unit, TIME_UNITS_S),
            ("--angle-unit", self.angle_unit, ANGLE_UNITS_RAD),
            ("--cadence-unit", self.cadence_unit, RATE_UNITS_RAD_S),
        ):
            if unit and unit not in list(units):
                raise InputError(f"{option} is {unit}, but must be one of {', '.join(units)}.")


def full_name(namespace: str, topic: str) -> str:
    return topic if topic.startswith("/") else f"{namespace.rstrip('/')}/{topic}"


def rows(table: Table, which: Any) -> Table:
    return {name: column[which] for name, column in table.items()}
