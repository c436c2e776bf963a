"""Which commit a copy of this package says that it came from, against real repositories."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from runpy import run_path

import pytest

PACKAGE = Path(__file__).parents[1]
INSIDE = "src/fes_cycle_core/fes_cycle_core"
pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="It needs git.")


def git(folder, *words):
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    environment = {"PATH": os.environ["PATH"]}
    command = ["git", "-C", folder, *author, *words]
    return subprocess.check_output(command, env=environment, text=True).strip()


def committed(folder):
    for words in (["init", "-q"], ["add", "."], ["commit", "-qm", "All"]):
        git(folder, *words)
    return git(folder, "rev-parse", "HEAD")


def copy_to(root, project="fes-cycle"):
    (root / INSIDE).mkdir(parents=True)
    shutil.copy(PACKAGE / "fes_cycle_core/commit.py", root / INSIDE)
    text = (PACKAGE.parents[1] / "pyproject.toml").read_text(encoding="utf-8")
    (root / "pyproject.toml").write_text(text.replace("fes-cycle", project), encoding="utf-8")


def commit_in(root):
    return run_path(str(root / INSIDE / "commit.py"))["own_commit"]()


def test_a_clone_knows_its_commit_and_whether_a_tracked_file_has_changed(tmp_path):
    copy_to(tmp_path)
    name = committed(tmp_path)
    (tmp_path / "my_rider.yaml").touch()
    assert commit_in(tmp_path) == (name, False)
    with (tmp_path / INSIDE / "commit.py").open("a") as file:
        file.write("\n")
    assert commit_in(tmp_path) == (name, True)


@pytest.mark.parametrize(("place", "project"), [("src/fes-cycle", "fes-cycle"), (".", "my-lab")])
def test_a_copy_in_a_labs_repository_never_takes_the_labs_commit(tmp_path, place, project):
    copy_to(tmp_path / place, project)
    committed(tmp_path)
    assert commit_in(tmp_path / place) is None


def test_without_git_the_commit_is_unknown(tmp_path, monkeypatch):
    copy_to(tmp_path)
    committed(tmp_path)
    monkeypatch.setenv("PATH", "")
    assert commit_in(tmp_path) is None


@pytest.mark.parametrize("is_a_clone", [True, False])
@pytest.mark.slow
def test_a_colcon_build_keeps_the_commit_that_it_was_built_from(tmp_path, is_a_clone):
    """It runs setup.py. What it installs then lies in a repository that is none of its own."""
    pytest.importorskip("setuptools")
    source, installed = tmp_path / "source", tmp_path / "installed"
    copy_to(source)
    package = (source / INSIDE).parent
    shutil.copy(PACKAGE / "setup.py", package)
    shutil.copy(PACKAGE / "fes_cycle_core/__init__.py", source / INSIDE)
    expected = (committed(source), False) if is_a_clone else None
    copy_to(installed)
    build = ["setup.py", "-q", "build", "--build-lib", (installed / INSIDE).parent]
    subprocess.run([sys.executable, *build], cwd=package, check=True)
    committed(installed)
    assert commit_in(installed) == expected
