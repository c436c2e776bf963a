"""The live tests' runner. If it lost a failure, they would all seem to pass."""

import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

CONFTEST = """
from fixtures import own_process

own_process.GRACE_S = 0

def pytest_runtest_protocol(item, nextitem):
    own_process.run_in_own_process(item, nextitem)
    return True
"""
TESTS = """
import ctypes, os, pytest, signal, time

@pytest.fixture
def untidy():
    yield
    raise RuntimeError("left a mess")

def test_fails(): assert 1 == 2
def test_skips(): pytest.skip("has its reason")
def test_fails_afterwards(untidy): pass
def test_exits(): os._exit(0)
def test_is_killed(): os.kill(os.getpid(), signal.SIGKILL)
def test_hangs():
    signal.signal(signal.SIGALRM, signal.SIG_IGN)
    ctypes.PyDLL(None).pause()
@pytest.mark.timeout(0.3)
def test_overstays_its_own_timeout():
    signal.signal(signal.SIGALRM, signal.SIG_IGN)
    time.sleep(3)
def test_changes_its_process(): os.environ["CHANGED"] = "yes"
def test_sees_no_change(): assert "CHANGED" not in os.environ
"""


@pytest.mark.slow
def test_every_way_to_fail_is_reported_and_the_next_test_still_runs():
    Path("conftest.py").write_text(CONFTEST)
    Path("test_inner.py").write_text(TESTS)
    Path("pytest.ini").write_text("[pytest]\ntimeout = 5\ntimeout_func_only = true\n")
    subprocess.run(
        [sys.executable, "-m", "pytest", "--junitxml=results.xml", "--basetemp=scratch"],
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parent)},
        timeout=60,
    )
    said = {
        case.get("name"): "".join(f"{it.tag}: {it.text}" for it in case)
        for case in ElementTree.parse("results.xml").iter("testcase")
    }
    assert said.pop("test_changes_its_process") == said.pop("test_sees_no_change") == ""
    for name, kind, words in [
        ("test_fails", "failure", "1 == 2"),
        ("test_skips", "skipped", "has its reason"),
        ("test_fails_afterwards", "error", "left a mess"),
        ("test_exits", "failure", "status 0"),
        ("test_is_killed", "failure", "status -9"),
        ("test_hangs", "failure", "in test_hangs"),
        ("test_overstays_its_own_timeout", "failure", "in test_overstays"),
    ]:
        assert said[name].startswith(kind)
        assert words in said[name]
