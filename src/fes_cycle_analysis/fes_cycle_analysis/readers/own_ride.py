"""Turns the tables of a bag that holds our own topics into a Recording."""

from collections import Counter
from typing import cast

import numpy as np

from fes_cycle_analysis.bags.contents import BagContents, Channel
from fes_cycle_analysis.bags.provenance import provenance_in
from fes_cycle_analysis.recording import BAG_FORMAT_VERSION, Kind, Recording, Table, rows
from fes_cycle_core import topics
from fes_cycle_core.errors import InputError
from fes_cycle_description.config.resolve import recorded_config

_READ = (topics.CRANK, topics.DESIRED, topics.COMMAND, topics.APPLIED, topics.CONTROLLER)


def own_ride(
    name: str, contents: BagContents, tables: dict[Channel, Table], crank: Channel
) -> Recording:
    recording = Recording(name, {}, warnings=contents.warnings)
    _describe(recording, contents.about)
    _warn_of_missing_extras(recording, contents)
    ride_id = contents.about.get("ride_id")
    ride_id = ride_id or Counter(tables[crank]["ride_id"].tolist()).most_common(1)[0][0]
    namespace = crank.topic.removesuffix(topics.CRANK.name)
    strangers = 0
    for topic in (*_READ, *topics.OF_A_MOTOR, topics.STATUS, topics.RIDER, topics.NOTES):
        channel = Channel(namespace + topic.name, topic.type_name)
        table = tables.pop(crank if topic is topics.CRANK else channel, None)
        if table is None:
            continue
        ours = np.flatnonzero(table.pop("ride_id") == ride_id)
        strangers += len(table["log_ns"]) - len(ours)
        # Sorts by stamp, and keeps the first of any repeat, as the nodes do.
        _, firsts = np.unique(table["stamp_ns"][ours], return_index=True)
        if len(ours):
            recording.tables[topic] = _with_newer_fields(topic, rows(table, ours[firsts]))
    if strangers:
        recording.warnings.append(f"{strangers} messages from another ride are left out.")
    if topics.CRANK not in recording.tables:
        raise InputError(f"{name} holds no crank sample of its own ride.")
    _align_muscles(recording)
    if recording.config and recording.config.network.hosts and recording.kind == "hardware":
        _align_clocks(recording)
    return recording


def _with_newer_fields(topic: topics.Topic, table: Table) -> Table:
    """A field that was added after the bag was recorded has its default."""
    for name, default in topic.signal._field_defaults.items():
        count, kind = len(table["stamp_ns"]), object if isinstance(default, str) else None
        column = np.empty((count, 0)) if default == () else np.full(count, default, kind)
        table.setdefault(name, column)
    return table


def _describe(recording: Recording, about: dict[str, str]) -> None:
    if not about:
        return
    version = about.get("format_version", "")
    if version.isdecimal() and int(version) > BAG_FORMAT_VERSION:
        raise InputError(f"{recording.name} was recorded by a later release. Upgrade fes-cycle.")
    recording.kind = cast(Kind, about.get("kind"))
    recording.provenance = provenance_in(about)
    recording.external = _listed(about, "external")
    recording.notes += [f"A lab's own node took the {it}'s place." for it in recording.external]
    try:
        recording.config = recorded_config(about.get("config", ""), "its configuration")
    except InputError as error:
        recording.warnings.append(f"The bag's configuration is damaged: {error}")


def _warn_of_missing_extras(recording: Recording, contents: BagContents) -> None:
    held = {channel.topic for channel in contents.channels}
    if missing := [it for it in _listed(contents.about, "extra_topics") if it not in held]:
        recording.warnings.append(f"Nothing was recorded of {', '.join(missing)}.")


def _listed(about: dict[str, str], key: str) -> tuple[str, ...]:
    return tuple(filter(None, about.get(key, "").split(",")))


def _align_muscles(recording: Recording) -> None:
    """Gives each muscle a fixed column, whatever order each message named them in."""
    tables = [table for table in recording.tables.values() if "muscles" in table]
    named = (name for table in tables for name in dict.fromkeys(table["muscles"].ravel().tolist()))
    known = recording.config.stimulated if recording.config else filter(None, named)
    recording.muscles = tuple(dict.fromkeys(known))
    for table in tables:
        names = table.pop("muscles")
        for column in ("pulse_width_us", "current_ma"):
            shared = min(names.shape[1], table[column].shape[1])
            values = np.nan_to_num(table[column][:, :shared], posinf=0, neginf=0)
            aligned = np.zeros((len(names), len(recording.muscles)))
            for index, muscle in enumerate(recording.muscles):
                aligned[:, index] = (values * (names[:, :shared] == muscle)).sum(axis=1)
            table[column] = aligned


def _align_clocks(recording: Recording) -> None:
    """The supervisor and the stimulator may stamp by other computers' clocks than the encoder."""

    def offset_ns(table: Table) -> int:
        return int(np.median(table["log_ns"] - table["stamp_ns"]))

    crank_ns = offset_ns(recording.tables[topics.CRANK])
    for topic in (topics.STATUS, topics.APPLIED, topics.WORK, topics.NOTES):
        if table := recording.tables.get(topic):
            table["stamp_ns"] = table["stamp_ns"] + offset_ns(table) - crank_ns
    recording.notes.append("The computers' clocks are aligned by when their messages arrived.")
