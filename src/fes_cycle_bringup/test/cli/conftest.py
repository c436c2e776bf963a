"""Drawing a report takes over a second, so the tests share those of the stored rides."""

import contextlib
import functools
import io
import json

import pytest

from fes_cycle_bringup.cli.main import carry_out


@pytest.fixture(scope="session")
def report_of(tmp_path_factory):
    """The JSON of `report`. Change neither it nor the page."""

    @functools.cache
    def report(ride):
        folder = tmp_path_factory.mktemp("report")
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            assert carry_out(["report", str(ride), f"--out={folder}", "--json"]) == 0
        return json.loads(printed.getvalue())

    return report


@pytest.fixture
def said(capsys):
    """Runs a command that starts no node in this process, and gives all that it printed."""

    def run_here(*words, status=0):
        assert carry_out(list(map(str, words))) == status
        return "".join(capsys.readouterr())

    return run_here
