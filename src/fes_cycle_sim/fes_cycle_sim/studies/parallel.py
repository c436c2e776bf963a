"""Scores many simulated rides, side by side."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from fes_cycle_description.config.schema import Config
from fes_cycle_sim.studies.scored_ride import Score, score

Result = TypeVar("Result")
Scorer = Callable[[list[Config]], Iterable[Score]]


def scores(configs: list[Config], jobs: int | None = None) -> Iterator[Score]:
    return on_all_cores(score, configs, jobs)


def on_all_cores(
    work: Callable[[Any], Result], inputs: list[Any], jobs: int | None = None
) -> Iterator[Result]:
    """In order, on no more cores than `jobs`. Ctrl-C reaches the caller alone, and ends them."""
    cores = len(os.sched_getaffinity(0))
    workers = max(1, min(len(inputs), cores, jobs or cores))
    with multiprocessing.Pool(workers, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        yield from pool.imap(work, inputs)
