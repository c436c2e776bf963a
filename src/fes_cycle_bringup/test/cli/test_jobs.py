"""--jobs, which says how many of a study's rides run at once."""

import multiprocessing
import os
from pathlib import Path

import pytest

SWEEP = ("sweep", "--riders", 3, "--set", "ride.duration_s=2")


@pytest.fixture
def pool_sizes(monkeypatch):
    """The pools are real. The computer is said to have four cores."""
    sizes, real_pool = [], multiprocessing.Pool

    def noted_pool(size, *others):
        sizes.append(size)
        return real_pool(size, *others)

    monkeypatch.setattr(multiprocessing, "Pool", noted_pool)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(4))
    return sizes


@pytest.mark.slow
def test_a_sweep_gives_the_same_table_with_any_number_of_jobs(run, pool_sizes):
    tables = set()
    for out, jobs in enumerate((["--jobs", 1], ["--jobs", 2], [], ["--jobs", 999_999])):
        run(*SWEEP, "--grid", "controller.law=pi,learning", *jobs, "--out", out)
        tables.add(Path(f"{out}/sweep.csv").read_text())
    assert pool_sizes == [1, 2, 4, 4]
    assert [len(table.splitlines()) for table in tables] == [1 + 3 * 2]


@pytest.mark.slow
def test_tuning_keeps_to_its_jobs(run, pool_sizes):
    # So short a ride cannot be bettered, and that is found only after the whole search.
    words = ("tune", "--riders", 1, "--set", "ride.duration_s=0.1", "--jobs", 1)
    assert "No better values" in run(*words, status=1)["error"]
    assert set(pool_sizes) == {1}


@pytest.mark.parametrize("command", ["sweep", "tune"])
@pytest.mark.parametrize("jobs", ["0", "-1", "1.5", "all", ""])
def test_jobs_are_a_whole_number_from_one_up(run, command, jobs):
    error = run(command, "--riders", 1, f"--jobs={jobs}", "--out", "study", status=2)["error"]
    assert f"--jobs: {jobs} is not a whole number from 1" in error
    assert not Path("study").exists()
