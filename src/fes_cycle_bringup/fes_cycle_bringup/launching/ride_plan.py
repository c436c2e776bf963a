"""All that must be settled before a ride's nodes start: its domain, folder, id and arguments."""

import json
import os
import secrets
import sys
from collections.abc import Sequence
from pathlib import Path

from fes_cycle_bringup.launching.domain_lock import checked_namespace, claim_topics
from fes_cycle_bringup.launching.graphs import Graph, Member
from fes_cycle_bringup.launching.ride_folder import CONFIG_FILE, make_ride_folder
from fes_cycle_core.errors import InputError
from fes_cycle_core.files.path_text import path_as_text
from fes_cycle_core.network.dds_profile import HOSTS_VARIABLE
from fes_cycle_core.network.domain import require_room
from fes_cycle_core.network.middleware import require_usable_ros
from fes_cycle_core.process import LAUNCHER_VARIABLE
from fes_cycle_core.topics import checked_names
from fes_cycle_description.config.resolve import fingerprint
from fes_cycle_description.config.schema import Config


class RidePlan:
    """Claims the topics and makes the folder, then gives each node its command line."""

    def __init__(
        self,
        graph: Graph,
        config: Config,
        out: Path | None,
        namespace: str,
        record: bool = True,
        bag: Path | None = None,
        page: bool = False,
        extra_topics: Sequence[str] = (),
    ) -> None:
        if bag and bag.exists():
            raise InputError(f"{bag} already exists. Give the bag another folder.")
        if checked_names(list(extra_topics)) and not record:
            raise InputError("Without a bag, --extra-topics cannot be recorded.")
        require_usable_ros()
        # The recorder, the page, the launcher and an operator's command each need a place too.
        require_room(len(graph.local) + 4)
        self.config = config
        self.namespace = checked_namespace(namespace)
        self._claim = claim_topics(self.namespace)
        self.ride_id = new_ride_id(config)
        self.made_folder = not (out and out.exists())
        self.folder = make_ride_folder(out, config, record)
        self.bag = (bag or self.folder / "bag").resolve() if record else None
        self.graph = graph.recorded(self.bag, extra_topics) if self.bag else graph
        if page:
            self.graph = self.graph.served(self.folder)

    def release(self) -> None:
        """Lets another ride have these topics, while this program goes on."""
        self._claim.close()

    def environment(self) -> dict[str, str]:
        """What each node needs besides the launcher's own."""
        # Under a strict C locale, a node could not open a port that has an accent in its name.
        in_utf_8 = {"PYTHONUTF8": "1"} if sys.getfilesystemencoding() == "ascii" else {}
        return in_utf_8 | {
            LAUNCHER_VARIABLE: str(os.getpid()),
            HOSTS_VARIABLE: self.config.network.hosts if self.graph.hosts else "",
            # NumPy's idle worker threads would spin on the cores that the pulses need.
            "OPENBLAS_NUM_THREADS": "1",
            # Looking for pydantic's plugins takes a tenth of a node's start.
            "PYDANTIC_DISABLE_PLUGINS": "1",
        }

    def arguments(self, member: Member) -> list[str]:
        """What follows the Python interpreter on this node's command line."""
        values = {"ride_id": self.ride_id, **member.values}
        if member is self.graph.leader:
            values["awaited"] = ",".join(other.name for other in self.graph.followers)
            values["external"] = ",".join(self.graph.external)
        if member.name == "supervisor":
            values["fingerprint"] = fingerprint(self.config)
        words = ["-m", member.module, "--ros-args", "-r", f"__ns:={self.namespace}"]
        words += "--params-file", path_as_text(self.folder / CONFIG_FILE)
        for key, value in values.items():
            words += "-p", f"graph.{key}:={json.dumps(value, ensure_ascii=False)}"
        return words


def new_ride_id(config: Config) -> str:
    return f"{secrets.token_hex(4)}-{id_ending(config)}"


def id_ending(config: Config) -> str:
    """Part of the ride's id, so that another computer can tell if its configuration differs."""
    return fingerprint(config)[:6]
