"""The commit that this code came from. Builds run this file alone, so it imports none of ours."""

import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

# A build leaves it beside this file, since what it installs is no longer in the repository.
STAMP = "commit.txt"
_FOLDER = Path(__file__).resolve().parent
_PATIENCE_S = 5


class Commit(NamedTuple):
    """Git's name for it, and whether a tracked file differed from it."""

    name: str
    modified: bool


def own_commit() -> Commit | None:
    stamp = _FOLDER / STAMP
    words = (stamp.read_text(encoding="ascii") if stamp.exists() else stamp_text()).split()
    return Commit(words[0], "modified" in words) if words else None


def stamp_text() -> str:
    """Empty unless this file is in a clone of fes-cycle itself, and git can tell."""
    root = _FOLDER.parent.parent.parent
    # Left to search for a repository, git would find that of a lab's workspace.
    git = ["git", "--no-optional-locks", f"--git-dir={root / '.git'}", f"--work-tree={root}"]
    try:
        if b'\nname = "fes-cycle"' not in (root / "pyproject.toml").read_bytes():
            return ""
        name, changes = (
            subprocess.check_output([*git, *words], stderr=subprocess.DEVNULL, timeout=_PATIENCE_S)
            for words in (["rev-parse", "--verify", "HEAD"], ["status", "--porcelain", "-uno"])
        )
    except (OSError, subprocess.SubprocessError):
        return ""
    return name.decode().strip() + (" modified" if changes else "")


if __name__ == "__main__":
    sys.stdout.write(stamp_text())
