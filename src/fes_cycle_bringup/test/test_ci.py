"""CI runs what the README tells a newcomer to run."""

import os
import subprocess
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[3] / ".ci" / "run"


@pytest.mark.parametrize("has_python", [True, False])
def test_it_takes_the_python_of_the_path_and_installs_one_if_that_will_not_do(has_python):
    stand_ins = {
        "make": 'echo "make with $(command -v "$PYTHON")"; exit 1',
        "apt-get": 'echo "apt-get $*"',
        "chrt": "",
        "python3": f"echo {Path.cwd()}" if has_python else "exit 1",
    }
    Path("Python.h").touch()
    for name, text in stand_ins.items():
        Path(name).write_text(f"#!/bin/sh\n{text}\n")
        Path(name).chmod(0o755)
    path = f"{Path.cwd()}{os.pathsep}{os.environ['PATH']}"
    said = subprocess.run(["bash", SCRIPT], env={"PATH": path}, capture_output=True, text=True)
    assert f"make with {Path.cwd() / 'python3'}" in said.stdout
    assert ("python3-dev python3-venv" in said.stdout) != has_python
