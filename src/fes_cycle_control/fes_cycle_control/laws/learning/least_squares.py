"""Bounded least squares with a budget, by ADMM, in steps short enough to fit between samples."""

from collections.abc import Generator

import numpy as np

from fes_cycle_core.arrays import Array

_PENALTY, _RELAXATION = 0.005, 1.6
_ROUNDS, _ITERATIONS_AT_ONCE, _ROWS_AT_ONCE = 4, 8, 12


def solve(
    matrix: Array,
    wanted: Array,
    ridge: float,
    caps: Array,
    budget: float,
    memory: Array,
    prices: Array | None = None,
    budgeted: int | None = None,
) -> Generator[None, None, Array]:
    """Minimises ‖matrix x - wanted‖² + ridge ‖x‖², with 0 ≤ x ≤ caps and Σx ≤ budget.

    With `prices`, 2 prices · x is added. With `budgeted`, only so many entries count in the sum.
    `memory` begins as zeros and is changed in place, so that the next problem starts from here.
    """
    inverse = (ridge + _PENALTY) * np.eye(len(caps))
    for first in range(0, len(wanted), _ROWS_AT_ONCE):
        rows = matrix[first : first + _ROWS_AT_ONCE]
        inverse += (rows[:, :, None] * rows[:, None, :]).sum(axis=0)
        yield
    for index in range(len(caps)):
        _pivot(inverse, index)
        if index % _ROWS_AT_ONCE == 0:
            yield
    pull = times(matrix, wanted)
    free = times(inverse, pull if prices is None else pull - prices)
    counted = slice(budgeted)
    inverse *= _PENALTY
    bounded, price = _project(memory, caps, counted, budget, 0.0)
    for _ in range(_ROUNDS):
        yield
        for _ in range(_ITERATIONS_AT_ONCE):
            memory += _RELAXATION * (free + times(inverse, 2 * bounded - memory) - bounded)
            bounded, price = _project(memory, caps, counted, budget, price)
    return bounded


def times(matrix: Array, vector: Array) -> Array:
    """vector @ matrix, summed in a fixed order."""
    product: Array = (matrix * vector[:, None]).sum(axis=0)
    return product


def _project(
    point: Array, caps: Array, counted: slice, budget: float, price: float
) -> tuple[Array, float]:
    """The nearest point within the bounds, and how much the budget takes off each entry."""
    for _ in range(12):
        priced = point.copy()
        priced[counted] -= price
        bounded = np.minimum(caps, np.maximum(0, priced))
        excess = float(bounded[counted].sum()) - budget
        if abs(excess) <= 1 + budget / 500 or (excess < 0 and not price):
            break
        price = max(0.0, price + excess / max(2, int(np.count_nonzero(bounded[counted]))))
    return bounded, price


def _pivot(matrix: Array, index: int) -> None:
    """One step of Gauss-Jordan inversion, in place."""
    column = matrix[:, index].copy()
    matrix[:, index] = 0
    matrix[index, index] = 1
    row = matrix[index] / column[index]
    matrix -= column[:, None] * row
    matrix[index] = row
