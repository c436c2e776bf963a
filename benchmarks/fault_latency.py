"""Runs the fault tests, and prints how long after each fault the last pulse or torque came."""

import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

import pytest

LIVE = Path(__file__).parents[1] / "src/fes_cycle_bringup/test/live"
TESTS = [str(LIVE / name) for name in ("test_faults.py", "test_motor.py")]


class Collector:
    """A pytest plugin that gathers the delays which the fault tests note."""

    def __init__(self) -> None:
        self.delays_ms: dict[tuple[str, int], list[float]] = defaultdict(list)

    def pytest_runtest_logreport(self, report: Any) -> None:
        if report.when != "call":
            return
        for fault, (delay_ms, limit_ms) in report.user_properties:
            self.delays_ms[fault, limit_ms].append(delay_ms)


if __name__ == "__main__":
    collector = Collector()
    status = pytest.main([*TESTS, "-q", *sys.argv[1:]], plugins=[collector])
    print(f"{'fault':<30} {'worst':>8} {'limit':>8}  share of the limit")
    for (fault, limit_ms), delays_ms in collector.delays_ms.items():
        worst_ms = max(delays_ms)
        print(f"{fault:<30} {worst_ms:5.0f} ms {limit_ms:5} ms  {worst_ms / limit_ms:.2f}")
    sys.exit(status)
