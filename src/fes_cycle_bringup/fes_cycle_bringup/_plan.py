"""All that must be settled before a ride's nodes start: its domain, folder, id and arguments."""

import hashlib
import json
import os
import secrets
import time
from pathlib import Path

from fes_cycle_description._config import Config
from fes_cycle_description._config_files import dump_config
from fes_cycle_description._errors import InputError
from fes_cycle_description._network import HOSTS_VARIABLE
from fes_cycle_description._node import LAUNCHER_VARIABLE

from ._addresses import checked_namespace, claim_topics
from ._graphs import Graph, Member

_RIDE_FILES = ("bag", "config.yaml", "report.html")


class Plan:
    def __init__(
        self,
        graph: Graph,
        config: Config,
        out: Path | None,
        namespace: str,
        record: bool = True,
        bag: Path | None = None,
        page: bool = False,
    ) -> None:
        if bag and bag.exists():
            raise InputError(f"{bag} already exists. Give the bag another folder.")
        self.config = config
        self.namespace = checked_namespace(namespace)
        self._claim = claim_topics(self.namespace)
        self.ride_id = new_ride_id(config)
        self.folder = make_ride_folder(out, config)
        self.bag = (bag or self.folder / "bag").resolve() if record else None
        self.graph = graph.recorded(str(self.bag)) if self.bag else graph
        if page:
            self.graph = self.graph.served(str(self.folder.resolve()))

    def environment(self) -> dict[str, str]:
        """What each node needs besides the launcher's own."""
        return {
            LAUNCHER_VARIABLE: str(os.getpid()),
            HOSTS_VARIABLE: self.config.network.hosts if self.graph.hosts else "",
            # NumPy's idle worker threads would spin on the cores that the pulses need.
            "OPENBLAS_NUM_THREADS": "1",
            # Looking for them takes a tenth of a node's start.
            "PYDANTIC_DISABLE_PLUGINS": "1",
        }

    def arguments(self, member: Member) -> list[str]:
        """What follows the Python interpreter on this node's command line."""
        values = {"ride_id": self.ride_id, **member.values}
        if member is self.graph.members[0]:
            values["awaited"] = ",".join(other.name for other in self.graph.members[1:])
        words = ["-m", member.module, "--ros-args", "-r", f"__ns:={self.namespace}"]
        words += "--params-file", str(self.folder.resolve() / "config.yaml")
        for key, value in values.items():
            words += "-p", f"graph.{key}:={json.dumps(value, ensure_ascii=False)}"
        return words


def new_ride_id(config: Config) -> str:
    return f"{secrets.token_hex(4)}-{fingerprint(config)}"


def fingerprint(config: Config) -> str:
    """Part of the ride's id, so that another computer can tell if its configuration differs."""
    return hashlib.sha256(dump_config(config).encode()).hexdigest()[:6]


def make_ride_folder(out: Path | None, config: Config) -> Path:
    """Makes the folder with its config.yaml. It never takes one that holds an earlier ride."""
    folder = out or _fresh_folder()
    try:
        if any(os.path.lexists(folder / name) for name in _RIDE_FILES):
            raise InputError(f"{folder} already holds a ride. Give --out another folder.")
        folder.mkdir(parents=True, exist_ok=True)
        with (folder / "config.yaml").open("x", encoding="utf-8") as file:
            file.write(dump_config(config))
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from None
    return folder


def _fresh_folder() -> Path:
    name = time.strftime("%Y-%m-%d_%H-%M-%S")
    folder = Path("rides", name)
    while True:
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            folder = Path("rides", f"{name}_{secrets.token_hex(2)}")
        else:
            return folder
