"""Runs the real command, each test in a folder and on a ROS domain of its own."""

import contextlib
import gc
import json
import os
import random
import signal
import socket
from pathlib import Path

import pytest

from fes_cycle_bringup.cli.main import carry_out

# So that an assertion which fails in a fixture shows its values. It must precede their import.
pytest.register_assert_rewrite("fixtures")

from fixtures.command import run_command  # noqa: E402

# A shell's background job ignores Ctrl-C, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    # Otherwise every full collection walks all that was imported, and a forked test copies it.
    gc.freeze()


@pytest.fixture(autouse=True)
def own_domain(monkeypatch, tmp_path):
    """Domains up to 101 stay clear of Linux's ephemeral ports."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    with socket.socket(socket.AF_UNIX) as lease:
        for domain in random.SystemRandom().sample(range(20, 102), 82):
            with contextlib.suppress(OSError):
                lease.bind(f"\0fes-cycle-test/{domain}")
                break
        monkeypatch.setenv("ROS_DOMAIN_ID", str(domain))
        yield domain


@pytest.fixture(scope="session")
def fes_cycle():
    """Runs the command to its end, and gives its JSON, or else all that it printed."""
    return run_command


@pytest.fixture(scope="session")
def real_recordings():
    folder = Path(__file__).parents[4] / "shared" / "data" / "ema"
    folder = Path(os.environ.get("FES_CYCLE_EMA_DATA", folder))
    if not folder.is_dir():
        pytest.skip(
            "Set FES_CYCLE_EMA_DATA to a folder with Project EMA's RecordedWithSpeed files."
        )
    return folder


@pytest.fixture
def run(capsys):
    """Runs a command that starts no node in this process, and gives its JSON."""

    def run_here(*words, status=0):
        assert carry_out([*map(str, words), "--json"]) == status
        return json.loads(capsys.readouterr().out)

    return run_here
