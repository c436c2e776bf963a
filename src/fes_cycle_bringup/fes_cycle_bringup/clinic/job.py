"""A piece of work that a clinic gives to a process of its own, and that process as it sees it."""

import json
import os
import pickle
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple

from fes_cycle_bringup.clinic.settings import ClinicSettings
from fes_cycle_description.config.yaml_reader import Settings

Task = Literal["ride", "calibrate", "catch_up", "take_in"]


class Job(NamedTuple):
    """Only `catch_up` has several riders."""

    task: Task
    riders: list[Path]
    clinic: ClinicSettings
    namespace: str
    own: Settings  # the rider's settings, as the operator saw them
    upload: Path | None = None


class Worker:
    """Its input stays open for as long as the clinic lives. When that closes, it ends its job."""

    def __init__(self, job: Job, environment: Mapping[str, str]) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-m", "fes_cycle_bringup.clinic.worker"],
            env={**os.environ, **environment, "OPENBLAS_NUM_THREADS": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # Ctrl-C reaches the clinic alone, which then ends its workers in order.
            start_new_session=True,
        )
        self._job = job

    def result(self) -> dict[str, Any] | None:
        """Hands the job over, and waits for its end. None if the process gave no last words."""
        process = self._process
        assert process.stdin and process.stdout
        try:
            process.stdin.write(pickle.dumps(self._job))
            process.stdin.flush()
            result: dict[str, Any] = json.loads(process.stdout.read())
        except (OSError, ValueError):
            return None
        finally:
            process.wait()
        return result

    def end(self) -> None:
        self._process.terminate()

    def wait(self) -> None:
        self._process.wait()
