"""Latency, jitter, CPU and memory of a recorded ride with its page open, each beside its floor.

Takes the minutes to ride, 30 by default.
"""

import os
import re
import sys
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
from emulated_ride import (
    PERIOD_MS,
    Ride,
    chromium,
    interval_errors_ms,
    noting_stolen_time,
    now_ms,
    script,
)

from fes_cycle_core import topics
from fes_cycle_core.ros.pubsub import QUIETLY, Inbox, make_node, ros_running

ECHO = topics.CRANK._replace(name="echo")
SETTLE_S, READ_S = 5, 0.5
# The header's stamp, in a serialised message.
STAMP = slice(4, 12)


def nodes_of(launcher):
    """The id of each of the ride's processes, by name."""
    children = Path(f"/proc/{launcher}/task/{launcher}/children").read_text().split()
    lines = {int(pid): Path(f"/proc/{pid}/cmdline").read_text() for pid in children}
    named = {re.search(r"\.nodes\.(\w+)", line)[1]: pid for pid, line in lines.items()}
    return {"launcher": launcher, **named}


def cpu_s(pid):
    """Of all its threads."""
    stats = Path(f"/proc/{pid}/task").glob("*/schedstat")
    return sum(int(stat.read_text().split()[0]) for stat in stats) / 1e9


def memory_mb(pid):
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


def watch(ride, pids, span_s, memories_mb, inboxes=()):
    """Each process's share of a core, and when DDS sent each message, by its stamp."""
    time.sleep(SETTLE_S)
    for inbox in inboxes:
        inbox.signals()
    sent_ns = [{} for _ in inboxes]
    begin_ms, before_s = now_ms(), {name: cpu_s(pid) for name, pid in pids.items()}
    while (passed_s := (now_ms() - begin_ms) / 1e3) < span_s:
        time.sleep(READ_S)
        assert ride.process.poll() is None, ride.terminal
        for sent, inbox in zip(sent_ns, inboxes, strict=True):
            sent |= {data[STAMP]: it["source_timestamp"] for data, it in inbox.take(raw=True)}
        for name, pid in pids.items():
            memories_mb[name].append(memory_mb(pid))
    assert ride.status()["state"] == "running", ride.terminal
    return {name: (cpu_s(pid) - before_s[name]) / passed_s for name, pid in pids.items()}, sent_ns


def compare(name, ours_ms, floor_ms):
    for share in (50, 99):
        ours, floor = np.percentile(ours_ms, share), np.percentile(floor_ms, share)
        print(f"{name}, percentile {share}: {ours:.3f} ms, floor {floor:.3f} ms,", end=" ")
        print(f"ratio {ours / floor:.2f}")


def print_latency(cranks_ns, *answers_ns):
    def delays_ms(sent_ns):
        return [(sent_ns[it] - cranks_ns[it]) / 1e6 for it in sent_ns.keys() & cranks_ns.keys()]

    compare("Crank sample to command", *map(delays_ms, answers_ns))


def print_jitter(wires_ms):
    compare("Pulse interval error", *map(interval_errors_ms, wires_ms))
    for name, times_ms in zip(("Driver", "Floor"), wires_ms, strict=True):
        periods = np.diff(times_ms) / PERIOD_MS
        missed, doubled = np.flatnonzero(periods > 1.5), np.flatnonzero(periods < 0.5)
        edges = [0, *np.sort([*missed, *doubled]), len(periods)]
        print(
            f"{name}: {len(missed)} missed and {len(doubled)} doubled in {len(periods)} periods; "
            f"longest {periods.max():.2f}; {np.diff(edges).max() * PERIOD_MS / 6e4:.1f} min clean"
        )


def print_load(shares, memories_mb):
    """Memory is the mean over the second tenth of the ride, and over the last."""
    rows = {}
    for name, share in shares.items():
        tenths_mb = [part.mean() for part in np.array_split(memories_mb[name], 10)]
        rows[name] = np.array([share, tenths_mb[1], tenths_mb[-1]])
    for name, (share, early_mb, late_mb) in (rows | {"whole graph": sum(rows.values())}).items():
        print(f"{name:<12} {share:6.1%} of a core; {early_mb:6.1f} MB, then {late_mb:6.1f}", end="")
        print(f", ratio {late_mb / early_mb:.3f}")


if __name__ == "__main__":
    third_s, memories_mb = 20 * float(sys.argv[1] if sys.argv[1:] else 30), defaultdict(list)
    with noting_stolen_time(), chromium() as browser, Ride() as ride:
        page = browser.new_page()
        page.goto(ride.address)
        pids, begin_ms = nodes_of(ride.process.pid), now_ms() + 1e3 * SETTLE_S
        with script("bare_echo.py") as echo, ros_running(QUIETLY):
            node = make_node("benchmark")
            inboxes = [Inbox(node, topic) for topic in (topics.CRANK, topics.COMMAND, ECHO)]
            floor, sent_ns = watch(ride, pids | {"echo": echo.pid}, third_s, memories_mb, inboxes)
            node.destroy_node()
        # Every further listener costs the senders time, so CPU is taken once these have left.
        shares, _ = watch(ride, pids, 2 * third_s, memories_mb)
        assert page.get_attribute("body", "data-step") == "running"
        print_latency(*sent_ns)
        print_jitter([ride.wire_ms(name, begin_ms, now_ms()) for name in ("driver", "bare")])
        print_load(shares, memories_mb)
        print(f"One bare echo node takes {floor['echo']:.1%} of a core.", end=" ")
        print(f"Ratio {sum(shares.values()) / floor['echo']:.2f}")
        summary = ride.summary()
        print(
            f"The ride's report gives a latency of {summary['loop_latency_median_ms']:.3f} ms at "
            f"the median, and {summary['loop_latency_p99_ms']:.3f} ms at the 99th percentile."
        )
