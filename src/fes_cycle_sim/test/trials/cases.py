"""Ways to cover a range in fewer cases than its product."""


def in_turn(values, others, first=0):
    """Each of `values` once, and `others` taking turns from the one numbered `first`."""
    return [(it, others[(first + index) % len(others)]) for index, it in enumerate(values)]


def pairwise(rows, columns, others):
    """A Latin rectangle, in which each value meets every value of the other two factors."""
    assert len(others) <= min(len(rows), len(columns))
    return [
        (row, *rest) for first, row in enumerate(rows) for rest in in_turn(columns, others, first)
    ]
