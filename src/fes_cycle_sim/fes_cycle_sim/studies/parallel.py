"""Scores many simulated rides, on every core."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from fes_cycle_description.config.schema import Config
from fes_cycle_sim.studies.scored_ride import Score, score

Result = TypeVar("Result")
Scorer = Callable[[list[Config]], Iterable[Score]]


def scores(configs: list[Config]) -> Iterator[Score]:
    return on_all_cores(score, configs)


def on_all_cores(work: Callable[[Any], Result], inputs: list[Any]) -> Iterator[Result]:
    """In order. Ctrl-C reaches the caller alone, and the workers end with it."""
    workers = max(1, min(len(inputs), len(os.sched_getaffinity(0))))
    with multiprocessing.Pool(workers, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        yield from pool.imap(work, inputs)
